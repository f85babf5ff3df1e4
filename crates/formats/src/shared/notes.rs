//! What a reader tells the user beside the data.

/// What a reader has to tell.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Notes {
    /// What the file left open and how that was settled, and the parts of it that are not pixel data.
    pub assumptions: Vec<String>,
    /// Signs of damage, and data that is left out.
    pub warnings: Vec<String>,
    /// The events are AEDAT 1.0 or 2.0, turned as jAER shows them. The first release gave those as stored.
    pub is_turned: bool,
}

impl Notes {
    pub(crate) fn assume(&mut self, text: impl Into<String>) {
        self.assumptions.push(text.into());
    }

    pub(crate) fn warn(&mut self, text: impl Into<String>) {
        self.warnings.push(text.into());
    }
}
