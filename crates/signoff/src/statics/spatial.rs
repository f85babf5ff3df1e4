//! The conditions on spread under which a balanced pair of sheets stays balanced at every place.
//!
//! By eq. 23 of Tian, Li, Huang and Wu, recurrence can only cancel a drive that is wider than itself. For that state to
//! be stable, excitation must also be at least as wide as inhibition.

use spikewright_compiler::{BalancedPair, Program, Projection};

use crate::finding::Finding;
use crate::network::onto;
use crate::rules::Rule;

/// A projection whose spread is known, with that spread.
type Spread<'a> = (&'a Projection, f64);

pub(super) fn balance_in_space(program: &Program, pair: &BalancedPair) -> Vec<Finding> {
    let [e, i] = pair.populations;
    let (mut narrow_drives, mut narrow_excitations) = (Vec::new(), Vec::new());
    for target in pair.populations {
        let spreads: Vec<Spread<'_>> = onto(program, target).filter_map(|it| Some((it, it.spread?))).collect();
        for (&a, &b) in spreads.iter().flat_map(|a| spreads.iter().map(move |b| (a, b))) {
            let [a_is_recurrent, b_is_recurrent] = [a, b].map(|(it, _)| pair.populations.contains(&it.from));
            // Without a Gaussian there are no places to balance at.
            if !is_gaussian(a) && !is_gaussian(b) {
                continue;
            } else if !a_is_recurrent && b_is_recurrent && a.1 <= b.1 {
                narrow_drives.push([a, b]);
            } else if (a.0.from, b.0.from) == (e, i) && a.1 < b.1 {
                narrow_excitations.push([a, b]);
            }
        }
    }
    let faults = [
        (narrow_drives, "must be wider than", "so fine detail in the input is not cancelled"),
        (narrow_excitations, "must be at least as wide as", "so activity breaks up into spots"),
    ];
    let [e, i] = pair.populations.map(|index| &program.populations[index].name);
    let finding = |(breaches, must, effect): (Vec<[Spread<'_>; 2]>, &str, &str)| {
        let breach @ [narrow, wide] = *breaches.iter().find(|it| is_certain(it)).or(breaches.first())?;
        let message =
            format!("`{e}` and `{i}` cannot balance at every place: {} {must} {} {effect}", named(narrow), named(wide));
        let remedy = format!("widen `{}`, or narrow `{}`", narrow.0.name, wide.0.name);
        Some(Finding::about(Rule::BalanceCondition, (e, &pair.origin), message, remedy).error_if(is_certain(&breach)))
    };
    faults.into_iter().filter_map(finding).collect()
}

fn is_gaussian((_, spread): Spread<'_>) -> bool {
    spread > 0.0 && spread.is_finite()
}

/// The paper's conditions are about Gaussians. With other patterns, or equal spreads, the outcome depends on the input.
fn is_certain(&[narrow, wide]: &[Spread<'_>; 2]) -> bool {
    is_gaussian(narrow) && is_gaussian(wide) && narrow.1 < wide.1
}

fn named((projection, spread): Spread<'_>) -> String {
    match spread.is_finite() {
        true => format!("`{}`, with a spread of {spread},", projection.name),
        false => format!("`{}`, which reaches everywhere,", projection.name),
    }
}
