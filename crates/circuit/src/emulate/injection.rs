//! A current that flows into a membrane from outside, on top of the firmware's own bias.

use spikewright_chip::{CoreId, Mode, Register, Tick, Write};
use spikewright_compiler::{Dimension, ProbeTarget, Problem, Program, Result};

use crate::probe::{Tap, membrane};
use crate::recorded::Signal;

pub(super) struct Injection {
    core: CoreId,
    slot: u16,
    /// What the firmware last put into the bias register.
    own_bias: i32,
    /// The charge of each tick's period, in LSB.
    charges: Vec<i32>,
}

impl Injection {
    pub fn new(signal: &Signal, tap: &Tap, program: &Program, start_s: f64, ticks: u64) -> Result<Self> {
        signal.check_measures(Dimension::CURRENT)?;
        let ProbeTarget::Neuron { population, core, slot, .. } = tap.target(program)? else {
            unreachable!("`i_in` is a neuron's column")
        };
        let (scale, registers) = (membrane(program, population), &program.image.cores[core.index()].registers[slot]);
        let coupling = scale.coupling.filter(|_| registers.mode == Mode::Current).ok_or_else(|| {
            let (found, allowed) =
                (format!("`{}` is in amperes", tap.text), "a population in current mode, with a `coupling`");
            tap.origin.error(Problem::MissingKey, found, allowed, "add it to the firmware")
        })?;
        // Rounding the running total keeps the charge of a current that is below one LSB a tick.
        let times_s: Vec<_> = (0..=ticks).map(|tick| start_s + tick as f64 * program.tick_s).collect();
        let lsb = 1e-9 * scale.lsb * coupling;
        let totals: Vec<_> = signal.curve.integrals(&times_s).map(|charge| (charge / lsb).round()).collect();
        let charges = totals.windows(2).map(|ends| ends[1] - ends[0]);
        if !charges.clone().all(|charge| charge.abs() <= f64::from(program.image.geometry.rails().high)) {
            let found = format!("`{}` brings more in one tick than the membrane holds", signal.source.name);
            let remedy = "check its `scale`, or raise the population's `full_scale`";
            return Err(signal.source.origin.error(Problem::OutOfRange, found, "a smaller current", remedy));
        }
        Ok(Self { core, slot: slot as u16, own_bias: registers.bias, charges: charges.map(|it| it as i32).collect() })
    }

    /// Follows the firmware's writes to the bias. The injection's own must not be among them.
    pub fn see(&mut self, writes: &[Write]) {
        for write in writes {
            if let Write::Neurons { core, first, count, register: Register::Bias, value } = *write
                && core == self.core
                && (first..first + count).contains(&self.slot)
            {
                self.own_bias = value;
            }
        }
    }

    /// The write that adds this tick's charge.
    pub fn write(&self, tick: Tick) -> Write {
        let value = self.own_bias.saturating_add(self.charges[tick as usize]);
        Write::Neurons { core: self.core, first: self.slot, count: 1, register: Register::Bias, value }
    }
}
