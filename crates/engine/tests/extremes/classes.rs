//! Which way each class of event and row goes. A silent fall to a slower way would change these counts.

use spikewright_chip::dac::Transfer;
use spikewright_chip::{Bank, CoreId, Image, InputEvent, Polarity, TickInput, Write};
use spikewright_engine::Usage;

use crate::{agreed, barrage, chip, wired};

const TICK: u32 = 1000;
const INPUTS: u32 = 20;

/// 20 inputs onto 64 neurons, with weights from -3 to 3. Input `k` has bank `k`, with pulses of 100 cycles at 2.5 LSB a cycle.
fn network() -> Image {
    let image = Image { inputs: INPUTS, ..chip(1, 1, 64, TICK) };
    let mut image = wired(image, 1, |input, neuron| ((input + neuron) % 7) as i32 - 3);
    let core = &mut image.cores[0];
    core.banks = vec![Bank { reference: "2.5".parse().unwrap(), pulse_cycles: 100, ..core.banks[0] }; INPUTS as usize];
    core.rows.iter_mut().zip(0..).for_each(|(row, bank)| row.bank = bank);
    image
}

/// Twelve periods. Every input fires on the first one's tick, and `more` are further cycles with their inputs.
fn events(more: &[(u64, u32)]) -> Vec<TickInput> {
    let mut periods = vec![TickInput::default(); 12];
    for (cycle, input) in (0..INPUTS).map(|input| (0, input)).chain(more.iter().copied()) {
        periods[(cycle / u64::from(TICK)) as usize].events.push(InputEvent { cycle, input, polarity: Polarity::On });
    }
    periods
}

/// The usage of a run in which nothing may leave the lanes, and the whole events among the inputs'.
fn run(image: Image, periods: &[TickInput]) -> (Usage, u64) {
    let (state, usage) = agreed(image, periods, "classes");
    assert_eq!((usage.scalar_rows, usage.scalar_blocks, usage.blocks_in_lanes), (0, 0, 12 * 4));
    (usage, usage.whole_events - state.counters.cores[0].source.events)
}

#[test]
fn short_pulses_need_no_row_and_no_serving_cycle() {
    let (usage, whole) = run(network(), &events(&[]));
    assert_eq!((whole, usage.timed_copies, usage.rows_in_lanes, usage.awaited_periods), (20, 0, 0, 0));
}

#[test]
fn a_plastic_row_with_a_short_pulse_learns_in_lanes_without_its_serving_cycle() {
    let mut image = network();
    (image.cores[0].banks[3].plastic, image.cores[0].banks[3].learning) = (true, true);
    let (usage, whole) = run(image, &events(&[]));
    assert_eq!((whole, usage.timed_copies, usage.rows_in_lanes, usage.comparisons_in_lanes), (20, 0, 1, 1));
}

#[test]
fn only_the_event_whose_pulse_crosses_the_tick_is_timed() {
    let (usage, whole) = run(network(), &events(&[(1500, 4), (1950, 5)]));
    assert_eq!((whole, usage.withdrawn_events, usage.timed_copies, usage.rows_in_lanes), (21, 1, 1, 2));
}

#[test]
fn only_the_event_that_is_served_late_is_timed() {
    let (usage, whole) = run(network(), &events(&[(1500, 4), (1999, 5), (2000, 6)]));
    assert_eq!((whole, usage.withdrawn_events, usage.timed_copies, usage.rows_in_lanes), (22, 1, 1, 1));
}

#[test]
fn a_packet_that_has_the_mesh_to_itself_crosses_it_in_one_step() {
    // The last two are so close that the first of them has no time to cross, and the second finds the mesh busy.
    let (usage, _) = run(network(), &events(&[(1500, 4), (1600, 5), (1700, 6), (1701, 7)]));
    assert_eq!(usage.packets_alone, 2);
}

