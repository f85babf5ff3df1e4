//! The analog settings of every core, as the biases that hold them.
//!
//! A core's neurons and banks share a bias if it sets the same thing to the same value. A setting whose current the
//! chip model doesn't give, such as a refractory period, still takes one. A setting of zero takes none.

mod ledger;

use std::ops::Range;

use spikewright_chip::{Address, CoreId, Register, Tick};

pub use self::ledger::Bias;
use self::ledger::{Demand, Ledger};
use crate::context::Context;
use crate::document::Origin;
use crate::firmware::write::{Change, WriteSpec, Written};
use crate::quantise::Format;
use crate::scale::{Scale, decay_format};
use crate::spread::{Setting, Spread};
use crate::wire::pulse_format;
use crate::{Projection, Resource, Result};

/// The names of each DPI's `I_tau`, `I_gain` and reversal potential.
const DPI_NAMES: [[&str; 3]; 2] = [
    ["excitatory I_tau", "excitatory I_gain", "excitatory reversal"],
    ["inhibitory I_tau", "inhibitory I_gain", "inhibitory reversal"],
];

struct Census<'a> {
    context: &'a Context<'a>,
    scales: &'a [Option<Scale>],
    projections: &'a [Projection],
    ledger: Ledger<'a>,
}

/// The biases of a whole run.
pub(crate) struct Biases {
    pub by_core: Vec<Vec<Bias>>,
    /// The most that each core holds at one time.
    pub most: Vec<u64>,
    /// The sum of the known currents in nanoamperes, with the tick from which it flows.
    pub total_na: Vec<(Tick, f64)>,
}

/// Follows the biases through a run. Refuses more than the generator has.
pub(crate) fn count(scales: &[Option<Scale>], projections: &[Projection], context: &Context<'_>) -> Result<Biases> {
    let (firmware, chip) = (context.firmware, &context.firmware.chip);
    let mut census = Census { context, scales, projections, ledger: Ledger::new(chip) };
    (0..scales.len()).try_for_each(|population| census.population(population))?;
    (0..projections.len()).for_each(|projection| census.projection(projection));
    let mut most: Vec<_> = census.ledger.counts().collect();
    let tick = |write: &WriteSpec| (write.at.value / context.timing.tick_s()).round() as u64;
    let mut writes: Vec<_> = firmware.writes.iter().collect();
    writes.sort_by_key(|write| tick(write));
    let mut total_na = vec![(0, census.ledger.total_na())];
    for together in writes.chunk_by(|a, b| tick(a) == tick(b)) {
        together.iter().try_for_each(|write| census.write(write))?;
        total_na.push((tick(together[0]), census.ledger.total_na()));
        most.iter_mut().zip(census.ledger.counts()).for_each(|(most, now)| *most = now.max(*most));
    }
    let fullest = most.iter().enumerate().rev().max_by_key(|&(_, need)| need);
    if let Some((core, need)) = fullest.filter(|&(_, &need)| need > Resource::Biases.capacity(chip))
        && let Some(largest) = census.ledger.biases[core].iter().max_by_key(|bias| bias.count)
    {
        return Err(Resource::Biases.refuse_in(&largest.origin, core, &need.to_string(), chip));
    }
    Ok(Biases { by_core: census.ledger.biases, most, total_na })
}

/// Whom a setting is for, and from when.
#[derive(Clone)]
struct Reach {
    population: usize,
    members: Range<usize>,
    at_s: Option<f64>,
}

