//! The `procalg` binary: a command line and a language server, two shells around one set of commands.

mod cli;
mod commands;
mod files;
mod lsp;

fn main() -> std::process::ExitCode {
    files::survive_size_limit();
    cli::main()
}
