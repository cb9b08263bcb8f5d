//! The `stackgate` command.

fn main() -> std::process::ExitCode {
    stackgate::run_command_line()
}
