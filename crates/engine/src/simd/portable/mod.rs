//! The lanes in plain Rust, which define what each operation does.

mod bytes;
mod lanes;
