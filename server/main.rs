//! The `ptso` binary.

fn main() -> std::process::ExitCode {
    ptso_cli::run()
}
