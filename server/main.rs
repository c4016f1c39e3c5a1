//! The `ptso` binary.

fn main() -> std::process::ExitCode {
    return_large_blocks();
    ptso_cli::run()
}

/// Makes glibc give large blocks back to the system when they are freed.
///
/// By default it learns to keep blocks of up to 32 MiB, in a heap for each thread, where the memory
/// budget cannot see them. On the filter lock for six, under a limit of 64 MiB, the process peaked
/// at 95 MiB without this and at 56 MiB with it.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[expect(unsafe_code, reason = "the allocator's threshold has no safe interface")]
fn return_large_blocks() {
    // SAFETY: `mallopt` takes two integers and touches no memory of ours. Its one requirement is
    // that no other thread allocates meanwhile, and this runs before any is started.
    unsafe { libc::mallopt(libc::M_MMAP_THRESHOLD, 128 << 10) };
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn return_large_blocks() {}
