//! Who reaches whom, and how strongly.

use spikewright_compiler::{BalancedPair, Program};
use spikewright_report::{grouped, significant};

use crate::finding::{Finding, percent};
use crate::network::{onto, registers, volley};
use crate::rules::Rule;

/// The share of packet copies that may go to cores with no row for them.
const MAX_STRAY_COPIES: f64 = 0.25;

pub(super) fn routing(program: &Program) -> Option<Finding> {
    let image = &program.image;
    let copies: usize = image.routes.rectangles.iter().map(|rectangle| rectangle.area()).sum();
    let wanted: usize = image.cores.iter().map(|core| core.rows.chunk_by(|a, b| a.source == b.source).count()).sum();
    let share = (copies - wanted) as f64 / copies.max(1) as f64;
    let message = format!(
        "with {} routes a source, {} of {} copies ({}) go to cores that have no synapse for them",
        program.chip.capacity.routes,
        grouped((copies - wanted) as u64),
        grouped(copies as u64),
        percent(share),
    );
    let remedy = "`place` each source's targets side by side, or raise the chip's `mesh.routes_per_source`";
    (share > MAX_STRAY_COPIES).then(|| Finding::new(Rule::Routing, "the route table", message, remedy).warning())
}

pub(super) fn unreached(program: &Program) -> impl Iterator<Item = Finding> {
    let mut is_reached: Vec<_> = (0..program.populations.len()).map(|index| is_source(program, index)).collect();
    let wired = || program.projections.iter().filter(|projection| projection.synapses > 0);
    while let Some(next) = wired().find(|projection| is_reached[projection.from] && !is_reached[projection.to]) {
        is_reached[next.to] = true;
    }
    program.populations.iter().zip(is_reached).filter(|(_, is_reached)| !is_reached).map(|(population, _)| {
        let message =
            format!("no input, bias, noise or stimulus reaches `{}`, directly or through others", population.name);
        let remedy = "add a projection or a stimulus to it, or remove it";
        Finding::about(Rule::Unreached, (&population.name, &population.origin), message, remedy)
    })
}

/// Whether a population can be active with no spike from another.
fn is_source(program: &Program, index: usize) -> bool {
    let population = &program.populations[index];
    let mut slots = population.addresses.iter().filter_map(|&address| program.slot(address));
    let fires_unaided = slots.any(|(core, slot)| {
        let memory = &program.image.cores[core.index()];
        let it = &memory.registers[slot];
        memory.neurons[slot].potential >= it.threshold || it.leak_rate > 0 && it.leak_reversal >= it.threshold
    });
    population.kind.is_input() || program.is_driven(index) || fires_unaided
}

/// Eq. 24 of Tian, Li, Huang and Wu: `f_E / f_I > w_EI / w_II > w_EE / w_IE`.
///
/// Its first half is linear in `f`. So if each source of drive meets it, any mixture does; if none does, no mixture does.
pub(super) fn balance_condition(program: &Program, pair: &BalancedPair) -> Option<Finding> {
    let [e, i] = pair.populations;
    let [[ee, ei], [ie, ii]] = [e, i].map(|to| [coupling(program, e, to), -coupling(program, i, to)]);
    let outside = (0..program.populations.len()).filter(|from| !pair.populations.contains(from));
    let mut drives: Vec<_> = outside
        .map(|from| (format!("`{}`", program.populations[from].name), [e, i].map(|to| coupling(program, from, to))))
        .collect();
    drives.push(("the bias".to_owned(), [e, i].map(|to| net_bias(program, to))));
    drives.retain(|(_, drive)| *drive != [0.0; 2]);
    let wrong: Vec<_> = drives.iter().filter(|(_, [f_e, f_i])| f_e * ii <= f_i * ei).collect();

    let ratio = |a: f64, b: f64| significant(a / b, 4);
    let (cause, remedy, is_certain) = if [ei, ie, ii].iter().any(|&w| w <= 0.0) || ee < 0.0 {
        let cause = "a projection between or within them is missing, or has the wrong sign".to_owned();
        (cause, "connect the pair both ways, and the inhibitory population to itself", true)
    } else if ei * ie <= ee * ii {
        let cause =
            format!("w_EI / w_II is {}, and must exceed w_EE / w_IE, which is {}", ratio(ei, ii), ratio(ee, ie));
        (cause, "weaken the excitatory population's excitation of itself, or strengthen its inhibition", true)
    } else if drives.is_empty() {
        ("nothing drives them from outside".to_owned(), "add a stimulus or an input", true)
    } else {
        let (source, [f_e, f_i]) = wrong.first()?;
        let cause = format!(
            "f_E / f_I from {source} is {}, and must exceed w_EI / w_II, which is {}",
            ratio(*f_e, *f_i),
            ratio(ei, ii)
        );
        (cause, "drive the excitatory population more, or the inhibitory one less", wrong.len() == drives.len())
    };
    let [e, i] = pair.populations.map(|index| &program.populations[index].name);
    let message = format!("`{e}` and `{i}` cannot balance: {cause}");
    Some(Finding::about(Rule::BalanceCondition, (e, &pair.origin), message, remedy).error_if(is_certain))
}

/// How far the mean membrane of `to` moves, in LSB, if every member of `from` fires once.
fn coupling(program: &Program, from: usize, to: usize) -> f64 {
    onto(program, to).filter(|it| it.from == from).flat_map(|it| volley(program, it)).sum()
}

/// The mean bias less the constant leak, in LSB a tick.
fn net_bias(program: &Program, index: usize) -> f64 {
    let population = &program.populations[index];
    let leaks: f64 = registers(program, population).map(|it| f64::from(it.leak)).sum();
    program.mean_bias(index) - leaks / population.addresses.len() as f64
}
