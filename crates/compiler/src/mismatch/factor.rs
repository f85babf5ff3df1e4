//! The distribution of mismatched currents.

/// A log-normal factor of mean 1 and standard deviation `spread`: a subthreshold current is
/// exponential in its transistor's threshold voltage, which is normal.
pub(super) fn factor(spread: f64, normal: f64) -> f64 {
    let variance = libm::log1p(spread * spread);
    libm::exp(variance.sqrt() * normal - variance / 2.0)
}
