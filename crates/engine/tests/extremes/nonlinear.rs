//! The nonlinear DPI in lanes, over the whole range of its registers.

use spikewright_chip::TickInput;
use spikewright_chip::dpi::Nonlinear;
use spikewright_chip::noise::NoiseSource;

use crate::{agreed, chip};

#[test]
fn nonlinear_dpis_of_every_size_run_in_lanes() {
    let mut noise = NoiseSource(7);
    let mut below = |bits: u32| noise.next_word() >> (32 - bits) >> (noise.next_word() % bits);
    let mut image = chip(4, 1, 4096, 4);
    for core in &mut image.cores {
        for (registers, neuron) in core.registers.iter_mut().zip(&mut core.neurons) {
            for (registers, dpi) in registers.dpis.iter_mut().zip(&mut neuron.dpis) {
                let form = Nonlinear { knee: below(32), floor: below(32).max(1), bend: below(32) };
                registers.nonlinear = (below(8) > 0).then_some(form);
                registers.gain = (f64::from(below(19)) / 65536.0).to_string().parse().unwrap();
                (dpi.incoming, dpi.stored) = (below(24), below(27));
            }
        }
    }
    (0..4 * 4096).for_each(|_| image.routes.push(&[]));
    let (_, usage) = agreed(image, &[TickInput::default()], "nonlinear");
    assert_eq!((usage.blocks_in_lanes, usage.scalar_blocks), (1024, 0));
}
