//! What a population's members are, and how they are arranged.

use spikewright_chip::Mode;

/// How a population's members are arranged. A sheet's are numbered row by row from the top left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// A list of so many.
    List(u32),
    /// A sheet.
    Sheet {
        /// Its columns.
        width: u32,
        /// Its rows.
        height: u32,
    },
    /// Sheets of one size, numbered one after another.
    Stack {
        /// The columns of each.
        width: u32,
        /// The rows of each.
        height: u32,
        /// The number of sheets.
        channels: u32,
    },
}

impl Shape {
    /// The columns. A list is one row.
    pub fn width(self) -> u32 {
        self.plane()[0]
    }

    /// The rows, with the channels laid one below the other.
    pub fn height(self) -> u32 {
        self.plane()[1] * self.channels()
    }

    /// The columns and rows of one channel.
    pub fn plane(self) -> [u32; 2] {
        match self {
            Self::List(size) => [size, 1],
            Self::Sheet { width, height } | Self::Stack { width, height, .. } => [width, height],
        }
    }

    /// The channels. A list and a sheet have one.
    pub fn channels(self) -> u32 {
        if let Self::Stack { channels, .. } = self { channels } else { 1 }
    }

    /// A member's column, row and channel.
    pub fn locate(self, member: u32) -> [u32; 3] {
        let [width, height] = self.plane();
        [member % width, member / width % height, member / width / height]
    }

    /// Whether its members have places in a plane.
    pub fn is_sheet(self) -> bool {
        !matches!(self, Self::List(_))
    }

    /// The members.
    pub fn size(self) -> u32 {
        self.width() * self.height()
    }

    /// The axes of an array of this shape: `[size]`, `[height, width]` or `[channels, height, width]`.
    pub fn axes(self) -> Vec<usize> {
        match self {
            Self::List(size) => vec![size as usize],
            Self::Sheet { width, height } => vec![height as usize, width as usize],
            Self::Stack { width, height, channels } => vec![channels as usize, height as usize, width as usize],
        }
    }
}

/// What a population's members are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Neurons on the chip.
    Neurons(Mode),
    /// The camera port's addresses.
    Camera,
    /// Poisson trains from the host.
    Poisson,
    /// Spikes from the host at given times.
    Spikes,
    /// Binary units on the host.
    BinaryInput,
}

impl Kind {
    /// Whether its events come in through the port.
    pub fn is_input(self) -> bool {
        !matches!(self, Self::Neurons(_))
    }

    /// Whether its members are neurons that integrate and fire.
    pub fn is_spiking(self) -> bool {
        !self.is_input() && !self.is_binary()
    }

    /// Whether its events are changes of state, on or off.
    pub fn is_binary(self) -> bool {
        matches!(self, Self::Neurons(Mode::Binary) | Self::BinaryInput)
    }
}
