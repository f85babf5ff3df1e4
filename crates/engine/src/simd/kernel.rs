//! Loops that are compiled once for each instruction set.

use super::lanes::{Lanes, Vector};

/// Work that is compiled once per instruction set. `run` must be `#[inline(always)]`.
///
/// The compiler puts a method's code with that of its `Self` type's module. So kernels in different modules are compiled side by side.
pub(crate) trait Kernel: Sized {
    /// What the kernel changes. As an argument of its own, the subject is known not to alias, so its fields stay in registers.
    type Subject;

    fn run<L: Lanes>(self, subject: &mut Self::Subject);

    #[inline(never)]
    fn run_portable(self, subject: &mut Self::Subject) {
        self.run::<Vector>(subject);
    }
}

/// Repeats a statement for each value, so that each is a constant there.
macro_rules! unrolled {
    ($name:ident in [$($value:expr),*] $body:block) => {$({ const $name: usize = $value; $body })*};
}
pub(crate) use unrolled;
