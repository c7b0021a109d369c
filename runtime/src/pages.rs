//! Huge pages for the store's large arrays. Faulting them in 4 KiB at a time is a large part of reading.

const WORTHWHILE: usize = 4 << 20;

/// Call it before the memory is touched. `capacity` counts the items that `buffer` has room for.
pub(crate) fn prefer_huge<T>(buffer: &[T], capacity: usize) {
    let bytes = capacity * size_of::<T>();
    if bytes >= WORTHWHILE {
        advise(buffer.as_ptr().cast(), bytes);
    }
}

pub(crate) fn zeroed<T: Clone + Default>(length: usize) -> Vec<T> {
    let items = vec![T::default(); length];
    prefer_huge(&items, length);
    items
}

#[cfg(target_os = "linux")]
#[expect(unsafe_code, reason = "std has no madvise; docs/performance.md gives the gain")]
fn advise(start: *const u8, bytes: usize) {
    // Advice on part of the allocator's mapping would split it, and it could no longer grow without a copy.
    let before = start.addr() % 4096;
    // SAFETY: this advice changes how pages are backed, never their contents or protection. A refusal changes nothing.
    unsafe { libc::madvise(start.wrapping_sub(before).cast_mut().cast(), before + bytes + 16, libc::MADV_HUGEPAGE) };
}

#[cfg(not(target_os = "linux"))]
fn advise(_: *const u8, _: usize) {}
