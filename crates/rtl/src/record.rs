//! What a bench reports: one record for each thing that its observation ports show.

use spikewright_chip::{CoreId, Cycle, Geometry, Packet, Polarity};
use spikewright_image::rectangle_bits;

/// The channel of a core's sender. Channels 0 to 4 are its router's outputs.
pub const SENDER: u32 = 5;
/// The channel of a core's reader.
pub const READER: u32 = 6;
/// The words of a neuron's state, in the order of the `probe` port.
const STATE_WORDS: [&str; 7] = ["v", "held", "z", "stored_0", "stored_1", "incoming_0", "incoming_1"];
const CHANNELS: [&str; 7] =
    ["router.north", "router.east", "router.south", "router.west", "router.local", "core.sent", "core.served"];

/// What a record is about. A cycle's records come in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Channel = 1,
    PortSend,
    Spike,
    SpikesDropped,
    PortDropped,
    Weight,
    Neuron,
    /// The harness's answer to a mark: nanoseconds in place of the cycle, and spikes as the value.
    Marked,
}

impl Kind {
    fn numbered(number: u64) -> Option<Self> {
        use Kind::*;
        let all = [Channel, PortSend, Spike, SpikesDropped, PortDropped, Weight, Neuron, Marked];
        all.into_iter().find(|&kind| kind as u64 == number)
    }
}

/// One thing that can be observed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Signal {
    pub kind: Kind,
    pub core: u16,
    pub index: u32,
}

impl Signal {
    /// Its name, under the RTL's name for its place on the mesh.
    pub fn name(self, geometry: &Geometry) -> String {
        let (tile, index) = (tile_name(geometry, CoreId(self.core)), self.index as usize);
        match self.kind {
            Kind::Channel => format!("{tile}.{}", CHANNELS[index]),
            Kind::PortSend => format!("port.sent_to_row_{index}"),
            Kind::Spike => format!("{tile}.core.neuron[{index}].fired"),
            Kind::SpikesDropped => format!("{tile}.core.dropped"),
            Kind::PortDropped => "port.dropped".into(),
            Kind::Weight => format!("{tile}.core.synapse_row[{}].neuron[{}].weight", index >> 12, index & 0xfff),
            Kind::Neuron => format!("{tile}.core.neuron[{}].{}", index / 8, STATE_WORDS[index % 8]),
            Kind::Marked => "mark".into(),
        }
    }

    /// The bits in its value.
    pub fn width(self) -> u32 {
        match self.kind {
            Kind::Channel | Kind::PortSend | Kind::Marked => 64,
            Kind::Spike => 1,
            Kind::Weight => 7,
            Kind::SpikesDropped | Kind::PortDropped | Kind::Neuron => 32,
        }
    }

    /// A value of it in words. `None` means that the cycle has no record of it.
    pub fn describe(self, value: Option<u64>) -> String {
        match (self.kind, value) {
            (Kind::Channel | Kind::PortSend, None) => "no packet".into(),
            (Kind::Channel | Kind::PortSend, Some(bits)) => {
                let [west, east, north, south] = (bits as u32).to_be_bytes();
                let (source, polarity) = (bits >> 32 & 0x7fff_ffff, if bits >> 63 == 0 { "On" } else { "Off" });
                format!("{polarity} from address {source} for columns {west} to {east}, rows {north} to {south}")
            }
            (Kind::Weight, None) => "no write to the row".into(),
            (Kind::Weight, Some(bits)) => format!("{}{}", if bits & 64 == 0 { "" } else { "-" }, bits & 63),
            (Kind::Neuron, Some(bits)) if self.index.is_multiple_of(8) => (bits as i32).to_string(),
            (_, value) => value.unwrap_or(0).to_string(),
        }
    }
}

/// A signal's value on a cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Record {
    pub cycle: Cycle,
    pub signal: Signal,
    pub value: u64,
}

impl Record {
    pub fn from_words([cycle, signal, value]: [u64; 3]) -> Option<Self> {
        let signal = Signal { kind: Kind::numbered(signal >> 48)?, core: (signal >> 32) as u16, index: signal as u32 };
        Some(Self { cycle, signal, value })
    }
}

/// The RTL's name for the place of a core and its router.
pub fn tile_name(geometry: &Geometry, core: CoreId) -> String {
    let at = geometry.position(core);
    format!("row[{}].column[{}]", at.y, at.x)
}

/// A packet as `channel_packet` shows it.
pub fn packet_bits(packet: &Packet) -> u64 {
    let off = u64::from(packet.polarity == Polarity::Off);
    off << 63 | u64::from(packet.source.0) << 32 | u64::from(rectangle_bits(packet.destination))
}
