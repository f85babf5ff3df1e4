//! `import`: firmware from a trained network in NIR, the Neuromorphic Intermediate Representation.
