//! Image files: the bits that are loaded into the chip, and the register map that places them.
