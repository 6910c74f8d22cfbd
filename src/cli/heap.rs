//! The C library's allocator.

/// By default glibc keeps freed blocks of up to 32 MB for the thread that had them. The engines take turns and free
/// their tables in between, so that was 40 to 60 MB beyond a limit of 128 MiB. With these settings it is under 5 MB,
/// at the same speed.
#[expect(unsafe_code, reason = "only the C library can be told this")]
pub fn return_large_blocks() {
    use std::ffi::c_int;

    const M_TRIM_THRESHOLD: c_int = -1;
    const M_MMAP_THRESHOLD: c_int = -3;
    // SAFETY: this is the function's signature in glibc. It takes no pointer, and refuses values that it cannot use.
    unsafe extern "C" {
        safe fn mallopt(parameter: c_int, value: c_int) -> c_int;
    }
    mallopt(M_MMAP_THRESHOLD, 1 << 20);
    mallopt(M_TRIM_THRESHOLD, 4 << 20);
}
