//! The `lindom` command.

fn main() -> std::process::ExitCode {
    lindom::cli::main()
}
