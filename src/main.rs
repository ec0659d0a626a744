//! The `ampfsi` command.

fn main() {}
