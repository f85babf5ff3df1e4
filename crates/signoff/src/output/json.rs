//! The object that `--json` prints.

use serde_json::{Map, Value, json};
use spikewright_chip::Position;
use spikewright_compiler::Fault;
use spikewright_emulator::{Run, RunInternals, summary_json};

use crate::chips::{Chip, Yield};
use crate::corners::{self, Corner};
use crate::finding::{Finding, Leave};
use crate::load::SIDES;
use crate::margins::{LatencyBound, Margins};
use crate::mutants::Fate;
use crate::record::{Input, VERSION};
use crate::rules::Rule;
use crate::running::{Fabric, Reading};
use crate::verdict::Check;

impl Check {
    pub(crate) fn json(&self) -> Value {
        let (run, rules) = (self.trial.as_ref().map(|trial| &trial.run), Rule::ALL.iter());
        let worst_for = |index| corners::worst_for(self.corners.as_deref()?, index);
        let fabric = run.map(Fabric::of);
        let waiver = |it: &Leave| json!({"rule": it.rule.name(), "only": it.only, "fault": it.fault.map(Fault::name), "reason": it.reason, "place": it.place});
        json!({
            "passed": self.passed,
            "firmware": self.name,
            "findings": self.findings.iter().map(finding).collect::<Vec<_>>(),
            "placeholder_limits": run.map(|run| run.program().chip.placeholder_limits()),
            "suggestion": self.suggestion,
            "rules": rules.map(|&rule| (rule.name().to_owned(), self.status(rule).into())).collect::<Map<_, _>>(),
            "waivers": self.waivers.iter().map(waiver).collect::<Vec<_>>(),
            "expectations": self.readings().iter().enumerate().map(|(index, it)| reading(it, worst_for(index))).collect::<Vec<_>>(),
            "fabric": fabric.as_ref().zip(run).map(|(fabric, run)| load(fabric, run)),
            "yield": self.chips.as_ref().map(|chips| across(chips, self.readings())),
            "corners": self.corners.as_ref().map(|all| all.iter().map(corner).collect::<Vec<_>>()),
            "worst_corner": self.corners.as_deref().and_then(corners::worst).map(|corner| &corner.name),
            "margins": self.margins.as_ref().zip(fabric.as_ref()).map(|(margins, fabric)| limits(margins, fabric)),
            "mutants": self.mutants.as_ref().map(|fates| fates.iter().map(|it| self.mutant(it)).collect::<Vec<_>>()),
            "run": run.map(summary_json),
            "record": self.record_json(),
        })
    }

    fn record_json(&self) -> Value {
        let (record, chips) = (&self.record, self.chips.iter().flat_map(|chips| &chips.chips));
        let input = |it: &Input| json!({"file": it.name, "bytes": it.bytes, "sha256": it.sha256});
        json!({
            "version": VERSION,
            "inputs": record.inputs.iter().map(input).collect::<Vec<_>>(),
            "inputs_hash": record.inputs_hash(),
            "image_hash": record.image_hash,
            "options": record.options,
            "corners": self.corners.iter().flatten().map(|corner| &corner.name).collect::<Vec<_>>(),
            "chip_seeds": chips.map(|chip| chip.seed).collect::<Vec<_>>(),
            "mutants": self.mutants.iter().flatten().map(|fate| fate.mutant.name()).collect::<Vec<_>>(),
            "waivers": self.waivers.iter().map(Leave::scope).collect::<Vec<_>>(),
            "settings": record.settings,
        })
    }

    fn mutant(&self, fate: &Fate) -> Value {
        json!({
            "name": fate.mutant.name(),
            "caught": fate.is_caught(),
            "part": fate.mutant.part,
            "fault": fate.mutant.fault.name(),
            "caught_by": fate.caught_by,
            "waived": self.status_of(fate) == "waived",
            "expectation": fate.expectation,
        })
    }
}

fn finding(Finding { rule, severity, message, place, remedy, waiver, .. }: &Finding) -> Value {
    json!({"rule": rule, "severity": severity.name(), "message": message, "place": place, "remedy": remedy, "waiver": waiver})
}

