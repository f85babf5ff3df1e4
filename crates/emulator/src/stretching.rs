//! Which projections lose spikes because those fall within the pulse of the one before.

use spikewright_compiler::Projection;
use spikewright_report::significant;

use crate::result::Run;

/// The share of a projection's spikes from which the user is told. On average each loses half its charge.
pub const NOTABLE_SHARE: f64 = 0.02;

/// For each projection, the share of its rows' spikes that only stretched a pulse.
///
/// The chip counts those for a whole core. Where projections share one, its count is divided among them as it would be if
/// their sources fired at random.
pub(crate) fn shares(run: &Run) -> Vec<f64> {
    shares_by(run, |_, _| 0.0)
}

/// Tells of each projection that loses a notable share.
pub(crate) fn warnings(run: &Run) -> Vec<String> {
    let notable = run.program.projections.iter().zip(shares(run)).filter(|&(_, share)| share > NOTABLE_SHARE);
    let warning = |(it, share): (&Projection, f64)| {
        let (percent, name) = (significant(100.0 * share, 2), &it.name);
        format!("about {percent}% of the spikes through `{name}` only stretched a pulse that was high, and lost charge")
    };
    notable.map(warning).collect()
}

/// The same as [`shares`], where `close(projection, source)` is how many of a source's spikes were seen to follow within a pulse.
pub fn shares_by(run: &Run, close: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    let (program, cores) = (&run.program, &run.state.counters.cores);
    if cores.iter().all(|core| core.synapses.stretched == 0) {
        return vec![0.0; program.projections.len()];
    }
    let tally = |(index, projection): (usize, &Projection)| {
        let mut tallies = vec![Tally::default(); cores.len()];
        let widest = program.pulse_widths(index).into_iter().map(|(_, cycles)| cycles).max().unwrap_or(0);
        for (core, row) in program.rows(index) {
            let source = program.image.cores[core.index()].rows[row].source;
            let (_, member) = program.locate(source).expect("a row's source is in a population");
            let spikes = run.populations[projection.from].counts[member] as f64;
            let duty = spikes * f64::from(widest - 1) / run.cycles as f64;
            let tally = &mut tallies[core.index()];
            tally.spikes += spikes;
            tally.seen += close(index, member);
            tally.by_chance += spikes * duty / (1.0 + duty);
        }
        tallies
    };
    let tallies: Vec<_> = program.projections.iter().enumerate().map(tally).collect();
    let mut stretched = vec![0.0; tallies.len()];
    for (core, counters) in cores.iter().enumerate() {
        let any_seen = tallies.iter().any(|it| it[core].seen > 0.0);
        let weight = |it: &Vec<Tally>| if any_seen { it[core].seen } else { it[core].by_chance };
        let per_weight =
            counters.synapses.stretched as f64 / tallies.iter().map(weight).sum::<f64>().max(f64::MIN_POSITIVE);
        for (sum, it) in stretched.iter_mut().zip(&tallies).filter(|(_, it)| weight(it) > 0.0) {
            *sum += (per_weight * weight(it)).min(it[core].spikes);
        }
    }
    let spikes = tallies.iter().map(|it| it.iter().map(|tally| tally.spikes).sum::<f64>());
    stretched.into_iter().zip(spikes).map(|(stretched, spikes)| stretched / spikes.max(1.0)).collect()
}

/// One projection's rows in one core.
#[derive(Clone, Copy, Default)]
struct Tally {
    spikes: f64,
    /// Those that were seen to come within a pulse, and those that would by chance.
    seen: f64,
    by_chance: f64,
}
