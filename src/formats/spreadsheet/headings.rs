//! The names above the columns of a table.

use super::rows::{Row, words};

/// Words that make a heading with `time` in it something other than the time of the sample.
const NOT_TIME: [&str; 9] =
    ["step", "steps", "index", "iteration", "level", "delta", "cpu", "wall", "clock"];

/// The heading of each column, if the row can be lined up with samples that have `width` cells.
pub(super) fn lined_up(row: &Row, width: usize) -> Option<Vec<String>> {
    if !row.is_spaced {
        return (row.filled() > 1).then(|| row.cells.clone());
    }
    let text = row.text.trim();
    // Fluent puts its headings in brackets.
    let text = text.strip_prefix("(\"").map_or(text, |_| text[1..].trim_end_matches(')'));
    let wide = text.split('\t').flat_map(|part| part.split("  "));
    let listed = |parts: &mut dyn Iterator<Item = &str>| {
        parts.map(str::trim).filter(|part| !part.is_empty()).map(String::from).collect()
    };
    let readings = [
        with_units(words(text)),
        words(text),
        listed(&mut wide.into_iter()),
        listed(&mut text.split([',', ';', '|'])),
    ];
    readings.into_iter().find(|names: &Vec<String>| names.len() == width)
}

/// Joins each unit in brackets to the word before it.
fn with_units(words: Vec<String>) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    let is_open = |name: &str| name.matches(['(', '[']).count() > name.matches([')', ']']).count();
    for word in words {
        match names.last_mut() {
            Some(name) if is_open(name) || word.starts_with(['(', '[']) => {
                *name = format!("{name} {word}");
            }
            _ => names.push(word),
        }
    }
    names
}

/// A heading without its unit: `Flow` for `Flow (ml/s)` or `Flow / ml`.
pub(super) fn without_unit(heading: &str) -> &str {
    heading.split(['(', '[', '/']).next().unwrap_or_default().trim()
}

pub(super) fn first_word(heading: &str) -> &str {
    heading.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default()
}

/// Whether a heading is just `t` or `time`. A capital T is more often a temperature or a traction.
pub(super) fn is_plain_time(heading: &str) -> bool {
    without_unit(heading) == "t" || without_unit(heading).eq_ignore_ascii_case("time")
}

/// Whether it names a time in more words, as `flow-time` and `t_s` do, and `Time Step` does not.
pub(super) fn is_worded_time(heading: &str) -> bool {
    let name = without_unit(heading).to_lowercase();
    let words = || name.split(|c: char| !c.is_alphabetic());
    (first_word(heading) == "t" || words().any(|word| word == "time"))
        && !words().any(|word| NOT_TIME.contains(&word))
}