fn reading(it: &Reading, worst_corner: Option<&Corner>) -> Value {
    let values = [it.value.as_ref().ok().copied(), it.min, it.max];
    let [value, min, max] = values.map(|value| value.map(|value| it.si(value)));
    json!({
        "measure": it.name,
        "label": it.label,
        "population": it.population,
        "unit": it.unit(),
        "value": value,
        "min": min,
        "max": max,
        "passed": it.passed(),
        "worst_corner": worst_corner.map(|corner| &corner.name),
        "judged": it.is_judged,
    })
}

/// The packets that each link between two routers, from a router into its core, and from the port has carried.
fn links(run: &Run) -> Vec<Value> {
    let (geometry, counters) = (&run.program().image.geometry, &run.state().counters);
    let link = |from: Value, to: &str, packets: u64| json!({"from": from, "to": to, "packets": packets});
    let mut links = Vec::new();
    for (id, router) in geometry.core_ids().zip(&counters.routers) {
        let Position { x, y } = geometry.position(id);
        let exists = [y > 0, x + 1 < geometry.width, y + 1 < geometry.height, x > 0, true];
        let sides = (0..SIDES.len()).filter(|&side| exists[side]);
        links.extend(sides.map(|side| link(json!([x, y]), SIDES[side], router.transfers[side])));
    }
    let entries = counters.port.entries.iter().enumerate();
    links.extend(entries.map(|(row, &packets)| link("port".into(), &format!("row {row}"), packets)));
    links
}

fn load(fabric: &Fabric, run: &Run) -> Value {
    let fifos = fabric
        .fifos
        .iter()
        .map(|it| (it.name.to_owned(), json!({"high_water": it.high_water, "depth": it.depth, "place": it.place})));
    json!({
        "slack_cycles": fabric.slack_cycles,
        "latency_slack_cycles": fabric.latency_slack_cycles,
        "busiest": {"block": fabric.busiest.0, "load": fabric.busiest.1, "population": fabric.busiest_source},
        "links": links(run),
        "fifos": fifos.collect::<Map<_, _>>(),
    })
}

fn across(chips: &Yield, readings: &[Reading]) -> Value {
    let chip = |chip: &Chip| {
        let values = chip.values.iter().zip(readings).map(|(value, reading)| value.map(|value| reading.si(value)));
        json!({
            "chip_seed": chip.seed,
            "passed": chip.passed(),
            "digest": chip.digest,
            "values": values.collect::<Vec<_>>(),
            "findings": chip.findings.iter().map(finding).collect::<Vec<_>>(),
        })
    };
    json!({
        "share": chips.share(),
        "interval": chips.interval(),
        "failing_seeds": chips.failing().map(|chip| chip.seed).collect::<Vec<_>>(),
        "chips": chips.chips.iter().map(chip).collect::<Vec<_>>(),
    })
}

fn corner(it: &Corner) -> Value {
    let values = it.readings.iter().map(|reading| reading.value.as_ref().ok().map(|&value| reading.si(value)));
    json!({
        "name": it.name,
        "passed": it.passed(),
        "values": values.collect::<Vec<_>>(),
        "findings": it.findings.iter().map(finding).collect::<Vec<_>>(),
        "yield": it.chips.as_ref().map(|chips| across(chips, &it.readings)),
    })
}

fn limits(margins: &Margins, fabric: &Fabric) -> Value {
    let depths = fabric.fifos.iter().zip(margins.depths).map(|(fifo, depth)| (fifo.name.to_owned(), depth.into()));
    json!({
        "slowest_clock_hz": margins.slowest_clock_hz,
        "clock_step_hz": margins.slowest_clock_hz - margins.failing_clock_hz,
        "tick_cycles": margins.tick_cycles,
        "fifo_depths": depths.collect::<Map<_, _>>(),
        "fifo_depths_pass_together": margins.depths_pass_together,
        "input_rate_factor": margins.input.map(|input| input.factor),
        "failing_input_rate_factor": margins.input.and_then(|input| input.failing_factor),
        "mean_load": fabric.busiest.1,
        "peak_load": margins.peak.load,
        "peak_block": margins.peak.block,
        "peak_time_s": margins.peak.time_s,
        "latency_bound": match &margins.latency_bound {
            LatencyBound::Cycles { cycles, input_events } => json!({"cycles": cycles, "input_events": input_events}),
            LatencyBound::Overloaded { block, load } => json!({"cycles": null, "overloaded": block, "load": load}),
            LatencyBound::Unknown => json!({"cycles": null}),
        },
    })
}
