//! The `bisimcert` command.

fn main() {}
