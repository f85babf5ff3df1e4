//! Each neuron's noise source.

/// The variance of [`NoiseSource::sample`]: four times that of a uniform byte.
pub const VARIANCE: u32 = 4 * (256 * 256 - 1) / 12;

/// The mean of the sum of four bytes, and so the largest magnitude of a sample.
pub const CENTRE: i32 = 510;

/// Marsaglia's 32-bit xorshift generator: a linear-feedback register of 32 flip-flops, never zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NoiseSource(pub u32);

impl Default for NoiseSource {
    fn default() -> Self {
        Self(1)
    }
}

impl NoiseSource {
    /// Steps the register and gives its new value.
    #[inline]
    pub fn next_word(&mut self) -> u32 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 17;
        self.0 ^= self.0 << 5;
        self.0
    }

    /// A nearly Gaussian value of mean zero: the next word's four bytes, summed and centred.
    #[inline]
    pub fn sample(&mut self) -> i32 {
        self.next_word().to_le_bytes().into_iter().map(i32::from).sum::<i32>() - CENTRE
    }
}
