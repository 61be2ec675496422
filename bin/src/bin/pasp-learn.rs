//! `pasp-learn`, which is `pasp learn`.

fn main() -> std::process::ExitCode {
    pasp_cli::pasp_learn()
}
