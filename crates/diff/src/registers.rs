//! The registers that differ, by the firmware's names for what they belong to.
//!
//! Every struct is taken apart field by field, so a new register doesn't compile until it has a name here.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use spikewright_chip::camera::CameraRegisters;
use spikewright_chip::dpi::DpiRegisters;
use spikewright_chip::{Address, Bank, CoreId, NeuronRegisters};
use spikewright_compiler::Program;

use crate::change::{Changes, Kind};
use crate::weights;

/// One member's registers by name, as the integers that the chip holds.
type Named = Vec<(&'static str, Value)>;

pub(crate) fn compare(changes: &mut Changes, programs @ [a, b]: [&Program; 2]) {
    let periods = programs.map(|program| Value::from(program.image.tick_cycles));
    changes.compare_exactly(Kind::Register, "registers.tick_cycles", periods.each_ref());
    if let Some((a, b)) = a.image.camera.as_ref().zip(b.image.camera.as_ref()) {
        compare_members(changes, "registers.camera", [(String::new(), [a, b].map(of_camera))].into_iter());
    }
    for (in_a, in_b) in a.populations.iter().filter_map(|it| Some((it, b.population(&it.name)?))) {
        let members = in_a.addresses.iter().zip(&in_b.addresses).enumerate();
        let members =
            members.map(|(member, (&at_a, &at_b))| (member.to_string(), [of_neuron(a, at_a), of_neuron(b, at_b)]));
        compare_members(changes, &format!("registers.{}", in_a.name), members);
    }
    for name in a.projections.iter().map(|it| &it.name).filter(|name| b.projection(name).is_some()) {
        let [in_a, mut in_b] = programs.map(|program| banks(program, name));
        let banks = in_a.into_iter().filter_map(|(place @ (core, nth), bank)| {
            Some((format!("core {}, bank {nth}", core.0), [bank, in_b.remove(&place)?]))
        });
        compare_members(changes, &format!("banks.{name}"), banks);
        weights::compare_loaded(changes, name, programs);
    }
}

/// A register that changes alike in all `members` is one change. Otherwise each member that differs is named.
fn compare_members(changes: &mut Changes, owner: &str, members: impl Iterator<Item = (String, [Named; 2])>) {
    let (mut count, mut differing) = (0, BTreeMap::<_, Vec<_>>::new());
    for (member, [a, b]) in members {
        count += 1;
        for ((register, a), (_, b)) in a.into_iter().zip(b).filter(|(a, b)| a != b) {
            differing.entry(register).or_default().push((member.clone(), [a, b]));
        }
    }
    for (register, members) in differing {
        let (group, first) = (format!("{owner}.{register}"), &members[0].1);
        if members.len() == count && members.iter().all(|(_, values)| values == first) {
            changes.compare_exactly(Kind::Register, group, first.each_ref());
        } else {
            let describe = |(member, values)| (format!("{owner}[{member}].{register}"), values);
            changes.add_group((Kind::Register, &group), members.into_iter(), describe);
        }
    }
}

/// An input has only its address.
fn of_neuron(program: &Program, address: Address) -> Named {
    let mut named = vec![("address", address.index().into())];
    let Some((core, slot)) = program.slot(address) else { return named };
    let memory = &program.image.cores[core.index()];
    let NeuronRegisters {
        mode,
        reset_mode,
        threshold,
        reset,
        barrier,
        rest,
        refractory_ticks,
        leak,
        bias,
        noise,
        leak_rate,
        leak_reversal,
        dpis: [excitatory, inhibitory],
        reversals,
        update_chance,
        is_readout,
    } = &memory.registers[slot];
    named.extend([
        ("mode", format!("{mode:?}").into()),
        ("reset_mode", format!("{reset_mode:?}").into()),
        ("threshold", json!(threshold)),
        ("reset", json!(reset)),
        ("barrier", json!(barrier)),
        ("rest", json!(rest)),
        ("refractory_ticks", json!(refractory_ticks)),
        ("leak", json!(leak)),
        ("bias", json!(bias)),
        ("noise", noise.to_bits().into()),
        ("leak_rate", leak_rate.to_bits().into()),
        ("leak_reversal", json!(leak_reversal)),
        ("excitatory.reversal", reversals[0].into()),
        ("inhibitory.reversal", reversals[1].into()),
        ("update_chance", update_chance.to_bits().into()),
        ("is_readout", json!(is_readout)),
        ("potential", memory.neurons[slot].potential.into()),
    ]);
    named.extend(["excitatory.keep", "excitatory.gain", "excitatory.nonlinear"].into_iter().zip(of_dpi(excitatory)));
    named.extend(["inhibitory.keep", "inhibitory.gain", "inhibitory.nonlinear"].into_iter().zip(of_dpi(inhibitory)));
    named
}

fn of_dpi(DpiRegisters { keep, gain, nonlinear }: &DpiRegisters) -> [Value; 3] {
    [keep.to_bits().into(), gain.to_bits().into(), nonlinear.as_ref().map(|it| format!("{it:?}")).into()]
}

/// A projection's banks, by their core and their order among its own there.
fn banks(program: &Program, projection: &str) -> BTreeMap<(CoreId, usize), Named> {
    let index = program.projections.iter().position(|it| it.name == projection);
    let rows = index.into_iter().flat_map(|index| program.rows(index));
    let mut used: Vec<_> = rows.map(|(core, row)| (core, program.image.cores[core.index()].rows[row].bank)).collect();
    used.sort_unstable();
    used.dedup();
    let in_cores = used.chunk_by(|a, b| a.0 == b.0).flat_map(|in_core| in_core.iter().enumerate());
    in_cores.map(|(nth, &(core, bank))| ((core, nth), of_bank(program, core, bank))).collect()
}

fn of_bank(program: &Program, core: CoreId, bank: u8) -> Named {
    let memory = &program.image.cores[core.index()];
    let Bank { reference, pulse_cycles, plastic, learning, feedback, stop_band, delay_ticks } =
        memory.banks[usize::from(bank)];
    vec![
        ("reference", reference.to_bits().into()),
        ("pulse_cycles", pulse_cycles.into()),
        ("plastic", plastic.into()),
        ("learning", learning.into()),
        ("feedback", feedback.into()),
        ("stop_band", stop_band.into()),
        ("delay_ticks", delay_ticks.into()),
        ("transfer", memory.transfer(bank).map(|levels| levels.0.clone()).into()),
    ]
}

fn of_camera(
    CameraRegisters { width, height, column_edges, row_edges, off_plane, divider, phases }: &CameraRegisters,
) -> Named {
    vec![
        ("width", json!(width)),
        ("height", json!(height)),
        ("column_edges", json!(column_edges)),
        ("row_edges", json!(row_edges)),
        ("off_plane", json!(off_plane)),
        ("divider", json!(divider)),
        ("phases", json!(phases)),
    ]
}
