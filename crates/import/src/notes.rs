//! What the user should know of an import.

/// Each note once, in the order of their first mention.
#[derive(Clone, Debug, Default)]
pub(crate) struct Notes {
    /// What the file left open, and how that was settled.
    pub assumptions: Vec<String>,
    pub warnings: Vec<String>,
}

impl Notes {
    pub fn assume(&mut self, assumption: String) {
        add_once(&mut self.assumptions, assumption);
    }

    pub fn warn(&mut self, warning: String) {
        add_once(&mut self.warnings, warning);
    }
}

fn add_once(notes: &mut Vec<String>, note: String) {
    if !notes.contains(&note) {
        notes.push(note);
    }
}
