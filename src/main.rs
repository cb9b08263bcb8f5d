//! The `stackgate` command.

/// A bulk load spends a sixth less time with this than with the C library's.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    stackgate::run_command_line()
}
