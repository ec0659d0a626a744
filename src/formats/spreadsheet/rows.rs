//! Splits a table into rows and cells, with whichever delimiter yields samples.
//!
//! Lines are split one by one, so that a stray quote cannot swallow the samples below it.

use std::ops::Range;

use super::numbers::{is_clock, is_missing, looks_numeric};

/// Of two delimiters that yield samples equally often the earlier wins, so that `0,5;1,5` splits
/// at the semicolon. A space stands for any run of blanks.
const DELIMITERS: [char; 5] = [';', '\t', '|', ',', ' '];
/// How many lines decide the delimiter: enough to reach well past an instrument's preamble.
const TRIAL_LINES: usize = 400;
/// What starts a comment in shell tools, MATLAB and COMSOL, Fortran, and C.
const COMMENT_MARKS: [&str; 4] = ["#", "%", "!", "//"];
/// The most lines of one quoted cell.
const TALLEST_CELL: usize = 20;

pub(super) struct Row<'a> {
    /// The text without its comment mark, or without any comment at its end.
    pub text: &'a str,
    /// The trimmed cells, without the empty ones at the end of the row.
    pub cells: Vec<String>,
    /// The bytes of its first line.
    pub span: Range<usize>,
    pub is_comment: bool,
    /// Whether blanks part its cells, so that an empty cell leaves no trace.
    pub is_spaced: bool,
}

impl<'a> Row<'a> {
    fn new(line: &'a str, span: Range<usize>, delimiter: char) -> Self {
        let is_spaced = delimiter == ' ' || delimiter == '\t' && !line.trim_end().contains('\t');
        let split = |text| if is_spaced { words(text) } else { fields(text, delimiter) };
        let row = |text, is_comment| Self {
            text,
            cells: split(text),
            span: span.clone(),
            is_comment,
            is_spaced,
        };
        // A spreadsheet quotes a comment that holds the delimiter.
        let start = line.trim_start();
        let start = start.strip_prefix('"').filter(|rest| rest.starts_with('#')).unwrap_or(start);
        if let Some(mark) = COMMENT_MARKS.iter().find(|mark| start.starts_with(**mark)) {
            let whole = row(line, false);
            let is_error = is_missing(whole.cell(0)) && whole.numbers() > 0;
            return if is_error { whole } else { row(start.trim_start_matches(mark), true) };
        }
        let starts_comment = |&(at, _): &(usize, char)| {
            let (before, rest) = line.split_at(at);
            let word = rest.split([delimiter, ' ', '\t']).next().unwrap_or_default();
            COMMENT_MARKS.iter().any(|mark| rest.starts_with(mark))
                && before.ends_with([' ', '\t'])
                && !is_missing(word)
        };
        let comment = line.char_indices().find(starts_comment);
        let sample = comment.map(|(at, _)| row(&line[..at], false));
        // After a delimiter the mark may belong to one cell, as in `5 %`.
        let is_last = |sample: &Self| is_spaced || !line[sample.text.len()..].contains(delimiter);
        let has_note =
            |sample: &Self| is_last(sample) || line[sample.text.len()..].starts_with('#');
        sample
            .filter(|sample| sample.is_sample() && has_note(sample))
            .unwrap_or_else(|| row(line, false))
    }

    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    fn filled_cells(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(String::as_str).filter(|cell| !cell.is_empty())
    }

    pub fn filled(&self) -> usize {
        self.filled_cells().count()
    }

    pub fn numbers(&self) -> usize {
        self.filled_cells().filter(|cell| looks_numeric(cell)).count()
    }

    /// Whether it starts with a number, or with what an instrument writes in place of one.
    pub fn starts_with_value(&self) -> bool {
        self.filled_cells().next().is_some_and(is_value)
    }

    /// A sample has two values or more. If it starts with a label, they fill half of its cells.
    pub fn is_sample(&self) -> bool {
        let values = self.filled_cells().filter(|cell| is_value(cell)).count();
        let is_labelled = !self.is_spaced && 2 * values >= self.filled();
        !self.is_comment
            && self.numbers() > 0
            && values > 1
            && (self.starts_with_value() || is_labelled)
    }

