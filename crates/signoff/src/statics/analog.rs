//! What the analog circuits can do.

use spikewright_chip::Mode;
use spikewright_command::text::si;
use spikewright_compiler::{Dimension, Population, Program};
use spikewright_report::significant;

use crate::finding::Finding;
use crate::network::{SIDES, registers, shared, tau_ticks};
use crate::rules::Rule;

/// The shortest time constant that ticks follow. At this length 39% of the charge moves in one step.
const MIN_TAU_TICKS: f64 = 2.0;
/// Lets a value that is written at a limit pass, whatever its register's rounding.
const TOLERANCE: f64 = 1e-4;

pub(super) fn bias_range(program: &Program, index: usize) -> Vec<Finding> {
    let population = &program.populations[index];
    let [least, greatest] = program.chip.limits.bias_current_na;
    let is_outside = |current: f64| current < least * (1.0 - TOLERANCE) || current > greatest * (1.0 + TOLERANCE);
    let mut outside: Vec<_> =
        bias_currents(program, index).into_iter().filter(|it| it.1 > 0.0 && is_outside(it.1)).collect();
    outside.dedup_by(|a, b| a.0 == b.0);
    let finding = |(what, current): (String, f64)| {
        let [current, least, greatest] = [current, least, greatest].map(|na| Dimension::CURRENT.show(na));
        let message = format!(
            "`{}` needs {current} for {what}, and the bias generator makes {least} to {greatest}",
            population.name
        );
        let remedy = "change that setting, or the chip's `dpi.capacitance` or `limits.bias_current`";
        Finding::about(Rule::BiasRange, (&population.name, &population.origin), message, remedy)
    };
    outside.into_iter().map(finding).collect()
}

/// The currents, in nanoamperes, that a population's registers stand for.
fn bias_currents(program: &Program, index: usize) -> Vec<(String, f64)> {
    let (population, mut currents) = (&program.populations[index], Vec::new());
    for (side, dpi) in SIDES.iter().zip(shared(program, population).dpis).filter(|(_, dpi)| dpi.keep > 0) {
        let i_tau = program.chip.dpi_charge / (tau_ticks(dpi.keep.to_num()) * program.tick_s);
        currents.push((format!("the {side} I_tau"), i_tau));
        currents.push((format!("the {side} I_gain"), i_tau * dpi.gain.to_num::<f64>()));
    }
    let Some(membrane) = population.membrane.filter(|it| it.dimension == Dimension::CURRENT) else { return currents };
    let current = |what: &str, bits: f64| (what.to_owned(), bits.abs() * membrane.lsb);
    currents.extend(registers(program, population).map(|it| current("its threshold", it.threshold.into())));
    currents.extend(registers(program, population).map(|it| current("its rest", it.rest.into())));
    for (place, projection) in program.projections.iter().enumerate().filter(|(_, it)| it.to == index) {
        let Some(bank) = program.bank(place) else { continue };
        currents.push(current(&format!("the stop band of `{}`", projection.name), bank.stop_band.into()));
        currents.push(current(&format!("the feedback of `{}`", projection.name), bank.feedback.into()));
    }
    currents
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

pub(super) fn short_pulses(program: &Program, index: usize) -> impl Iterator<Item = Finding> {
    let (projection, limits) = (&program.projections[index], program.chip.limits);
    let pulse_s = f64::from(projection.pulse_cycles) / program.chip.clock_hz;
    let comparators = (Rule::ComparatorPulse, "the comparators need", limits.comparator_pulse_s);
    let needs = [(Rule::DacPulse, "the DAC needs", limits.dac_pulse_s)].into_iter();
    let needs = needs.chain(program.learning_ticks(index).map(|_| comparators));
    needs.filter(move |&(.., least_s)| pulse_s < least_s * (1.0 - TOLERANCE)).map(move |(rule, who, least_s)| {
        let (name, least) = (&projection.name, si(least_s, "s"));
        let message = format!("the pulses of `{name}` last {}, and {who} {least}", si(pulse_s, "s"));
        let remedy = match program.populations[projection.from].kind.is_binary() {
            true => format!("slow the clock to {}: a binary source's pulse is one cycle", si(1.0 / least_s, "Hz")),
            false => format!("set its `pulse` to {least} or more"),
        };
        Finding::about(rule, (name, &projection.origin), message, remedy)
    })
}
