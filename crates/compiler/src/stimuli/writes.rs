//! Register writes, joined into runs of neurons.

use spikewright_chip::{Address, CoreId, Register, Write};

/// Appends a write to `neurons` slots from `address` on, or extends the last write if it can.
pub(crate) fn push_write(
    writes: &mut Vec<Write>,
    (address, per_core): (Address, u32),
    neurons: u16,
    register: Register,
    value: i32,
) {
    let (core, first) = (CoreId((address.0 / per_core) as u16), (address.0 % per_core) as u16);
    if let Some(Write::Neurons {
        core: last_core,
        first: last_first,
        count,
        register: last_register,
        value: last_value,
    }) = writes.last_mut()
        && (*last_core, *last_first + *count, *last_register, *last_value) == (core, first, register, value)
    {
        *count += neurons;
    } else {
        writes.push(Write::Neurons { core, first, count: neurons, register, value });
    }
}
