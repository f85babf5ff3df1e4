//! `import`: trained networks in NIR.
