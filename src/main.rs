//! The `stackgate` command.

/// A bulk load takes about a sixth less processor time with this than with the C library's.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    return_freed_memory_soon();
    stackgate::run_command_line()
}

/// A busy server reuses its memory within mimalloc's usual second, and so never gives any back.
/// At 1,000,000 records this takes about a third off what is resident.
#[expect(unsafe_code, reason = "mimalloc has no safe way to set an option")]
fn return_freed_memory_soon() {
    // The bindings have no name for it. mimalloc keeps its options' numbers from version to version.
    const PURGE_DELAY: libmimalloc_sys::mi_option_t = 15;
    const MILLISECONDS: std::ffi::c_long = 10;
    if std::env::var_os("MIMALLOC_PURGE_DELAY").is_none() {
        // SAFETY: the call is unsafe only in that it is not thread-safe, and no other thread has started.
        unsafe { libmimalloc_sys::mi_option_set(PURGE_DELAY, MILLISECONDS) }
    }
}