    /// Whether a cell holds several numbers, which shows that the delimiter is the wrong one.
    fn has_unsplit_numbers(&self) -> bool {
        self.filled_cells()
            .any(|cell| cell.contains(' ') && cell.split_whitespace().all(looks_numeric))
    }
}

fn is_value(cell: &str) -> bool {
    looks_numeric(cell) || is_missing(cell) || is_clock(cell)
}

/// The cells between delimiters, some perhaps in quotes.
fn fields(text: &str, delimiter: char) -> Vec<String> {
    let (mut cells, mut rest) = (Vec::new(), Some(text));
    while let Some(text) = rest {
        let start = text.len() - text.trim_start_matches(' ').len();
        let quoted = closing_quote(&text[start..]).map_or(0, |end| start + end);
        let end = text[quoted..].find(delimiter).map(|at| quoted + at);
        cells.push(unquoted(&text[..end.unwrap_or(text.len())]));
        rest = end.map(|end| &text[end + 1..]);
    }
    cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
    cells
}

/// The cells between blanks, some perhaps in quotes.
pub(super) fn words(text: &str) -> Vec<String> {
    let (mut cells, mut rest) = (Vec::new(), text.trim());
    while !rest.is_empty() {
        let quoted = closing_quote(rest).unwrap_or(0);
        let end = rest[quoted..].find(char::is_whitespace).map_or(rest.len(), |at| quoted + at);
        cells.push(unquoted(&rest[..end]));
        rest = rest[end..].trim_start();
    }
    cells.retain(|cell| !cell.is_empty());
    cells
}

/// Where the quote that opens a text is closed. Two quotes in a row stand for one.
fn closing_quote(text: &str) -> Option<usize> {
    let mut quotes = text.strip_prefix('"')?.match_indices('"').map(|(at, _)| at + 1).peekable();
    loop {
        let at = quotes.next()?;
        if quotes.next_if_eq(&(at + 1)).is_none() {
            return Some(at);
        }
    }
}

fn unquoted(cell: &str) -> String {
    cell.trim().trim_matches('"').trim().replace("\"\"", "\"")
}

pub(super) fn delimiter(text: &str) -> char {
    let end = text.split_inclusive('\n').take(TRIAL_LINES).map(str::len).sum();
    let score = |delimiter: char| {
        let is_sound = |row: &Row| row.is_sample() && !row.has_unsplit_numbers();
        let has_delimiter = |row: &Row| delimiter == ' ' || row.text.contains(delimiter);
        let sound: Vec<_> = rows(&text[..end], delimiter).filter(is_sound).collect();
        if sound.iter().any(has_delimiter) { sound.len() } else { 0 }
    };
    DELIMITERS.into_iter().rev().max_by_key(|&delimiter| score(delimiter)).unwrap_or(',')
}

/// The rows that are not empty.
pub(super) fn rows(text: &str, delimiter: char) -> impl Iterator<Item = Row<'_>> {
    let line_end = |start: usize| text[start..].find('\n').map_or(text.len(), |at| start + at);
    let mut start = 0;
    let rows = std::iter::from_fn(move || {
        let first = start..Some(start).filter(|&start| start < text.len()).map(line_end)?;
        let is_open = |end: usize| text[first.start..end].matches('"').count() % 2 == 1;
        let mut row = Row::new(&text[first.clone()], first.clone(), delimiter);
        start = first.end + 1;
        // A quoted cell may go on over lines that are no samples.
        let mut end = first.end;
        for _ in 0..TALLEST_CELL {
            if row.is_comment || row.is_spaced || end == text.len() || !is_open(end) {
                break;
            }
            let next = end + 1..line_end(end + 1);
            if Row::new(&text[next.clone()], 0..0, delimiter).is_sample() {
                break;
            }
            end = next.end;
            if !is_open(end) {
                (row, start) =
                    (Row::new(&text[first.start..end], first.clone(), delimiter), end + 1);
            }
        }
        Some(row)
    });
    rows.filter(|row| !row.cells.is_empty())
}
