//! Hashes that are the same on every host.

use std::io::{self, BufWriter, Write};

use serde::Serialize;
use xxhash_rust::xxh3::Xxh3Default;

use crate::Additions;

/// The 128-bit XXH3 of the bincode of some values, one after another.
pub struct Hasher(BufWriter<Sink>);

struct Sink(Xxh3Default);

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Default for Hasher {
    fn default() -> Self {
        Self(BufWriter::new(Sink(Xxh3Default::new())))
    }
}

impl Hasher {
    /// Adds a frozen value, or plain numbers and text.
    pub fn add(&mut self, value: &impl Serialize) {
        bincode::serde::encode_into_std_write(value, &mut self.0, bincode::config::standard())
            .expect("plain data encodes");
    }

    /// Ends with the additions of the frozen values. If there are none, they leave no trace.
    pub fn finish(mut self, additions: &Additions) -> u128 {
        if !additions.is_empty() {
            self.add(additions);
        }
        self.0.flush().expect("hashing cannot fail");
        self.0.get_ref().0.digest128()
    }
}

/// The hash of a value and its additions.
pub fn with_additions(value: &impl Serialize, additions: &Additions) -> u128 {
    let mut hasher = Hasher::default();
    hasher.add(value);
    hasher.finish(additions)
}

/// The hash of plain numbers and text.
pub fn of(value: &impl Serialize) -> u128 {
    with_additions(value, &Additions::default())
}
