//! A table's lines, each sorted into a sample, a comment, a heading or an error.

use super::headings::lined_up;
use super::numbers::{DecimalMark, is_ambiguous, is_clock, looks_numeric};
use super::rows::{Row, delimiter, rows};
use crate::formats::Reading;
use crate::formats::read_error::ReadError;
use crate::message::{brief, shortened};

/// The most samples in one table.
pub(crate) const MAX_SAMPLES: usize = 200_000;

pub(super) const COMMENT_OUT: &str = "mend the row, or put # before it";

pub(super) struct Sheet<'a> {
    delimiter: char,
    /// Titles, headings, units and comments.
    pub preamble: Vec<Row<'a>>,
    /// All that follows, but for comments.
    pub data: Vec<Row<'a>>,
}

impl<'a> Sheet<'a> {
    pub fn new(text: &'a str) -> Result<Self, ReadError> {
        let delimiter = delimiter(text);
        let mut rows = rows(text, delimiter).peekable();
        let above = std::iter::from_fn(|| rows.next_if(|row| !row.is_sample()));
        let mut preamble: Vec<_> = above.take(MAX_SAMPLES).collect();
        // Below the last line of plain words, a row with a value is a sample, if a damaged one.
        let is_damaged = |row: &Row| {
            !row.is_comment && (row.starts_with_value() || !row.is_spaced && row.numbers() > 0)
        };
        let last_heading = preamble.iter().rposition(|row| !row.is_comment && !is_damaged(row));
        let first = (last_heading.map_or(0, |last| last + 1)..preamble.len())
            .find(|&k| is_damaged(&preamble[k]) && !is_title(&preamble[k], k));
        let damaged = preamble.split_off(first.unwrap_or(preamble.len()));
        let samples = damaged.into_iter().chain(rows).filter(|row| !row.is_comment);
        let mut data: Vec<_> = samples.take(MAX_SAMPLES + 1).collect();
        if preamble.is_empty() && data.first().is_some_and(|first| is_title(first, 0)) {
            preamble.push(data.remove(0));
        }
        // Samples with another delimiter would pass for titles.
        if let Some(row) = preamble.iter().find(|row| is_all_numbers(row)) {
            let cause = "this row has other separators than the samples below it";
            return Err(error_in(row, cause, "use one separator throughout"));
        }
        match data.get(MAX_SAMPLES) {
            Some(row) => {
                let cause = format!("the file is longer than the limit of {MAX_SAMPLES} rows");
                Err(error_in(row, cause, "thin it out"))
            }
            None => Ok(Self { delimiter, preamble, data }),
        }
    }

    /// The numbers of the first row, if they are all whole and positive, as counts are.
    pub fn counts(&self) -> Vec<usize> {
        let cells =
            self.data.iter().take(1).flat_map(|row| &row.cells).filter(|cell| !cell.is_empty());
        let count = |cell: &String| {
            let number = DecimalMark::Point.parse(cell)?;
            (number.fract() == 0.0 && number >= 1.0).then_some(number as usize)
        };
        cells.map(count).collect::<Option<_>>().unwrap_or_default()
    }

    /// The counts in the first row, if the first of them is the number of rows below it.
    pub fn counts_of_rows(&self) -> Vec<usize> {
        let counts = self.counts();
        let fits = counts.first().is_some_and(|&count| count == self.data.len() - 1);
        if fits { counts } else { Vec::new() }
    }

    /// Refuses too few samples, and rows whose cells may have slipped into other columns.
    pub fn check(&self) -> Result<(), ReadError> {
        let [first, _, ..] = &self.data[..] else {
            let remedy = "give two numbers in each row, with a comma, semicolon or tab between";
            return Err(ReadError::new(0..0, "there are fewer than two samples", remedy));
        };
        let headed = self.preamble.iter().filter(|row| row.filled() > 1 && self.delimiter == ',');
        let width = headed.map(|row| row.cells.len()).max().unwrap_or(first.cells.len());
        for row in &self.data {
            let is_whole = |row: &Row| row.is_spaced && row.numbers() == row.cells.len();
            let (width, remedy) = if self.delimiter == ',' && row.cells.len() > width {
                (width, "with decimal commas, separate the columns by semicolons")
            } else if is_whole(row) && is_whole(first) && row.cells.len() != first.cells.len() {
                (first.cells.len(), "give every row the same columns, or put # before this one")
            } else {
                continue;
            };
            let cause =
                format!("this row has {} cells, but those above have {width}", row.cells.len());
            return Err(error_in(row, cause, remedy));
        }
        Ok(())
    }

    /// The columns that hold a number in some row.
    pub fn numeric_columns(&self) -> Vec<usize> {
        let mut is_numeric = Vec::new();
        for row in &self.data {
            is_numeric.resize(is_numeric.len().max(row.cells.len()), false);
            for (found, cell) in is_numeric.iter_mut().zip(&row.cells) {
                *found = *found || looks_numeric(cell);
            }
        }
        (0..is_numeric.len()).filter(|&column| is_numeric[column]).collect()
    }

