//! The range and the rounding of the membrane's arithmetic.

/// The ranges that follow from the width of the membrane register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rails {
    /// The lowest membrane value.
    pub low: i32,
    /// The highest membrane value.
    pub high: i32,
    /// The most that a DPI stores: it is as wide as the membrane, and unsigned.
    pub dpi_high: u32,
    /// Fraction bits of a conductance, which leaves eight for the integer part.
    pub conductance_bits: u32,
}

impl Rails {
    /// The rails of a membrane of `bits` bits, from 16 to 32.
    #[inline]
    pub fn of_width(bits: u32) -> Self {
        let spare = 32 - bits;
        Self {
            low: i32::MIN >> spare,
            high: i32::MAX >> spare,
            dpi_high: u32::MAX >> spare,
            conductance_bits: bits - 8,
        }
    }

    /// Whether the membrane register can hold `value`.
    pub fn hold(self, value: i32) -> bool {
        (self.low..=self.high).contains(&value)
    }
}

/// `a * b / 2^bits`, with halves rounded up. `a` has at most 33 bits with its sign, and `b` 32.
#[inline]
pub(crate) fn rounded_product(a: i64, b: i64, bits: u32) -> i64 {
    (a * b + (1 << (bits - 1))) >> bits
}
