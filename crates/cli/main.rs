//! The `foxrel` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    foxrel::run(std::env::args_os(), &mut std::io::stdout(), &mut std::io::stderr()).into()
}
