//! Reads x86 litmus tests and writes PRISM models for ptso.
