//! The `ptso` binary.

fn main() {}
