//! Printing to standard error.

use std::fmt::Display;
use std::io::{self, Write};

/// Unlike `eprintln!`, this does not panic when standard error is closed.
pub(super) fn print_to_stderr(text: impl Display) {
    drop(writeln!(io::stderr(), "{text}"));
}
