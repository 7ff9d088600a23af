# The newest Neovim, and the linters of .ci/lint-scripts.
channels:
  - conda-forge
dependencies:
  - nvim=0.12.2
  - ruff=0.16.9
  - shellcheck=0.11.0
  - stylua=2.5.2
