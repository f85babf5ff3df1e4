//! The small values that every block passes around.

/// Clock cycles since the start.
pub type Cycle = u64;

/// Ticks since the start. Tick `k` falls on cycle `k * tick_cycles`.
pub type Tick = u64;

/// A core and its router, numbered row by row from the north-west corner.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CoreId(pub u16);

impl CoreId {
    /// The place in per-core lists.
    #[inline]
    pub fn index(self) -> usize {
        usize::from(self.0)
    }
}

/// A place on the mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Position {
    /// The column, growing eastward.
    pub x: u8,
    /// The row, growing southward.
    pub y: u8,
}

/// The source of an event: every neuron slot of every core in order, then the port's inputs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address(pub u32);

impl Address {
    /// The place in per-address lists.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Whether an event adds its synapses' charge or takes it back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Polarity {
    /// A spike, or a binary source turning on.
    #[default]
    On,
    /// A binary source turning off: each weight acts with its sign reversed.
    Off,
}

/// The 7-bit weight register: a sign and a 6-bit magnitude.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Weight(i8);

impl Weight {
    /// The largest magnitude.
    pub const MAX_MAGNITUDE: u8 = 63;

    /// The weight of `steps` steps, if the register can hold it.
    #[inline]
    pub fn new(steps: i32) -> Option<Self> {
        (steps.unsigned_abs() <= u32::from(Self::MAX_MAGNITUDE)).then_some(Self(steps as i8))
    }

    /// The signed value, from -63 to 63.
    #[inline]
    pub fn steps(self) -> i8 {
        self.0
    }

    /// The six bits that switch the DAC's branches.
    #[inline]
    pub fn magnitude(self) -> u8 {
        self.0.unsigned_abs()
    }
}

impl TryFrom<i8> for Weight {
    type Error = &'static str;

    fn try_from(steps: i8) -> Result<Self, Self::Error> {
        Self::new(steps.into()).ok_or("a weight lies between -63 and 63")
    }
}

impl From<Weight> for i8 {
    fn from(weight: Weight) -> Self {
        weight.0
    }
}