impl Census<'_> {
    fn population(&mut self, index: usize) -> Result<()> {
        let (firmware, population) = (self.context.firmware, &self.context.firmware.populations[index]);
        let Some((spec, scale)) = population.neurons().zip(self.scales[index].clone()) else { return Ok(()) };
        let all = Reach { population: index, members: 0..population.size() as usize, at_s: None };
        for (dpi, [i_tau, i_gain, reversal]) in spec.dpis.iter().zip(DPI_NAMES) {
            let settings = dpi.draw(population.size(), self.context.seed)?;
            let currents: Vec<_> = settings.iter().filter_map(|dpi| dpi.currents(&firmware.chip)).collect();
            for (which, (name, first)) in
                [i_tau, i_gain].into_iter().zip(currents.first().into_iter().flatten()).enumerate()
            {
                let values = currents.iter().map(|pair| pair[which].value).collect();
                self.of_neurons(&all, name, &first.origin, (values, true));
            }
            if let Some(level) = &dpi.reversal {
                self.of_neurons(&all, reversal, &level.origin, as_held(&[level.value], &scale.held_level()));
            }
        }
        // A level that the firmware leaves to follow another is that one's bias.
        let is_own = |spread: &&Spread, key| spread.origin.key().ends_with(key);
        let registers = [
            (Register::Threshold, spec.threshold.as_ref()),
            (Register::Reset, Some(&spec.reset).filter(|it| is_own(it, ".reset"))),
            (Register::Rest, Some(&spec.rest).filter(|it| is_own(it, ".rest"))),
            (Register::Barrier, spec.barrier.as_ref()),
            (Register::Refractory, Some(&spec.refractory)),
            (Register::Leak, Some(&spec.leak)),
            (Register::Noise, Some(&spec.noise)),
        ];
        for (register, spread) in registers {
            spread.map_or(Ok(()), |spread| self.written(&all, Written::Register(register), spread, &scale))?;
        }
        self.written(&all, Written::Bias(spec.bias.0), &spec.bias.1, &scale)?;
        if is_own(&&spec.leak_reversal, ".leak_reversal") {
            self.drawn(&all, "leak reversal", &spec.leak_reversal, &scale.held_level())?;
        }
        if let Some(tau) = &spec.tau {
            self.drawn(&all, "tau", tau, &decay_format(scale.timing))?;
        }
        Ok(())
    }

    fn projection(&mut self, index: usize) {
        let (spec, dac) = (&self.context.firmware.projections[index], &self.projections[index].dac);
        let unit = dac.asked_na.unwrap_or(dac.step_in(1));
        self.of_banks(index, "DAC unit", &dac.step, None, (vec![unit], dac.asked_na.is_some()));
        if !self.context.firmware.populations[spec.from].kind().is_binary() {
            self.pulse(index, &dac.pulse, None);
        }
        if let Some((plastic, format)) = spec.plastic.as_ref().zip(self.scales[spec.to].as_ref().map(Scale::held_level))
        {
            for (name, level) in [("stop band", &plastic.stop_band), ("feedback", &plastic.feedback)] {
                self.of_banks(index, name, level, None, as_held(&[level.value], &format));
            }
        }
    }

    fn write(&mut self, write: &WriteSpec) -> Result<()> {
        let at_s = Some(write.at.value);
        match &write.change {
            Change::Bank { projection, pulse, .. } => pulse.iter().for_each(|it| self.pulse(*projection, it, at_s)),
            Change::Values { population, members, values } => {
                let Some(scale) = self.scales[*population].clone() else { return Ok(()) };
                let reach =
                    Reach { population: *population, members: members.start as usize..members.end as usize, at_s };
                values.iter().try_for_each(|(written, spread)| self.written(&reach, *written, spread, &scale))?;
            }
        }
        Ok(())
    }

    fn pulse(&mut self, projection: usize, width: &Setting, at_s: Option<f64>) {
        let held = as_held(&[width.value], &pulse_format(&self.context.firmware.chip));
        self.of_banks(projection, "pulse width", width, at_s, held);
    }

    fn written(&mut self, reach: &Reach, written: Written, spread: &Spread, scale: &Scale) -> Result<()> {
        let register = match written {
            Written::Register(register) => register,
            Written::Bias(form) => {
                let values = scale.bias_values(form, spread, reach.members.clone(), self.context.seed)?;
                self.of_neurons(reach, "bias", &spread.origin, as_held(&values, &scale.held_bias(form)));
                return Ok(());
            }
            Written::Level => return Ok(()),
        };
        let name = match register {
            Register::Threshold => "threshold",
            Register::Reset => "reset",
            Register::Barrier => "barrier",
            Register::Rest => "rest",
            Register::Refractory => "refractory",
            Register::Leak => "leak",
            Register::Bias => "bias",
            Register::Noise => "noise",
            Register::Potential => return Ok(()),
        };
        self.drawn(reach, name, spread, &scale.register(register))
    }

    fn drawn(&mut self, reach: &Reach, name: &'static str, spread: &Spread, format: &Format) -> Result<()> {
        let values = spread.draw(if spread.is_fixed() { 1 } else { reach.members.len() as u32 }, self.context.seed)?;
        self.of_neurons(reach, name, &spread.origin, as_held(&values, format));
        Ok(())
    }

    fn of_neurons(
        &mut self,
        reach: &Reach,
        name: &'static str,
        origin: &Origin,
        (values, is_current): (Vec<f64>, bool),
    ) {
        let (firmware, Reach { population, members, at_s }) = (self.context.firmware, reach.clone());
        let (spec, addresses) = (&firmware.populations[population], &self.context.placement.addresses[population]);
        let core = |address: &Address| CoreId((address.0 / firmware.chip.geometry.neurons_per_core) as u16);
        let (owner, cores) = ((&*spec.name, &spec.origin), &addresses.iter().map(core).collect::<Vec<_>>());
        self.ledger.set(Demand { owner, name, origin, at_s, cores, members, values, is_current });
    }

    fn of_banks(
        &mut self,
        index: usize,
        name: &'static str,
        setting: &Setting,
        at_s: Option<f64>,
        (values, is_current): (Vec<f64>, bool),
    ) {
        let (projection, origin) = (&self.projections[index], &setting.origin);
        let (owner, cores) =
            ((&*projection.name, &projection.origin), &projection.banks.iter().map(|bank| bank.0).collect::<Vec<_>>());
        self.ledger.set(Demand { owner, name, origin, at_s, cores, members: 0..cores.len(), values, is_current });
    }
}

/// Values as nanoamperes and `true`, if their register stands for a current, and otherwise as its integers.
fn as_held(values: &[f64], format: &Format) -> (Vec<f64>, bool) {
    let held = |&value: &f64| format.asked_na(value).unwrap_or_else(|| format.law.encode(value).round());
    (values.iter().map(held).collect(), format.current.is_some())
}