#[test]
fn only_the_source_that_fires_twice_is_timed() {
    let (usage, whole) = run(network(), &events(&[(500, 7)]));
    assert_eq!((whole, usage.withdrawn_events, usage.timed_copies), (19, 2, 2));
}

#[test]
fn a_long_pulse_is_visited_only_at_its_ends_and_when_it_has_a_carry() {
    // Nine whole periods lie between the first and the last. They give 2,500 LSB each, or by turns 62 and 63.
    for (reference, least_visits, most_visits) in [("2.5", 2, 2), ("0.0625", 6, 7)] {
        let mut image = network();
        (image.cores[0].banks[0].pulse_cycles, image.cores[0].banks[0].reference) =
            (10 * TICK, reference.parse().unwrap());
        let (usage, whole) = run(image, &events(&[]));
        assert_eq!((whole, usage.timed_copies, usage.rows_in_lanes + usage.steady_rows), (19, 1, 11));
        assert!((least_visits..=most_visits).contains(&usage.rows_in_lanes), "{usage:?}");
    }
}

#[test]
fn only_the_sources_of_a_rewritten_bank_are_timed() {
    let mut periods = events(&[(2000, 1), (2000, 2)]);
    periods[1].writes.push(Write::PulseWidth { core: CoreId(0), bank: 2, cycles: 300 });
    let (usage, whole) = run(network(), &periods);
    assert_eq!((whole, usage.timed_copies, usage.rows_in_lanes), (21, 1, 1));
}

#[test]
fn rows_that_could_overflow_saturate_in_lanes_unless_one_alone_is_too_large() {
    // A period's charge is up to 3 x 1,000 x the reference, and the lanes take a row's up to 2^30.
    for (pulse_cycles, reference, is_scalar) in
        [(TICK, 300_000_u32, false), (5 * TICK, 300_000, false), (TICK, 400_000, true)]
    {
        let mut image = network();
        image.cores[0]
            .banks
            .iter_mut()
            .for_each(|bank| (bank.pulse_cycles, bank.reference) = (pulse_cycles, reference.into()));
        let (state, usage) = agreed(image, &events(&[(1200, 0), (1300, 19)]), "oversized");
        assert!(state.counters.cores[0].saturations.dpi > 0);
        assert_eq!((usage.scalar_rows > 0, usage.rows_in_lanes > 0), (is_scalar, true));
    }
}

#[test]
fn timed_rows_of_every_form_add_up_until_the_dpis_saturate() {
    let masks = |input, neuron| i32::from((input + neuron) % 11 > 0) * if input % 5 == 0 { -5 } else { 5 };
    let one_side = |input, neuron| ((input + 3 * neuron) % 16) as i32;
    let both_sides = |input, neuron| one_side(input, neuron) - 7;
    let singles = |input, neuron| i32::from(neuron % 64 == input % 2) * (1 + neuron % 60) as i32;
    let forms: [&dyn Fn(u32, u32) -> i32; 4] = [&masks, &one_side, &both_sides, &singles];
    for (form, weight) in forms.into_iter().enumerate() {
        // A table of wide levels turns bytes into words.
        for (reference, periods, step) in [("0.3217", 1, 1), ("0.3217", 5, 300), ("9000.3", 5, 1), ("30.3", 1, 300)] {
            let mut image = wired(Image { inputs: 200, ..chip(1, 1, 300, TICK) }, 1, weight);
            let core = &mut image.cores[0];
            (core.banks[0].reference, core.banks[0].pulse_cycles) = (reference.parse().unwrap(), periods * TICK + 7);
            core.transfers = vec![Transfer((0..64).map(|code| code * step).collect())];
            let (state, usage) = barrage(image, form % 2 == 0, &format!("form {form}, {reference}"));
            assert_eq!((usage.scalar_rows, usage.timed_copies), (0, 800));
            assert_eq!(state.counters.cores[0].saturations.dpi > 0, reference != "0.3217");
        }
    }
}
