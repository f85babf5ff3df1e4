//! The register map of every mode. `map_pkg.sv` holds the part of it that the RTL has.

use crate::sizes::Space::{self, *};
use crate::sizes::Width::{self, *};

/// One register, which has an entry for each neuron, bank, row or whatever its index counts.
#[derive(Debug, PartialEq, Eq)]
pub struct Register {
    /// The value of `write_register`.
    pub number: u8,
    /// Its name, as in the RTL.
    pub name: &'static str,
    /// What a write's index counts.
    pub index: &'static str,
    /// What a write's data means.
    pub data: &'static str,
    pub(crate) space: Space,
    pub(crate) width: Width,
    pub(crate) memory: Memory,
}

/// A group of registers whose bits are counted together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Memory {
    pub name: &'static str,
    /// Whether its registers describe how analog circuits behave, so that silicon stores none of them.
    pub is_model: bool,
}

impl Memory {
    const fn stored(name: &'static str) -> Self {
        Self { name, is_model: false }
    }

    const fn model(name: &'static str) -> Self {
        Self { name, is_model: true }
    }
}

const NEURONS: Memory = Memory::stored("neuron registers");
const STATE: Memory = Memory::stored("neuron state");
const BANKS: Memory = Memory::stored("banks");
const LOOK_UP: Memory = Memory::stored("row look-up");
const ROWS: Memory = Memory::stored("rows");
const SYNAPSES: Memory = Memory::stored("synapses");
const ROUTES: Memory = Memory::stored("routes");
const PORT: Memory = Memory::stored("port routes");
const TIMER: Memory = Memory::stored("timer");
const CAMERA: Memory = Memory::stored("camera");
const NONLINEAR: Memory = Memory::model("nonlinear DPIs");
const TABLES: Memory = Memory::model("DAC tables");
const GAINS: Memory = Memory::model("synapse gains");

