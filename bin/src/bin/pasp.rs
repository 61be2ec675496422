//! The `pasp` command.

fn main() -> std::process::ExitCode {
    pasp_cli::pasp()
}
