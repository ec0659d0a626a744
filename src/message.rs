//! Numbers, points and a user's own text, as messages about input show them.

use crate::digits::{rounded, shortest};

/// The most characters of a user's text that a message repeats: one line of a terminal.
const LONGEST_QUOTE: usize = 80;

/// A number to six significant digits.
pub(crate) fn brief(value: f64) -> String {
    shortest(rounded(value, 6))
}

/// A point as `(x, y)`, with six significant digits in each coordinate.
pub(crate) fn show_point(x: impl AsRef<[f64]>) -> String {
    let coordinates: Vec<_> = x.as_ref().iter().copied().map(brief).collect();
    format!("({})", coordinates.join(", "))
}

/// A user's text, cut to a length that suits a message.
pub(crate) fn shortened(text: &str) -> String {
    match text.char_indices().nth(LONGEST_QUOTE) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.into(),
    }
}
