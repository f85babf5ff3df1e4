//! `spikewright._native`: the library's calls on plain values and bytes. The package in `package/` gives them
//! their Python form, and `_native.pyi` there has their types.

mod arrays;
mod chip;
mod commands;
mod files;
mod job;
mod networks;
mod readers;
mod run;
mod shown;
mod sweep;
mod waiting;

/// The private half of the `spikewright` package.
#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::chip::{Chip, Snapshot};
    #[pymodule_export]
    use crate::commands::{check, compare, compile, cosim, diff, main, reproduce};
    #[pymodule_export]
    use crate::files::{convert, init, inspect, record};
    #[pymodule_export]
    use crate::job::firmware_files;
    #[pymodule_export]
    use crate::networks::{
        dataset_rows, evaluate, evaluate_part, evaluation_cases, import_nir, join_parts, sample_files,
    };
    #[pymodule_export]
    use crate::readers::{Reader, Waveform, column_role, hertz, seconds, unit_us};
    #[pymodule_export]
    use crate::run::{Run, run};
    #[pymodule_export]
    use crate::sweep::{Ledger, merge, sweep, sweep_files, sweep_shard};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