    /// The rows of headings, upward from the samples.
    pub fn headings(&self) -> impl Iterator<Item = Vec<String>> {
        let width = self.data.first().map_or(0, |first| first.cells.len());
        self.preamble.iter().rev().filter_map(move |row| lined_up(row, width))
    }

    /// The column whose heading matches.
    pub fn headed(&self, matches: impl Fn(&str) -> bool) -> Option<usize> {
        self.headings().find_map(|names| names.iter().position(|name| matches(name)))
    }

    /// The numbers of two columns, row by row.
    pub fn pairs(
        &self,
        columns: [usize; 2],
        decimal: Option<DecimalMark>,
    ) -> Result<Vec<[f64; 2]>, ReadError> {
        let mark = decimal.map_or_else(|| self.decimal_mark(columns), Ok)?;
        let pair = |row| Ok([number(row, columns[0], mark)?, number(row, columns[1], mark)?]);
        self.data.iter().map(pair).collect()
    }

    /// What was taken: for each column its role, its number, any heading and its range.
    pub fn reading(&self, columns: [(&str, usize); 2], pairs: &[[f64; 2]]) -> Reading {
        let names = self.headings().filter(|names| !names.iter().any(|name| looks_numeric(name)));
        let names = names.take(2).last().unwrap_or_default();
        let describe = |k: usize| {
            let ((role, column), values) = (columns[k], pairs.iter().map(|pair| pair[k]));
            let heading = names.get(column).map(|name| format!(" \"{}\"", shortened(name)));
            let [low, high] =
                [f64::min, f64::max].map(|end| values.clone().reduce(end).unwrap_or(0.0));
            format!(
                "{role} from {} to {} in column {}{}",
                brief(low),
                brief(high),
                column + 1,
                heading.unwrap_or_default()
            )
        };
        Reading::new(format!("{} rows; {}; {}", pairs.len(), describe(0), describe(1)))
    }

    fn decimal_mark(&self, columns: [usize; 2]) -> Result<DecimalMark, ReadError> {
        let mut cells =
            self.data.iter().flat_map(|row| columns.map(|column| (row, row.cell(column))));
        if let Some(mark) = cells.clone().find_map(|(_, cell)| DecimalMark::proven_by(cell)) {
            return Ok(mark);
        }
        // Without proof, semicolons go with decimal commas and other delimiters with points.
        let (usual, other) = if self.delimiter == ';' {
            (DecimalMark::Comma, '.')
        } else {
            (DecimalMark::Point, ',')
        };
        let Some((row, cell)) = cells.find(|(_, cell)| cell.contains(other) && is_ambiguous(cell))
        else {
            return Ok(usual);
        };
        let message = format!("the `{other}` in {cell} may mark decimals or thousands");
        Err(error_in(row, message, "add the key decimal = \",\" or decimal = \".\""))
    }
}

/// Whether the first line is a name with numbers in it, such as `NACA⇥0012` or `63 215 modified`.
fn is_title(row: &Row, index: usize) -> bool {
    let is_word = |cell: &String| cell.chars().filter(|c| c.is_alphabetic()).count() > 2;
    let is_serial =
        |cell: &String| cell.len() > 1 && cell.bytes().all(|byte| byte.is_ascii_digit());
    index == 0
        && (row.is_spaced || row.text.contains('\t'))
        && row.cells.iter().any(|cell| is_word(cell) && !super::numbers::is_missing(cell))
        && row.cells.iter().filter(|cell| looks_numeric(cell)).all(is_serial)
}

fn is_all_numbers(row: &Row) -> bool {
    let parts = row.text.split([';', ',', '|', ' ', '\t']).filter(|part| !part.is_empty());
    !row.is_comment && parts.clone().count() > 1 && parts.clone().all(looks_numeric)
}

fn number(row: &Row, column: usize, mark: DecimalMark) -> Result<f64, ReadError> {
    let cell = row.cell(column);
    mark.parse(cell).ok_or_else(|| {
        let (cause, remedy) = match cell {
            "" => ("is empty".into(), "fill it in, or remove the row"),
            _ if looks_numeric(cell) => {
                (format!("has the other decimal mark: {cell}"), "use one mark throughout")
            }
            _ if is_clock(cell) => (
                format!("holds a date or a time of day: {}", shortened(cell)),
                "give the time since the start as a plain number, and name its `time_column`",
            ),
            _ => (format!("is not a finite number: {}", shortened(cell)), COMMENT_OUT),
        };
        error_in(row, format!("column {} {cause}", column + 1), remedy)
    })
}

pub(super) fn error_in(
    row: &Row,
    cause: impl Into<String>,
    remedy: impl Into<String>,
) -> ReadError {
    ReadError::new(row.span.clone(), cause, remedy)
}
