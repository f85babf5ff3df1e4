//! Who connects to whom.

use crate::firmware::contacts::Contact;
use crate::firmware::convolution::Convolution;
use crate::firmware::delay::Delay;
use crate::firmware::projection::{Pattern, ProjectionSpec};
use crate::random::{Random, Seed};
use crate::spread::Distribution;
use crate::{Firmware, Shape};

/// Draws one projection's contacts, a source at a time. A source gets the same ones however often it is asked.
#[derive(Clone)]
pub(crate) struct Sampler<'a> {
    pub spec: &'a ProjectionSpec,
    from: Shape,
    to: Shape,
    seed: Seed,
    tick_s: f64,
    /// Of the delays drawn so far, the one that rounding moved furthest: as drawn and as rounded, in seconds.
    pub worst_delay: [f64; 2],
}

impl<'a> Sampler<'a> {
    pub fn new(spec: &'a ProjectionSpec, firmware: &Firmware, seed: Seed, tick_s: f64) -> Self {
        let [from, to] = [spec.from, spec.to].map(|population| firmware.populations[population].shape);
        Self { spec, from, to, seed: seed.named(spec.origin.key()), tick_s, worst_delay: [0.0; 2] }
    }

    pub fn sources(&self) -> u32 {
        self.from.size()
    }

    /// Replaces `contacts` with those of one source, in order of delay and then target. Weights are as written.
    pub fn draw(&mut self, member: u32, contacts: &mut Vec<Contact>) {
        let (spec, seed) = (self.spec, self.seed.numbered(member.into()));
        let (source, mut random) = (spec.stand_ins.get(member as usize).copied().unwrap_or(member), seed.stream());
        contacts.clear();
        self.connect(source, &mut random, contacts);
        if spec.skips_self {
            contacts.retain(|contact| contact.target != source);
        }
        if !spec.pattern.lists_weights() {
            contacts.iter_mut().for_each(|contact| contact.weight *= spec.weight.draw(&mut random));
        }
        if let Some(Delay::Drawn(distribution, _)) = spec.delay {
            self.draw_delays(distribution, seed.named("delay").stream(), contacts);
        }
        if spec.delay.is_some() {
            contacts.sort_by_key(|contact| contact.delay_ticks);
        }
    }

    /// Adds the source's targets, rising. Unless the pattern lists weights, each has its number of contacts as its weight.
    fn connect(&self, source: u32, random: &mut Random, contacts: &mut Vec<Contact>) {
        let (from, to) = (self.from, self.to);
        let contact = |target| Contact { source, target, weight: 1.0, delay_ticks: 0 };
        match self.spec.pattern {
            Pattern::OneToOne => contacts.push(contact(source)),
            Pattern::AllToAll => contacts.extend((0..to.size()).map(contact)),
            Pattern::Random { probability } => scatter(probability, to.size(), random, |at| contacts.push(contact(at))),
            Pattern::Gaussian { probability, spread } => {
                let (place, plane) = (from.locate(source), from.plane());
                let centre = [0, 1].map(|axis| (f64::from(place[axis]) + 0.5) / f64::from(plane[axis]));
                let mut targets: Vec<_> =
                    (0..gaussian_draws(probability, to)).map(|_| near(centre, spread, to, random)).collect();
                targets.sort_unstable();
                let repeats = targets.chunk_by(u32::eq);
                contacts.extend(repeats.map(|same| Contact { weight: same.len() as f64, ..contact(same[0]) }));
            }
            Pattern::Explicit(ref all) => {
                let own = all[all.partition_point(|contact| contact.source < source)..].iter();
                contacts.extend(own.take_while(|contact| contact.source == source));
            }
            Pattern::Convolution(ref kernel) => convolve(kernel, source, from, contacts),
        }
    }

    fn draw_delays(&mut self, distribution: Distribution, mut random: Random, contacts: &mut [Contact]) {
        for contact in contacts {
            let drawn_s = distribution.draw(&mut random).clamp(0.0, distribution.reach());
            contact.delay_ticks = delay_ticks(drawn_s, self.tick_s) as u32;
            let rounded_s = f64::from(contact.delay_ticks) * self.tick_s;
            if (rounded_s - drawn_s).abs() > (self.worst_delay[1] - self.worst_delay[0]).abs() {
                self.worst_delay = [drawn_s, rounded_s];
            }
        }
    }
}

/// The whole ticks nearest to a delay.
pub(super) fn delay_ticks(seconds: f64, tick_s: f64) -> f64 {
    (seconds / tick_s).round()
}

/// The contacts that each source of a Gaussian projection makes.
pub(super) fn gaussian_draws(probability: f64, to: Shape) -> u32 {
    (probability * f64::from(to.size())).round() as u32
}

/// Takes each target with `probability`. The gaps are geometric, so the cost follows the synapses and not the pairs.
fn scatter(probability: f64, targets: u32, random: &mut Random, mut take: impl FnMut(u32)) {
    if probability == 0.0 {
        return;
    }
    let mean_gap = -1.0 / libm::log1p(-probability);
    let mut next = 0u32;
    loop {
        next = next.saturating_add((random.exponential() * mean_gap) as u32);
        if next >= targets {
            return;
        }
        take(next);
        next += 1;
    }
}

/// The member whose cell of the unit torus holds a point drawn around `centre`, in any channel.
fn near(centre: [f64; 2], spread: f64, to: Shape, random: &mut Random) -> u32 {
    let (offset, [width, height]) = (random.normal_pair(), to.plane());
    let cell = |axis: usize, cells: u32| {
        let unwrapped = ((centre[axis] + spread * offset[axis]) * f64::from(cells)).floor() as i64;
        unwrapped.rem_euclid(cells.into()) as u32
    };
    let channel = if to.channels() > 1 { random.below(to.channels()) } else { 0 };
    (channel * height + cell(1, height)) * width + cell(0, width)
}

/// Adds the targets whose windows cover `source`, rising.
fn convolve(kernel: &Convolution, source: u32, from: Shape, contacts: &mut Vec<Contact>) {
    let ([x, y, channel], [across, down], [inputs, outputs]) =
        (from.locate(source), kernel.slides, kernel.group_channels);
    let (columns, first_output): (Vec<_>, _) = (across.listeners(x).collect(), channel / inputs * outputs);
    for output in first_output..first_output + outputs {
        let pair = output as usize * inputs as usize + (channel % inputs) as usize;
        let window = if kernel.weights.len() > kernel.window() { pair * kernel.window() } else { 0 };
        for (row, tap_row) in down.listeners(y) {
            for &(column, tap_column) in &columns {
                let tap = window + tap_row as usize * across.taps as usize + tap_column as usize;
                let weight = kernel.weights.get(tap).copied().unwrap_or(1.0);
                if weight != 0.0 || kernel.keeps_zeros {
                    let target = (output * down.targets + row) * across.targets + column;
                    let delay_ticks = kernel.delays.get(tap).copied().unwrap_or(0);
                    contacts.push(Contact { source, target, weight, delay_ticks });
                }
            }
        }
    }
}