macro_rules! registers {
    ($($name:ident = $number:literal, $memory:expr, $space:expr, $width:expr, $data:literal;)*) => {
        $(#[doc = $data] pub const $name: u8 = $number;)*

        /// Every register, in order of number.
        pub static ALL: &[Register] = &[$(Register {
            number: $number,
            name: stringify!($name),
            index: $space.index(),
            data: $data,
            space: $space,
            width: $width,
            memory: $memory,
        }),*];
    };
}

registers! {
    NEURONS_USED = 0x00, NEURONS, Core, CountOf(Neurons), "number of slots in use";
    THRESHOLD = 0x01, NEURONS, Neurons, Membrane, "s32 clamped to the rails";
    RESET = 0x02, NEURONS, Neurons, Membrane, "s32 clamped to the rails";
    RESET_MODE = 0x03, NEURONS, Neurons, Unsigned(1), "0 Value or 1 Subtract";
    BARRIER = 0x04, NEURONS, Neurons, Membrane, "s32 clamped to the rails";
    REST = 0x05, NEURONS, Neurons, Membrane, "s32 clamped to the rails";
    REFRACTORY_TICKS = 0x06, NEURONS, Neurons, Unsigned(31), "s32 clamped at 0";
    BIAS = 0x07, NEURONS, Neurons, Membrane, "s32 clamped to the rails";
    LEAK = 0x08, NEURONS, Neurons, Membrane, "s32 clamped to the rails";
    NOISE = 0x09, NEURONS, Neurons, Unsigned(31), "s32 / 2^10 clamped at 0";
    V = 0x0a, STATE, Neurons, Membrane, "s32 clamped to the rails";
    HELD = 0x0b, STATE, Neurons, Unsigned(31), "u31";
    Z = 0x0c, STATE, Neurons, Unsigned(32), "u32 and not 0";
    LEAK_RATE = 0x0d, NEURONS, Neurons, Unsigned(31), "u31 / 2^31; 0 after a reset";
    LEAK_REVERSAL = 0x0e, NEURONS, Neurons, Membrane, "s32 clamped to the rails";
    MODE = 0x0f, NEURONS, Neurons, Unsigned(2), "0 Current or 1 Conductance or 2 Binary; 0 after a reset";
    KEEP = 0x10, NEURONS, Dpis, Unsigned(32), "u32 / 2^32";
    GAIN = 0x11, NEURONS, Dpis, Unsigned(31), "u31 / 2^16";
    STORED = 0x12, STATE, Dpis, Charge, "uB";
    INCOMING = 0x13, STATE, Dpis, Unsigned(32), "u32 for the tick on cycle 0";
    FLOOR = 0x14, NONLINEAR, NonlinearDpis, Unsigned(32), "u32; 0 makes the DPI linear; 0 after a reset";
    KNEE = 0x15, NONLINEAR, NonlinearDpis, Unsigned(32), "u32";
    BEND = 0x16, NONLINEAR, NonlinearDpis, Unsigned(32), "u32";
    REVERSAL = 0x17, NEURONS, Dpis, Membrane, "s32 clamped to the rails";
    UPDATE_CHANCE = 0x18, NEURONS, Neurons, Unsigned(32), "u32 / (2^32 - 1)";
    ACTIVE = 0x19, STATE, Neurons, Unsigned(1), "0 or 1; 0 after a reset";
    READOUT = 0x1a, NEURONS, Neurons, Unsigned(1), "1 turns the comparator off; 0 after a reset";
    REFERENCE_LOW = 0x20, BANKS, Banks, Unsigned(32), "bits 31:0 of R";
    REFERENCE_HIGH = 0x21, BANKS, Banks, Unsigned(32), "bits 63:32 of R";
    PULSE_CYCLES = 0x22, BANKS, Banks, Unsigned(32), "u32 and at least 1";
    PLASTIC = 0x23, BANKS, Banks, Unsigned(1), "0 or 1";
    LEARNING = 0x24, BANKS, Banks, Unsigned(1), "0 or 1";
    FEEDBACK = 0x25, BANKS, Banks, Signed(32), "s32";
    STOP_BAND = 0x26, BANKS, Banks, Unsigned(31), "u31";
    DELAY_TICKS = 0x27, BANKS, Banks, Delay, "0 to the delay line's stages; 0 after a reset";
    DAC_TABLES = 0x28, TABLES, Core, Unsigned(1), "1 if the banks have tables; 0 after a reset";
    DAC_LEVEL = 0x29, TABLES, DacLevels, Unsigned(16), "u16; magnitude 0 always gives 0";
    FIRST_ROW = 0x30, LOOK_UP, Sources, CountOf(Rows), "the first of its consecutive rows";
    ROW_COUNT = 0x31, LOOK_UP, Sources, CountOf(Rows), "number of its rows";
    ROW_LENGTH = 0x32, ROWS, Rows, CountOf(Neurons), "number of its synapses";
    ROW_BANK = 0x33, ROWS, Rows, PlaceIn(Banks), "its bank; the write also empties the row";
    SYNAPSE = 0x34, SYNAPSES, Synapses, Synapse, "target in 27:16; sign in 6; magnitude in 5:0";
    SYNAPSE_GAINS = 0x35, GAINS, Core, Unsigned(1), "1 if the synapses have gains; 0 after a reset";
    SYNAPSE_GAIN = 0x36, GAINS, SynapseGains, Unsigned(16), "target in 27:16; u16 / 2^12 in 15:0";
    CLEAR_ROWS = 0x37, LOOK_UP, Core, Unsigned(0), "any; it sets ROW_COUNT to 0 for every source";
    FIRST_ROUTE = 0x40, ROUTES, Neurons, PlaceIn(Routes), "the first of its consecutive routes";
    ROUTE_COUNT = 0x41, ROUTES, Neurons, RouteCount, "number of its routes";
    ROUTE = 0x42, ROUTES, Routes, Rectangle, "west in 31:24; east in 23:16; north in 15:8; south in 7:0";
    PORT_FIRST_ROUTE = 0x80, PORT, Inputs, PlaceIn(PortRoutes), "as FIRST_ROUTE";
    PORT_ROUTE_COUNT = 0x81, PORT, Inputs, RouteCount, "as ROUTE_COUNT";
    PORT_ROUTE = 0x82, PORT, PortRoutes, Rectangle, "as ROUTE";
    TICK_CYCLES = 0x88, TIMER, Chip, Unsigned(31), "P";
    DIVIDER = 0x90, CAMERA, Chip, Unsigned(31), "u31 and at least 1";
    BINS_USED = 0x91, CAMERA, Chip, CountOf(Bins), "number of bins";
    COLUMN_BIN = 0x92, CAMERA, PixelColumns, Bin, "bit 31 set unless cropped; the bin column below it";
    ROW_BIN = 0x93, CAMERA, PixelRows, Bin, "bit 31 set unless cropped; the first bin of its bin row below it";
    PHASE = 0x94, CAMERA, Bins, Unsigned(31), "its count";
    OFF_PLANE = 0x95, CAMERA, Chip, Unsigned(1), "1 if Off pixel events have the second half of the bins; 0 after a reset";
}

/// The bit of [`COLUMN_BIN`] and [`ROW_BIN`] that is set for a pixel within the crop.
pub(crate) const KEPT: u32 = 1 << 31;

impl Register {
    /// The register with this number.
    pub fn numbered(number: u8) -> Option<&'static Self> {
        ALL.binary_search_by_key(&number, |register| register.number).ok().map(|place| &ALL[place])
    }

    /// Whether every core has it. The chip has the others once.
    pub fn is_in_core(&self) -> bool {
        self.number < PORT_FIRST_ROUTE
    }

    pub(crate) fn scope(&self) -> &'static str {
        if self.is_in_core() { "core" } else { "chip" }
    }
}

/// The text of `register-map.csv`, which is the same for every chip.
pub fn csv() -> String {
    let row = |it: &Register| format!("0x{:02x},{},{},{},{}\n", it.number, it.name, it.scope(), it.index, it.data);
    format!("register,name,scope,index,data\n{}", ALL.iter().map(row).collect::<String>())
}
