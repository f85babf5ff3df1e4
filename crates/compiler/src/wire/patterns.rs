//! Who connects to whom.

use crate::firmware::projection::{Pattern, ProjectionSpec};
use crate::random::{Random, Seed};
use crate::{Firmware, Shape};

/// Replaces `contacts` with the targets of one source, rising, each with its weight as written.
pub(super) fn draw(
    spec: &ProjectionSpec,
    firmware: &Firmware,
    source: u32,
    seed: Seed,
    contacts: &mut Vec<(u32, f64)>,
) {
    let [from, to] = [spec.from, spec.to].map(|population| firmware.populations[population].shape);
    let (source, mut random) = (spec.stand_ins.get(source as usize).copied().unwrap_or(source), seed.stream());
    contacts.clear();
    match spec.pattern {
        Pattern::OneToOne => contacts.push((source, 1.0)),
        Pattern::AllToAll => contacts.extend((0..to.size()).map(|target| (target, 1.0))),
        Pattern::Random { probability } => scatter(probability, to.size(), &mut random, contacts),
        Pattern::Gaussian { probability, spread } => {
            let centre = [(source % from.width(), from.width()), (source / from.width(), from.height())]
                .map(|(cell, cells)| (f64::from(cell) + 0.5) / f64::from(cells));
            let mut targets: Vec<_> =
                (0..gaussian_draws(probability, to)).map(|_| near(centre, spread, to, &mut random)).collect();
            targets.sort_unstable();
            contacts.extend(targets.chunk_by(u32::eq).map(|same| (same[0], same.len() as f64)));
        }
        Pattern::Explicit(ref all) => {
            let own = all[all.partition_point(|contact| contact.source < source)..].iter();
            contacts.extend(
                own.take_while(|contact| contact.source == source).map(|contact| (contact.target, contact.weight)),
            );
        }
    }
    if spec.skips_self {
        contacts.retain(|&(target, _)| target != source);
    }
    if !matches!(spec.pattern, Pattern::Explicit(_)) {
        contacts.iter_mut().for_each(|(_, count)| *count *= spec.weight.draw(&mut random));
    }
}

/// The contacts that each source of a Gaussian projection makes.
pub(super) fn gaussian_draws(probability: f64, to: Shape) -> u32 {
    (probability * f64::from(to.size())).round() as u32
}

/// Takes each target with `probability`. The gaps are geometric, so the cost follows the synapses and not the pairs.
fn scatter(probability: f64, targets: u32, random: &mut Random, contacts: &mut Vec<(u32, f64)>) {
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
        contacts.push((next, 1.0));
        next += 1;
    }
}

/// The member whose cell of the unit torus holds a point drawn around `centre`.
fn near(centre: [f64; 2], spread: f64, to: Shape, random: &mut Random) -> u32 {
    let offset = random.normal_pair();
    let cell = |axis: usize, cells: u32| {
        let unwrapped = ((centre[axis] + spread * offset[axis]) * f64::from(cells)).floor() as i64;
        unwrapped.rem_euclid(cells.into()) as u32
    };
    cell(1, to.height()) * to.width() + cell(0, to.width())
}
