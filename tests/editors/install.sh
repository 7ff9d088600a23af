#!/usr/bin/env bash
# Installs procalg in each of the three ways, and runs the main job away from the checkout.
# Usage: tests/editors/install.sh [archive|script|git]...
set -euo pipefail

checkout=$(cd "$(dirname "$0")/../.." && pwd)
tests=$checkout/tests/editors
nvim=$tests/.venv/bin/nvim
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cp -R "$tests/workspace" "$scratch/my specs"
cd "$scratch/my specs"
passed=0

# Runs a command, and looks for the text in what it prints.
expect() {
    local text=$1 printed
    shift
    if printed=$("$@" 2>&1 </dev/null) && [[ $printed == *"$text"* ]]; then
        passed=$((passed + 1))
    else
        printf 'FAIL  %s\nexpected success and "%s", got:\n%s\n' "$*" "$text" "$printed"
        echo "install: $passed passed, 1 failed"
        exit 1
    fi
}

run_main_job() {
    local procalg=$1
    expect '"diagnostics"' "$procalg" check Relay.psf --json
    expect 'deliver(zero)' "$procalg" simulate Relay.psf Jam --step tick --step 'pass(zero)'
    # This one imports from the built-in library.
    expect 'false' "$procalg" rewrite Lamp.psf 'not(true)'
}

# Starts Neovim with these arguments, and simulates through whichever plug-in it finds.
simulate_in_neovim() {
    expect 'step 1' "$nvim" --headless -n -i NONE "$@" -c "luafile $tests/nvim/installed.lua"
}

test_archive() {
    local archive top
    archive=$("$checkout/editors/release" --out "$scratch/dist" ${PROCALG_BIN:+--server "$PROCALG_BIN"})
    tar -xzf "$archive" -C "$scratch"
    top=$scratch/$(basename "$archive" .tar.gz)
    run_main_job "$top/bin/procalg"
    expect procalg bash -c ". '$top/share/bash-completion/completions/procalg' && complete -p procalg"
    expect '#compdef procalg' cat "$top/share/zsh/site-functions/_procalg"
    expect 'complete -c procalg' cat "$top/share/fish/vendor_completions.d/procalg.fish"
    expect '.TH' cat "$top/share/man/man1/procalg.1"
    python3 -m zipfile --extract "$top/editors/procalg.vsix" "$scratch/vsix"
    expect '' cmp "$top/bin/procalg" "$scratch/vsix/extension/dist/procalg"
    expect "$(node -p '"-" + process.arch')\"" grep -o 'TargetPlatform="[^"]*"' "$scratch/vsix/extension.vsixmanifest"
    PATH=$top/bin:$PATH simulate_in_neovim --clean --cmd "set runtimepath^=$top/editors/nvim"
}

# A folder with every program on PATH but the editors, so that the user's own are left alone.
programs_without_editors() {
    local folder folders
    mkdir "$scratch/programs"
    IFS=: read -ra folders <<<"$PATH"
    for folder in "${folders[@]}"; do
        [ ! -d "$folder" ] || ln -s "$folder"/* "$scratch/programs" 2>/dev/null || true
    done
    (cd "$scratch/programs" && rm -f cargo code codium code-insiders code-server nvim procalg)
    # An optimised build takes minutes, and is installed in the same way.
    printf '#!/bin/sh\nexec "%s" "$@" --debug\n' "$(command -v cargo)" >"$scratch/programs/cargo"
    chmod +x "$scratch/programs/cargo"
    echo "$scratch/programs"
}

test_script() {
    local programs
    programs=$(programs_without_editors)
    local -x PATH=$programs CARGO_INSTALL_ROOT=$scratch/script
    local -x XDG_DATA_HOME=$scratch/data XDG_CONFIG_HOME=$scratch/config
    expect 'terminal simulator' "$checkout/editors/install"
    run_main_job "$scratch/script/bin/procalg"

    ln -s "$nvim" "$programs/nvim"
    printf '#!/bin/sh\nEXTENSIONS_GALLERY={} exec node "%s" "$@"\n' \
        "$tests/node_modules/code-server/out/node/entry.js" >"$programs/code"
    chmod +x "$programs/code"
    expect 'Open an example' "$checkout/editors/install"
    expect procalg.procalg code --list-extensions
    simulate_in_neovim
}

# This installs the last commit, not the working tree. The checkout's build folder spares
# compiling the dependencies again, and the rest is not optimised.
test_git() {
    local target=${CARGO_TARGET_DIR:-target}
    [[ $target == /* ]] || target=$checkout/$target
    local crate plain=()
    for crate in "$checkout"/server/crates/*; do
        plain+=(--config "profile.dev.package.procalg-${crate##*/}.opt-level=0")
    done
    cargo install --debug "${plain[@]}" --locked --git "file://$checkout" --root "$scratch/git" \
        --target-dir "$target" procalg
    run_main_job "$scratch/git/bin/procalg"
}

[ $# -gt 0 ] || set -- archive script git
for way in "$@"; do
    "test_$way"
    echo "ok    $way"
done
echo "install: $passed passed, 0 failed"
