//! Link load and packet latency.

use spikewright_chip::counters::LatencyHistogram;
use spikewright_report::{Axis, Direction, Figure, MeshLoad, Page, Plot, Series, Table, grouped};

use crate::result::Run;

/// Adds the section on the fabric.
pub fn add(page: &mut Page, run: &Run) {
    let (counters, geometry) = (&run.state.counters, &run.program.image.geometry);
    let routers = counters.routers.iter().flat_map(|router| router.fifo_high_water).fold(0, u32::max);
    let cores = counters.cores.iter().map(|core| core.fifo_high_water).fold(0, u32::max);
    let mut table = Table::new(["FIFO", "Most held", "Depth"]);
    for (name, held, depth) in [
        ("Router input", routers, geometry.router_fifo_depth),
        ("Core", cores, geometry.core_fifo_depth),
        ("Input port", counters.port.fifo_high_water, geometry.port_fifo_depth),
    ] {
        table.row([name.to_owned(), grouped(held.into()), grouped(depth.into())]);
    }
    page.section("Fabric").figure(load(run)).figure(latency(run)).table(table);
}

fn load(run: &Run) -> Figure {
    let (counters, geometry) = (&run.state.counters, &run.program.image.geometry);
    let share = |packets: u64| 100.0 * packets as f64 / run.cycles as f64;
    let mut mesh =
        MeshLoad::new(geometry.width.into(), geometry.height.into(), "Link (% of cycles)", "Into core (% of cycles)");
    for (id, router) in geometry.core_ids().zip(&counters.routers) {
        let (x, y) = (geometry.position(id).x.into(), geometry.position(id).y.into());
        let [links @ .., local] = router.transfers.map(share);
        for (direction, load) in
            [Direction::North, Direction::East, Direction::South, Direction::West].into_iter().zip(links)
        {
            mesh.link(x, y, direction, load);
        }
        mesh.core(x, y, local);
    }
    for (y, &packets) in counters.port.entries.iter().enumerate() {
        mesh.entry(y, share(packets));
    }
    Figure::new("Link load", mesh)
        .caption("The share of all cycles on which each link carried a packet. Input enters from the west.")
}

fn latency(run: &Run) -> Figure {
    let edge = |bin: usize| LatencyHistogram::lower_edge(bin) as f64;
    let bins = run.state.counters.latency.bins.iter().enumerate().filter(|&(bin, &count)| bin > 0 && count > 0);
    let bars = bins.map(|(bin, &count)| (edge(bin), edge(bin + 1), count as f64));
    let period = f64::from(run.program.image.tick_cycles);
    let plot = Plot::new(Axis::new("Cycles from spike to service").log().including(period), "Copies");
    let caption = "A neuron's spike that takes longer than a tick is late. Bins are one cycle wide up to 16, and eight to the octave from there.";
    Figure::new("Packet latency", plot.series(Series::bars("", bars)).marker(period, "one tick")).caption(caption)
}
