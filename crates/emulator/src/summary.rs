//! A run in a few lines, and as JSON.

use std::fmt;

use serde_json::{Map, Value, json};
use spikewright_command::text::{columns, si};
use spikewright_command::{Outcome, stamped};
use spikewright_compiler::SheetProbe;
use spikewright_report::{grouped, significant};

use crate::energy::Energy;
use crate::input::write_assumptions;
use crate::packets::Packets;
use crate::probes::{SheetTrace, columns as probe_columns};
use crate::result::{Activity, Run, RunInternals};
use crate::stretching;

/// The object of a run's `summary.json`, without its warnings and its version.
pub fn summary_json(run: &Run) -> Value {
    let (counters, program, (worst, mean)) = (&run.state.counters, &run.program, run.latency_cycles());
    let population = |(index, Activity { name, shape, counts, spikes, rate_hz }): (usize, &Activity)| {
        let entry = json!({
            "index": index,
            "shape": shape,
            "neurons": counts.len(),
            "spikes": spikes,
            "rate_hz": rate_hz,
            "dropped": run.dropped(index).iter().sum::<u64>(),
            "left_out": run.left_out.contains(name),
        });
        (name.clone(), entry)
    };
    let probes = program.probes.iter().map(|probe| (probe.name.clone(), json!({"columns": probe_columns(probe)})));
    let sheet_probe = |probe: &SheetProbe| {
        let (SheetTrace { name, shape, every_s, .. }, watched) =
            (SheetTrace::new(program, probe), &program.populations[probe.population]);
        let (frames, unit) = (run.ticks / probe.every_ticks, watched.membrane.map(|it| it.dimension.unit()));
        (name, json!({"population": watched.name, "shape": shape, "every_s": every_s, "frames": frames, "unit": unit}))
    };
    let plastic = program.projections.iter().filter(|projection| projection.plastic);
    let learned = plastic.map(|it| (it.name.clone(), json!({"step": it.step, "unit": it.dimension.unit()})));
    let names = || program.projections.iter().map(|projection| projection.name.clone());
    let Packets { sent, delivered, in_flight, late, dropped } = run.packets;
    json!({
        "firmware": run.name,
        "chip": program.chip.name,
        "seed": program.seed,
        "chip_seed": program.chip_seed,
        "corner": program.chip.corner,
        "clock_hz": program.chip.clock_hz,
        "cycles": run.cycles,
        "ticks": run.ticks,
        "chip_seconds": run.chip_seconds,
        "run_seconds": run.run_seconds,
        "resumed_at_tick": run.resumed_at_tick,
        "digest": run.digest,
        "synaptic_events": run.synaptic_events,
        "input": {
            "events": counters.port.pixel_spikes,
            "address_events": counters.port.camera_events,
            "assumptions": run.assumptions,
        },
        "populations": run.populations.iter().enumerate().map(population).collect::<Map<_, _>>(),
        "packets": {"sent": sent, "delivered": delivered, "in_flight": in_flight, "late": late, "dropped": dropped},
        "latency_cycles": {"mean": mean, "worst": worst},
        "saturations": {
            "membrane": counters.total(|core| core.saturations.membrane),
            "dpi": counters.total(|core| core.saturations.dpi),
        },
        "weight_updates": counters.total(|core| core.synapses.weight_updates),
        "stretched": {
            "pulses": counters.total(|core| core.synapses.stretched),
            "shares": names().zip(stretching::shares(run).into_iter().map(Value::from)).collect::<Map<_, _>>(),
        },
        "zeroed_weights": names().zip(program.projections.iter().map(|it| it.zeroed.into())).collect::<Map<_, _>>(),
        "energy": Energy::of(run).json(),
        "probes": probes.collect::<Map<_, _>>(),
        "sheet_probes": program.sheet_probes.iter().map(sheet_probe).collect::<Map<_, _>>(),
        "learned": learned.collect::<Map<_, _>>(),
    })
}

impl Outcome for Run {
    fn to_json(&self) -> String {
        stamped(summary_json(self), &self.warnings)
    }

    fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl fmt::Display for Run {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (chip_time, run_time) = (si(self.chip_seconds, "s"), significant(self.run_seconds, 3));
        let (ticks, cycles) = (grouped(self.ticks), grouped(self.cycles));
        writeln!(
            out,
            "Ran {} on {} for {chip_time} ({ticks} ticks, {cycles} cycles) in {run_time} s.\n",
            self.name, self.program.chip.name
        )?;
        let row = |it: &Activity| {
            [it.name.clone(), grouped(it.counts.len() as u64), grouped(it.spikes), significant(it.rate_hz, 4)]
        };
        columns(out, ["Population", "Neurons", "Spikes", "Rate (Hz)"], self.populations.iter().map(row))?;
        writeln!(out)?;
        if let Some(source) = &self.source {
            let port = &self.state.counters.port;
            writeln!(out, "  Input     {source}")?;
            writeln!(
                out,
                "            {} pixel spikes made {} address events",
                grouped(port.pixel_spikes),
                grouped(port.camera_events)
            )?;
        }
        let [sent, delivered, late, dropped] =
            [self.packets.sent, self.packets.delivered, self.packets.late, self.packets.dropped].map(grouped);
        writeln!(out, "  Packets   {sent} sent, {delivered} copies delivered, {late} late, {dropped} dropped")?;
        let ((worst, mean), period) = (self.latency_cycles(), grouped(self.program.image.tick_cycles.into()));
        writeln!(
            out,
            "  Latency   {} cycles on average and {} at worst, in a tick of {period}",
            significant(mean, 3),
            grouped(worst)
        )?;
        writeln!(out, "  Synapses  {} events", grouped(self.synaptic_events))?;
        if self.program.projections.iter().any(|projection| projection.plastic) {
            let updates = self.state.counters.total(|core| core.synapses.weight_updates);
            writeln!(out, "  Learning  {} weight updates", grouped(updates))?;
        }
        if self.resumed_at_tick > 0 {
            writeln!(out, "  Resumed   at tick {}", grouped(self.resumed_at_tick))?;
        }
        if let Some(corner) = &self.program.chip.corner {
            writeln!(out, "  Corner    {corner}")?;
        }
        if let Some(seed) = self.program.chip_seed {
            writeln!(out, "  Mismatch  chip seed {seed}")?;
        }
        writeln!(out, "  Digest    {}", self.digest)?;
        write_assumptions(out, &self.assumptions)?;
        match &self.out {
            Some(folder) => writeln!(out, "\nThe report is {}", folder.join("report.html").display()),
            None => writeln!(out, "\nAdd --out DIR for a report and the spikes."),
        }
    }
}
