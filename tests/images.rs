//! Images that `compile --out` writes, and runs of them.
