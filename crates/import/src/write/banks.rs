//! Chooses the step of a link's weights, and gives outliers a bank of their own.
//!
//! A bank's weights are whole steps from -63 to 63. If its largest weight set a step that is coarse for the rest, the
//! large weights go to a coarse bank, and a finer one takes the rest and what the coarse one left over. A weight's two
//! parts have the same sign, so they pass through the same DPI and meet the same mismatch.

/// The largest code of a weight.
const MOST_STEPS: f64 = 63.0;
/// The share of the weights, the largest, that don't count toward the typical size.
const OUTLIER_SHARE: f64 = 0.02;

/// What a coarse bank leaves of a weight gets no synapse if it is less than this share of it.
const NEGLIGIBLE: f64 = 1e-3;

/// How finely weights are to be held.
#[derive(Clone, Copy)]
pub(super) struct Precision {
    /// A bank is fine enough if a typical weight has so many of its steps.
    pub typical_steps: f64,
    pub most_banks: usize,
    /// One LSB of the target's membrane. A step is a whole number of them.
    pub lsb: f64,
}

pub(super) struct Bank {
    pub step: f64,
    /// Its part of each weight, with 0 for no synapse.
    pub weights: Vec<f64>,
}

/// What rounding does to one link's weights.
#[derive(Clone, Debug)]
pub(crate) struct Rounding {
    /// Each bank's step, from the coarsest.
    pub steps: Vec<f64>,
    /// The weights that aren't zero. A kernel's count once.
    pub weights: usize,
    pub zeroed: usize,
    pub clipped: usize,
    /// The root mean square of the errors, over the typical weight.
    pub error: f64,
    pub worst_error: f64,
}

/// The mean magnitude of the weights that aren't zero, without the largest few.
pub(super) fn typical(weights: &[f64]) -> f64 {
    let mut sizes: Vec<_> = weights.iter().map(|weight| weight.abs()).filter(|&size| size > 0.0).collect();
    sizes.sort_unstable_by(f64::total_cmp);
    sizes.truncate(((sizes.len() as f64 * (1.0 - OUTLIER_SHARE)) as usize).max(1));
    sizes.iter().sum::<f64>() / sizes.len().max(1) as f64
}

pub(super) fn peak(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |peak, value| peak.max(value.abs()))
}

/// The banks, from the coarsest. The last one's weights are left unrounded, so that the compiler's checks and trimming
/// work from the trained values.
pub(super) fn split(weights: &[f64], precision: Precision) -> (Vec<Bank>, Rounding) {
    let (typical, mut rest, mut banks) = (typical(weights), weights.to_vec(), Vec::new());
    let wanted = (typical / precision.typical_steps).max(precision.lsb);
    let last_step = loop {
        let step = peak(&rest) / MOST_STEPS;
        if let Some(exact) = common_step(&rest) {
            break exact;
        } else if step <= wanted {
            break step;
        } else if banks.len() + 1 == precision.most_banks {
            // Clipping a few large weights does less harm than losing most of the others.
            break step.min(typical / 2.0);
        }
        let step = held(step, precision.lsb);
        let reach = step.max(MOST_STEPS * wanted / 2.0);
        let coarse_part = |weight: &mut f64| {
            let part = if weight.abs() > reach { (*weight / step * (1.0 + 1e-6)).trunc() * step } else { 0.0 };
            *weight = if (*weight - part).abs() > NEGLIGIBLE * part.abs() { *weight - part } else { 0.0 };
            part
        };
        banks.push(Bank { step, weights: rest.iter_mut().map(coarse_part).collect() });
    };
    banks.push(Bank { step: held(last_step, precision.lsb), weights: rest });
    banks.retain(|bank| peak(&bank.weights) > 0.0);
    let rounding = Rounding::of(weights, &banks, typical);
    for Bank { step, weights } in &mut banks {
        let most = MOST_STEPS * *step;
        weights.iter_mut().for_each(|it| *it = if it.abs() < *step / 2.0 { 0.0 } else { it.clamp(-most, most) });
    }
    (banks, rounding)
}

impl Rounding {
    fn of(weights: &[f64], banks: &[Bank], typical: f64) -> Self {
        let (mut count, mut zeroed, mut clipped, mut squares, mut worst_error) = (0, 0, 0, 0.0, 0.0);
        for (place, weight) in weights.iter().enumerate().filter(|&(_, &weight)| weight != 0.0) {
            let codes = banks.iter().map(|bank| ((bank.weights[place] / bank.step).round(), bank.step));
            let stored: f64 = codes.clone().map(|(code, step)| code.clamp(-MOST_STEPS, MOST_STEPS) * step).sum();
            count += 1;
            zeroed += usize::from(stored == 0.0);
            clipped += codes.filter(|(code, _)| code.abs() > MOST_STEPS).count();
            squares += (stored - weight) * (stored - weight);
            worst_error = f64::max(worst_error, (stored - weight).abs());
        }
        let (steps, error) = (banks.iter().map(|bank| bank.step).collect(), (squares / count as f64).sqrt() / typical);
        Self { steps, weights: count, zeroed, clipped, error, worst_error }
    }
}

/// A step of which every weight is a whole multiple within the register's range, as after training with few bits.
/// It is halved as often as it can be, since a DAC's mismatch is least at its large codes.
fn common_step(weights: &[f64]) -> Option<f64> {
    let (peak, is_whole) = (peak(weights), |code: f64| (code - code.round()).abs() <= 1e-5 * code.abs());
    let divides = |&largest: &u32| weights.iter().all(|weight| is_whole(weight / peak * f64::from(largest)));
    let largest = (1..=63).find(divides)?;
    Some(peak / f64::from(largest << (63 / largest).ilog2()))
}

/// A step in whole LSBs, so that the codes can allow for its rounding. It is rounded down, which keeps a sum that only
/// reaches a threshold below it, unless that would push the largest weight past the last code.
fn held(step: f64, lsb: f64) -> f64 {
    let exact = step / lsb;
    let lower = (exact * (1.0 + 1e-7)).floor();
    lsb * if exact * MOST_STEPS < lower * (MOST_STEPS + 0.25) { lower } else { lower + 1.0 }
}
