//! What the registers' resolution does to the firmware's values.

use spikewright_compiler::{Dimension, Program, Projection, Quantisation};
use spikewright_report::grouped;

use crate::finding::{Finding, percent};
use crate::network::{by_sign, onto};
use crate::rules::Rule;

/// A setting's error, from which it is a warning and an error.
const ROUNDING_LIMITS: [f64; 2] = [0.01, 0.05];
/// A normal distribution cut at 4 SD, as the default step does, loses far fewer.
const MAX_CLIPPED: f64 = 0.001;
/// The default step rounds 2.5% of a zero-mean normal distribution to zero.
const MAX_ZEROED: f64 = 0.05;
/// Half of the 1% that moves a network of binary neurons from an activity of 0.44 to 0.63.
const MAX_BALANCE_SHIFT: f64 = 0.005;

pub(super) fn settings(program: &Program) -> impl Iterator<Item = Finding> {
    let is_notable = |it: &&Quantisation| it.relative.abs() > ROUNDING_LIMITS[0] && it.origin.key() != "duration";
    program.quantisations.iter().filter(is_notable).map(|it| {
        let ([asked, got], key) = ([it.asked, it.got].map(|value| it.dimension.show(value)), it.origin.key());
        let message = format!("`{key}` asks for {asked}, and the chip does {got}: {} off", percent(it.relative.abs()));
        let is_generated =
            program.biases.iter().flatten().any(|bias| bias.origin.key() == key && bias.na != bias.asked_na);
        let finer = if is_generated {
            "a value on a finer range of the bias generator"
        } else if it.dimension == Dimension::TIME {
            "a shorter `tick` or a faster clock"
        } else {
            "a lower `full_scale`"
        };
        let owner =
            key.split('.').nth(1).filter(|_| key.starts_with("populations.") || key.starts_with("projections."));
        Finding::new(Rule::Rounding, it.origin.location(), message, format!("write {got}, or use {finer}"))
            .of(owner)
            .error_if(it.relative.abs() > ROUNDING_LIMITS[1])
    })
}

pub(super) fn clipped(projection: &Projection) -> Option<Finding> {
    let share = projection.clipped as f64 / projection.synapses as f64;
    let most = projection.dimension.show(63.0 * projection.step);
    let what = format!("lie beyond 63 steps, which are {most}");
    let finding = counted(Rule::WeightClipped, projection, projection.clipped, &what, "raise its `step`");
    (projection.clipped > 0).then(|| finding.error_if(share > MAX_CLIPPED && !projection.plastic))
}

pub(super) fn zeroed(projection: &Projection) -> Option<Finding> {
    let what = format!("round to zero, with a step of {}", projection.dimension.show(projection.step));
    let remedy = "lower its `step`, or give the small weights a projection of their own";
    let finding = counted(Rule::WeightZeroed, projection, projection.zeroed, &what, remedy);
    (projection.zeroed as f64 > MAX_ZEROED * projection.synapses as f64).then(|| finding.error_if(!projection.plastic))
}

fn counted(rule: Rule, projection: &Projection, count: u64, what: &str, remedy: &str) -> Finding {
    let Projection { name, origin, synapses, .. } = projection;
    let message = format!("{} of the {} weights of `{name}` {what}", grouped(count), grouped(*synapses));
    Finding::about(rule, (name, origin), message, remedy)
}

/// Compares what rounding does to a population's summed excitation with what it does to its inhibition.
pub(super) fn balance_shift(program: &Program, index: usize) -> Option<Finding> {
    let population = &program.populations[index];
    let (mut asked, mut stored) = ([0.0; 2], [0.0; 2]);
    for it in onto(program, index).filter(|projection| !projection.plastic) {
        for side in 0..2 {
            asked[side] += by_sign(it.asked_total, it.asked_magnitude)[side];
            stored[side] += by_sign(it.total, it.magnitude)[side];
        }
    }
    let gain_error = |side: usize| match population.asked_gains[side] {
        0.0 => 0.0,
        asked => program.programmed_gains(index).map_or(0.0, |gains| gains[side] / asked - 1.0),
    };
    let has_both = asked.iter().all(|&part| part > 1e-9 * (asked[0] + asked[1]));
    let [excitation, inhibition] = [0, 1].map(|side| stored[side] / asked[side] * (1.0 + gain_error(side)));
    let shift = (excitation - inhibition).abs() / excitation.max(inhibition);
    let message = format!(
        "rounding changes the excitation of `{}` by {} and its inhibition by {}: their ratio moves by {}, and {} is allowed",
        population.name,
        percent(excitation - 1.0),
        percent(inhibition - 1.0),
        percent(shift),
        percent(MAX_BALANCE_SHIFT),
    );
    let remedy = "choose each `step` so that it divides its weights, or lower the population's `full_scale`";
    (has_both && shift > MAX_BALANCE_SHIFT)
        .then(|| Finding::about(Rule::BalanceShift, (&population.name, &population.origin), message, remedy))
}
