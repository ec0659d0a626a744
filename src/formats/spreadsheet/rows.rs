//! Splits a CSV file into rows, with whichever delimiter yields numbers.

use std::ops::Range;

use super::numbers::looks_numeric;

/// Of two delimiters that yield numbers equally often the earlier wins, so that `0,5;1,5` splits
/// at the semicolon.
const DELIMITERS: [u8; 5] = [b';', b'\t', b',', b'|', b' '];
/// How many rows decide the delimiter: enough to reach well past the longest preamble allowed.
const TRIAL_ROWS: usize = 200;

pub(super) struct CsvRow {
    /// The trimmed cells, without the empty ones at the end of the row.
    pub cells: Vec<String>,
    /// The bytes of the row's line.
    pub span: Range<usize>,
}

impl CsvRow {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    /// Whether the row starts with `#`, other than in a spreadsheet's error such as `#DIV/0!`.
    pub fn is_comment(&self) -> bool {
        let Some(rest) = self.cell(0).strip_prefix('#') else { return false };
        let in_error = |c: char| c.is_ascii_uppercase() || "0/!?#".contains(c);
        let is_error = !rest.is_empty() && rest.chars().all(in_error) && self.numbers() > 0;
        !is_error
    }

    pub fn starts_with_number(&self) -> bool {
        self.cells.iter().find(|cell| !cell.is_empty()).is_some_and(|cell| looks_numeric(cell))
    }

    pub fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| looks_numeric(cell)).count()
    }
}

pub(super) fn delimiter(text: &str) -> u8 {
    let score =
        |delimiter| rows(text, delimiter).take(TRIAL_ROWS).filter(|row| row.numbers() > 1).count();
    DELIMITERS.into_iter().rev().max_by_key(|&delimiter| score(delimiter)).unwrap_or(b',')
}

/// The rows that are not empty.
pub(super) fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = CsvRow> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(delimiter);
    // The text is valid UTF-8 in memory and rows may differ in length, so no record can fail.
    let records = builder.from_reader(text.as_bytes()).into_records().flatten();
    let rows = records.map(move |record| {
        let trimmed = record.iter().map(|cell| cell.trim().trim_matches('"').to_string());
        let mut cells: Vec<_> =
            trimmed.filter(|cell| delimiter != b' ' || !cell.is_empty()).collect();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        let after_previous = record.position().map_or(0, |position| position.byte() as usize);
        let line = text[after_previous..].trim_start_matches('\n');
        let start = text.len() - line.len();
        CsvRow { cells, span: start..start + line.find('\n').unwrap_or(line.len()) }
    });
    rows.filter(|row| !row.cells.is_empty())
}
