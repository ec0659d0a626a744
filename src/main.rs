//! The `ampfsi` command.

fn main() -> std::process::ExitCode {
    ampfsi::cli::main()
}
