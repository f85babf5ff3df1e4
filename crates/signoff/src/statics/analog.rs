//! What the analog circuits can do.

use std::collections::BTreeSet;

use spikewright_chip::{Mode, Tick};
use spikewright_command::text::si;
use spikewright_compiler::{DAC_CODES, Population, Program};
use spikewright_report::significant;

use crate::finding::{Finding, percent};
use crate::network::{SIDES, shared, tau_ticks};
use crate::rules::Rule;

/// The shortest time constant that ticks follow. At this length 39% of the charge moves in one step.
const MIN_TAU_TICKS: f64 = 2.0;
/// Lets a value that is written at a limit pass, whatever its register's rounding.
const TOLERANCE: f64 = 1e-4;

/// One finding for each setting that asks any core for a current outside the chip's range.
pub(super) fn bias_range(program: &Program) -> Vec<Finding> {
    let ([least, greatest], least_i_tau) = (program.chip.bias_span_na(), program.chip.limits.i_tau_na);
    let show = |na: f64| si(na * 1e-9, "A");
    let (mut findings, mut seen) = (Vec::new(), BTreeSet::new());
    for bias in program.biases.iter().flatten() {
        let (least, range) = if bias.name.ends_with("I_tau") && least_i_tau > least {
            (least_i_tau, "a DPI works from")
        } else {
            (least, "the bias generator makes")
        };
        let is_outside = |&na: &f64| na < least * (1.0 - TOLERANCE) || na > greatest * (1.0 + TOLERANCE);
        let Some(na) = bias.asked_na.iter().chain(&bias.na).copied().find(is_outside) else { continue };
        if seen.insert((&bias.owner, bias.name, bias.origin.key())) {
            let message = format!(
                "`{}` needs {} for the {} bias{}, and {range} {} to {}",
                bias.owner,
                show(na),
                bias.name,
                since(bias.at_s.unwrap_or(0.0)),
                show(least),
                show(greatest),
            );
            let remedy = match bias.name {
                "DAC unit" => "change its `current`, `step` or `pulse`, or its target's `coupling`",
                _ => "change that setting, or the chip's capacitances or range of biases",
            };
            findings.push(Finding::about(Rule::BiasRange, (&bias.owner, &bias.origin), message, remedy));
        }
    }
    findings
}

/// When a timed write takes effect, for a message.
fn since(time_s: f64) -> String {
    if time_s > 0.0 { format!(" from {}", si(time_s, "s")) } else { String::new() }
}

pub(super) fn short_taus(program: &Program, population: &Population) -> Vec<Finding> {
    let registers = shared(program, population);
    let dpis = SIDES.iter().zip(registers.dpis).filter(|(_, dpi)| dpi.keep > 0);
    let mut taus: Vec<_> = dpis.map(|(side, dpi)| (format!("{side}.tau"), tau_ticks(dpi.keep.to_num()))).collect();
    if registers.leak_rate > 0 {
        taus.push(("tau".to_owned(), tau_ticks(1.0 - registers.leak_rate.to_num::<f64>())));
    }
    if registers.mode == Mode::Binary {
        taus.push(("update".to_owned(), 1.0 / registers.update_chance.to_num::<f64>()));
    }
    let finding = |(key, ticks): (String, f64)| {
        let (name, count, tick) = (&population.name, significant(ticks, 3), ticks * program.tick_s / MIN_TAU_TICKS);
        let message = format!("`{key}` of `{name}` is {count} ticks, and {MIN_TAU_TICKS} are needed");
        let remedy = format!("lengthen it, or set `tick` to {} or less", si(tick, "s"));
        Finding::about(Rule::ShortTau, (name, &population.origin), message, remedy)
    };
    taus.into_iter().filter(|&(_, ticks)| ticks < MIN_TAU_TICKS * (1.0 - TOLERANCE)).map(finding).collect()
}

