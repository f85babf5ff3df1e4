//! How much of the chip's behaviour a run exercised.

use std::fmt;
use std::ops::AddAssign;

use spikewright_chip::mesh::Traffic;
use spikewright_chip::router::{Side, leaves_by};
use spikewright_chip::{Geometry, Image, Reference, State};

macro_rules! counts {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// Counts of what happened while the models were compared.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub struct Coverage {
            $($(#[$doc])* pub $name: u64,)*
        }

        impl Coverage {
            /// Every count, with its field's name.
            pub fn counts(&self) -> Vec<(&'static str, u64)> {
                vec![$((stringify!($name), self.$name)),*]
            }
        }

        impl AddAssign for Coverage {
            fn add_assign(&mut self, other: Self) {
                $(self.$name += other.$name;)*
            }
        }
    };
}

counts! {
    /// Cycles run.
    cycles,
    /// Neurons' spikes.
    spikes,
    /// Packets through routers' outputs.
    transfers,
    /// Offers that met a full FIFO.
    stalls,
    /// Transfers that were one branch of a fork.
    forks,
    /// Packets served after the tick that followed their spike.
    late,
    /// Spikes lost at a sender.
    sender_drops,
    /// Events lost at the port's FIFO.
    port_drops,
    /// Membranes that met a rail.
    membrane_saturations,
    /// DPIs that met theirs.
    dpi_saturations,
    /// Rows triggered while their pulse was high.
    stretched,
    /// Weights stepped by learning.
    weight_updates,
    /// Steps refused at +-63.
    weight_saturations,
    /// Address events that the camera port made.
    camera_events,
    /// Updates of a neuron that leaks toward rest.
    leaky_updates,
    /// Updates of a read-out neuron.
    readout_updates,
    /// Rows triggered in a bank with a delay.
    delayed_rows,
    /// Rows triggered in a bank with a DAC table.
    rows_with_tables,
    /// Rows triggered whose synapses have gains.
    rows_with_gains,
}

impl Coverage {
    /// Counts what the chip's counters leave out of the cycle that has just run.
    pub(crate) fn add_cycle(&mut self, image: &Image, reference: &Reference) {
        self.forks += forks(&image.geometry, reference.traffic());
        for (core, packet) in reference.served() {
            let core = &image.cores[core.index()];
            for row in &core.rows[core.rows_of(packet.source)] {
                self.delayed_rows += u64::from(core.banks[usize::from(row.bank)].delay_ticks > 0);
                self.rows_with_tables += u64::from(!core.transfers.is_empty());
                self.rows_with_gains += u64::from(!core.gains.is_empty());
            }
        }
    }

    /// Takes the other counts from the chip's last state.
    pub(crate) fn with_counters(self, image: &Image, state: &State) -> Self {
        let (counters, ticks) = (&state.counters, state.cycle.div_ceil(image.tick_cycles.into()));
        let neurons = || image.cores.iter().flat_map(|core| &core.registers);
        Self {
            cycles: state.cycle,
            spikes: counters.total(|core| core.source.events),
            transfers: counters.routers.iter().flat_map(|router| router.transfers).sum(),
            stalls: counters.stalls,
            late: counters.total(|core| core.service.late),
            sender_drops: counters.total(|core| core.source.dropped),
            port_drops: counters.port.source.dropped,
            membrane_saturations: counters.total(|core| core.saturations.membrane),
            dpi_saturations: counters.total(|core| core.saturations.dpi),
            stretched: counters.total(|core| core.synapses.stretched),
            weight_updates: counters.total(|core| core.synapses.weight_updates),
            weight_saturations: counters.total(|core| core.synapses.weight_saturations),
            camera_events: counters.port.camera_events,
            leaky_updates: neurons().filter(|it| it.leak_rate != 0).count() as u64 * ticks,
            readout_updates: neurons().filter(|it| it.is_readout).count() as u64 * ticks,
            ..self
        }
    }
}

impl fmt::Display for Coverage {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let counts: Vec<_> =
            self.counts().iter().map(|(name, count)| format!("{count} {}", name.replace('_', " "))).collect();
        formatter.write_str(&counts.join(", "))
    }
}

/// The transfers of one cycle whose packet also leaves that router by another output.
fn forks(geometry: &Geometry, traffic: &Traffic) -> u64 {
    let forked = traffic.transfers.iter().filter(|hop| {
        let leaves = |output| leaves_by(geometry.position(hop.router), hop.input, hop.packet.destination, output);
        Side::ALL.into_iter().any(|output| output != hop.output && leaves(output))
    });
    forked.count() as u64
}
