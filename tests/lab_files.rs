//! Files from instruments, simulators and cameras, as labs have them.
