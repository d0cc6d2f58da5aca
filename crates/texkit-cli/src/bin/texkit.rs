//! The `texkit` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    texkit_cli::main(std::env::args_os().collect()).into()
}
