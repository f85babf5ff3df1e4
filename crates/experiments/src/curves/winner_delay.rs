//! How often winner-take-all fails against synaptic delay, pulse width and the fabric's latency: Jin and Seung.

use spikewright_command::Result;
use spikewright_emulator::{RunInternals, Setup};
use spikewright_report::{Axis, Plot};

use super::measured;
use crate::experiment::Experiment;
use crate::findings::Findings;
use crate::lab::Lab;
use crate::traces::{average, greatest, share};
use crate::winner_take_all::Contest;

pub(crate) const EXPERIMENT: Experiment = Experiment {
    name: "winner-delay",
    firmware: "winner-take-all",
    claim: "Winner-take-all survives a lateness that is far below the interval between spikes (Jin and Seung 2002).",
    runs: (2 + 3 * TIMES_US.len()) * DRAWS,
    perform,
};

const DRAWS: usize = 100;
/// The delay, the pulse's width, or the time of a hop. The winner fires every 12 ms or so.
const TIMES_US: [u32; 4] = [40, 100, 300, 1000];
/// The strongest should win if it leads the next by this factor, as in `winner-take-all`.
const CLEAR_LEAD: f64 = 1.02;

/// What makes the spikes act later, in microseconds.
#[derive(Clone, Copy)]
enum Slowing {
    None,
    Delay(u32),
    Pulse(u32),
    Link(u32),
    /// The control, in which inhibition never acts.
    Never,
}

impl Slowing {
    fn apply(self, setup: Setup) -> Setup {
        match self {
            Self::None => setup,
            Self::Delay(us) => setup.with("projections.*.delay", format_args!("{us} us")),
            Self::Pulse(us) => setup.with("projections.*.pulse", format_args!("{us} us")),
            // Half the neurons lie one hop from the others, and a cycle is a microsecond.
            Self::Link(us) => {
                let setup = setup.with("chip.mesh.width", 2).with("populations.cells.place", "{ cores = [2, 1] }");
                setup.with("chip.clock", "1 MHz").with("chip.mesh.link_latency", us)
            }
            Self::Never => setup.with("projections.inhibition.enabled", false),
        }
    }
}

/// Shares of the draws.
#[derive(Clone, Copy)]
struct Point {
    /// The delay, the pulse's width, or the worst latency.
    time_us: f64,
    /// More than one neuron keeps firing.
    no_winner: f64,
    /// Of those with a clear lead: the strongest is not the only one left.
    wrong: f64,
    /// It takes more than the winner's first spike to silence the others.
    slow: f64,
}

fn measure(lab: &Lab<'_>, slowing: Slowing) -> Result<Point> {
    let draws = lab.each(0..DRAWS, |&draw| {
        let run = lab.run(slowing.apply(lab.trial(draw)))?;
        // Rivals that fire together can inhibit by more than the whole way to the reversal potential, as in a tie.
        lab.set_aside_dpi_saturations(&run);
        let time_us = match slowing {
            Slowing::Delay(us) | Slowing::Pulse(us) => us.into(),
            Slowing::None | Slowing::Never | Slowing::Link(_) => 1e6 * run.latency_cycles().0 as f64 / run.clock_hz(),
        };
        if matches!(slowing, Slowing::Link(_)) {
            lab.set_aside_late_packets(&run);
        }
        Ok((time_us, Contest::of(&run, 1.0)?))
    })?;
    let contests = || draws.iter().map(|(_, contest)| contest);
    Ok(Point {
        time_us: average(draws.iter().map(|&(time_us, _)| time_us)),
        no_winner: share(contests().map(|it| !it.has_winner)),
        wrong: share(contests().filter(|it| it.lead >= CLEAR_LEAD).map(|it| !it.strongest_wins)),
        slow: share(contests().map(|it| !it.ends_at_once)),
    })
}

fn perform(lab: &Lab<'_>) -> Result<Findings> {
    let curve =
        |kind: fn(u32) -> Slowing| TIMES_US.iter().map(|&us| measure(lab, kind(us))).collect::<Result<Vec<_>>>();
    let (usual, control) = (measure(lab, Slowing::None)?, measure(lab, Slowing::Never)?);
    let curves = [
        ("delay", curve(Slowing::Delay)?),
        ("pulse width", curve(Slowing::Pulse)?),
        ("fabric latency", curve(Slowing::Link)?),
    ];
    let [delay, pulse, link] = curves.each_ref().map(|(_, points)| points);

    let mut findings = Findings::default();
    findings.measure("wrong_share", usual.wrong, "0").at_most(0.01);
    findings.measure("wrong_share_100us_delay", delay[1].wrong, "near 0").at_most(0.1);
    findings.measure("wrong_share_100us_latency", link[1].wrong, "near 0").at_most(0.1);
    findings.measure("wrong_share_100us_pulse", pulse[1].wrong, "");
    findings.measure("wrong_share_1ms_delay", delay[3].wrong, "");
    findings.measure("wrong_share_1ms_latency", link[3].wrong, "");
    findings.measure("wrong_share_1ms_pulse", pulse[3].wrong, "");
    let all = curves.iter().flat_map(|(_, points)| points);
    findings.measure("worst_no_winner_share", greatest(all.map(|it| it.no_winner)), "");
    findings.measure("control_wrong_share", control.wrong, "1 without inhibition").at_least(0.99);

    let plot = |share: fn(&Point) -> f64| {
        let plot =
            Plot::new(Axis::new("Delay, width or latency (us)").log(), Axis::new("Share of draws").range(0.0, 1.0));
        curves.iter().fold(plot, |plot, (name, points)| {
            plot.series(measured(name, points.iter().map(|it| (it.time_us, share(it)))))
        })
    };
    findings.figure("The strongest fails to win", plot(|it| it.wrong), "Of the draws in which it leads by 2% or more.");
    findings.figure("One spike doesn't settle it", plot(|it| it.slow), "A rival fires after the winner's first spike.");
    Ok(findings)
}
