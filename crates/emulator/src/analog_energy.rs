//! The charge that a run's analog circuits drew from the supply.
//!
//! It follows from each source's count of spikes and the nominal chip's currents, so it costs nothing during the run.

use spikewright_chip::dac::steer;
use spikewright_chip::{CoreId, Polarity, Weight};
use spikewright_compiler::{DAC_CODES, Program};

use crate::result::Run;

/// Each analog block's name, and its charge in nanocoulombs.
pub(crate) fn charges_nc(run: &Run) -> [(&'static str, f64); 3] {
    let (mut dacs, mut dpis) = (0.0, leaks_na(&run.program) * run.chip_seconds);
    for projection in 0..run.program.projections.len() {
        let [drawn, passed] = pulses_nc(run, projection);
        (dacs, dpis) = (dacs + drawn, dpis + passed);
    }
    [("dacs", dacs), ("dpis", dpis), ("biases", run.program.bias_charge_nc)]
}

/// The `I_tau` that flows in every DPI all the time.
fn leaks_na(program: &Program) -> f64 {
    let slots = program.populations.iter().flat_map(|it| &it.addresses).filter_map(|&address| program.slot(address));
    let dpis = slots.flat_map(|(core, slot)| program.image.cores[core.index()].registers[slot].dpis);
    let i_tau = |keep: f64| -libm::log(keep) * program.chip.dpi_charge / program.tick_s;
    dpis.filter(|dpi| dpi.keep > 0).map(|dpi| i_tau(dpi.keep.to_num())).sum()
}

/// What a projection's pulses draw: through its DACs and extenders, and from its targets' DPIs.
fn pulses_nc(run: &Run, index: usize) -> [f64; 2] {
    let (program, projection) = (&*run.program, &run.program.projections[index]);
    let (step_nc, width_s) = mean_pulse(program, index);
    let extender_nc = program.chip.extender_na(width_s).map_or(0.0, |na| na * width_s);
    // A binary source counts when it turns on, and has a pulse when it turns off too.
    let pulses_per_count = if program.populations[projection.from].kind.is_binary() { 2.0 } else { 1.0 };
    let (mut drawn, mut passed) = (0.0, 0.0);
    for (core, row) in program.rows(index) {
        let memory = &program.image.cores[core.index()];
        let count = program.locate(memory.rows[row].source).map_or(0, |(from, at)| run.populations[from].counts[at]);
        // No row is high for longer than the run.
        let pulses = (pulses_per_count * count as f64).min(run.chip_seconds / width_s);
        drawn += pulses * extender_nc;
        for synapse in memory.rows[row].synapses() {
            let dpis = &memory.registers[usize::from(memory.targets[synapse])].dpis;
            for weight in first_and_last(run, core, synapse) {
                let nc = pulses * step_nc[usize::from(weight.magnitude())] / 2.0;
                (drawn, passed) = (drawn + nc, passed + nc * dpis[steer(weight, Polarity::On)].gain.to_num::<f64>());
            }
        }
    }
    [drawn, passed]
}

/// Each code's charge in a pulse, and the pulse's width: both as means over the run's time.
fn mean_pulse(program: &Program, projection: usize) -> ([f64; DAC_CODES], f64) {
    let (widths, unit_na) = (program.pulse_widths(projection), program.projections[projection].unit_na.unwrap_or(0.0));
    let ends = widths.iter().skip(1).map(|&(tick, _)| tick).chain([program.ticks]);
    let (mut charges_nc, mut mean_s) = ([0.0; DAC_CODES], 0.0);
    for (&(start, cycles), end) in widths.iter().zip(ends) {
        let part_s = (end - start) as f64 / program.ticks as f64 * f64::from(cycles) / program.chip.clock_hz;
        let levels = program.dac_levels(projection, cycles);
        charges_nc.iter_mut().zip(levels).for_each(|(nc, level)| *nc += level * unit_na * part_s);
        mean_s += part_s;
    }
    (charges_nc, mean_s)
}

fn first_and_last(run: &Run, core: CoreId, synapse: usize) -> [Weight; 2] {
    let first = run.program.image.cores[core.index()].weights[synapse];
    [first, run.state.cores[core.index()].synapses.plastic.get(synapse).map_or(first, |learned| learned.weight)]
}
