//! The `bisimcert-check` command.

fn main() {}
