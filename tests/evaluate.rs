//! `evaluate`: accuracy on nominal, mismatched and trimmed chips.
