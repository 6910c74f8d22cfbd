//! The `unfire` command.

fn main() -> std::process::ExitCode {
    unfire::run()
}
