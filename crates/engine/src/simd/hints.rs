//! Hints to the processor and the compiler, which change no result.

#[inline(always)]
fn prefetch<T>(value: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has SSE. A prefetch may have any address, and changes nothing that a program can see.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(value.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = value;
}

/// Hints that the value at `place` will be read soon. There need not be one.
#[inline(always)]
pub(crate) fn prefetch_at<T>(values: &[T], place: usize) {
    prefetch(values.as_ptr().wrapping_add(place));
}

/// Prefetches every cache line of `values`, and up to three more.
///
/// It takes four lines in a step, because the end of a shorter loop is better predicted.
#[inline(always)]
pub(crate) fn prefetch_all<T>(values: &[T]) {
    let first = values.as_ptr().cast::<u8>();
    let (mut place, end) = (0, size_of_val(values) + first.addr() % 64);
    while place < end {
        (0..4).for_each(|line| prefetch(first.wrapping_add(place + 64 * line)));
        place += 4 * 64;
    }
}

/// Has `words` read into registers before any later store.
///
/// On some hosts a load waits until the addresses of all earlier stores are known. A loop that takes the address of
/// each store from a word then runs twice as fast if it reads several words ahead.
#[inline(always)]
pub(crate) fn read_ahead<const N: usize>(words: [u64; N]) -> [u64; N] {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    return words.map(|mut word| {
        // SAFETY: it has no instruction.
        unsafe { std::arch::asm!("/* {0} */", inout(reg) word, options(readonly, nostack, preserves_flags)) };
        word
    });
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    words
}

/// The greater number, without a branch. In a loop the compiler turns `max` into a branch, however badly it is predicted.
#[inline(always)]
pub(crate) fn branchless_max(first: u32, second: u32) -> u32 {
    #[cfg(target_arch = "x86_64")]
    {
        let mut most = first;
        // SAFETY: every x86-64 has both instructions, and they change only `most` and the flags.
        unsafe {
            std::arch::asm!(
                "cmp {0:e}, {1:e}", "cmovb {0:e}, {1:e}",
                inout(reg) most, in(reg) second, options(pure, nomem, nostack)
            );
        }
        most
    }
    #[cfg(not(target_arch = "x86_64"))]
    first.max(second)
}