/// Judges the shortest of a projection's widths for the DAC, and the shortest with which it learns for the comparators.
pub(super) fn short_pulses(program: &Program, index: usize) -> impl Iterator<Item = Finding> {
    let (projection, limits) = (&program.projections[index], program.chip.limits);
    let (widths, learning) = (program.pulse_widths(index), program.learning_spans(index));
    let ends = widths.iter().skip(1).map(|&(tick, _)| tick).chain([program.ticks]);
    let learns =
        |&(&(start, _), end): &(&(Tick, u32), Tick)| learning.iter().any(|it| it.start < end && start < it.end);
    let while_learning = widths.iter().zip(ends).filter(learns).map(|(&width, _)| width).min_by_key(|width| width.1);
    let needs = [
        (Rule::DacPulse, "the DAC needs", limits.dac_pulse_s, widths.iter().copied().min_by_key(|width| width.1)),
        (Rule::ComparatorPulse, "the comparators need", limits.comparator_pulse_s, while_learning),
    ];
    needs.into_iter().filter_map(move |(rule, who, least_s, shortest)| {
        let (name, least, (tick, cycles)) = (&projection.name, si(least_s, "s"), shortest?);
        let (pulse_s, when) = (f64::from(cycles) / program.chip.clock_hz, since(tick as f64 * program.tick_s));
        let message = format!("the pulses of `{name}` last {}{when}, and {who} {least}", si(pulse_s, "s"));
        let remedy = match program.populations[projection.from].kind.is_binary() {
            true => format!("slow the clock to {}: a binary source's pulse is one cycle", si(1.0 / least_s, "Hz")),
            false => format!("set its `pulse` to {least} or more"),
        };
        (pulse_s < least_s * (1.0 - TOLERANCE))
            .then(|| Finding::about(rule, (name, &projection.origin), message, remedy))
    })
}

/// Judges the charge that a projection's DACs lose or add, at the worst of its widths.
pub(super) fn dac_loss(program: &Program, index: usize) -> Option<Finding> {
    let (projection, zone) = (&program.projections[index], program.chip.dac.dead_zone.as_ref()?);
    let unit_na = projection.unit_na?;
    // Learning can move a weight to any code.
    let uses = [Some(projection.magnitudes), projection.plastic.then_some([1; DAC_CODES])];
    let judged = |(tick, cycles): (Tick, u32)| {
        let width_s = f64::from(cycles) / program.chip.clock_hz;
        let levels = zone.levels(unit_na, width_s);
        let error = uses.iter().flatten().map(|counts| charge_error(&levels, counts)).fold(0.0, f64::max);
        (error, tick, width_s, levels[1])
    };
    let (error, tick, width_s, first) =
        program.pulse_widths(index).into_iter().map(judged).max_by(|a, b| a.0.total_cmp(&b.0))?;
    let (name, allowed) = (&projection.name, program.chip.limits.dac_loss);
    let message = format!(
        "with {} for {}{}, the DACs of `{name}` are off by {} of their charge, and {} is allowed. Code 1 delivers {} of its share",
        si(unit_na * 1e-9, "A"),
        si(width_s, "s"),
        since(tick as f64 * program.tick_s),
        percent(error),
        percent(allowed),
        percent(first),
    );
    let remedy = "put more charge in each pulse with `current` or `pulse`, and lower the DPI's gain to match";
    (error > allowed).then(|| Finding::about(Rule::DacLoss, (name, &projection.origin), message, remedy))
}

/// The summed size of each weight's error, over the sum of the weights. `counts` has the weights of each code.
fn charge_error(levels: &[f64; DAC_CODES], counts: &[u64; DAC_CODES]) -> f64 {
    let sum = |of: &dyn Fn(usize) -> f64| (1..DAC_CODES).map(|code| counts[code] as f64 * of(code)).sum::<f64>();
    sum(&|code| (levels[code] - code as f64).abs()) / sum(&|code| code as f64).max(1.0)
}
