//! Finds the times and the values in a CSV file, below any title and headings.

use super::numbers::{DecimalMark, is_ambiguous, looks_numeric};
use super::rows::{CsvRow, delimiter, rows};
use crate::diagnosis::suggest;
use crate::formats::read_error::ReadError;
use crate::message::shortened;

/// The most samples in one series.
pub(crate) const MAX_SAMPLES: usize = 200_000;
/// The most rows above the first sample.
const MAX_PREAMBLE: usize = 100;

/// The remedy for times that do not increase.
pub(crate) const IN_ORDER: &str = "list each time once, in increasing order";

/// A column as a user names it.
#[derive(Clone, Copy)]
pub(crate) enum Column<'a> {
    /// Counted from 1. The reader refuses a number that is not whole.
    Number(f64),
    Heading(&'a str),
}

/// What the user says about the file of a series. The reader infers what is left out.
pub(crate) struct SeriesLayout<'a> {
    pub times: Option<Column<'a>>,
    pub values: Option<Column<'a>>,
    pub decimal: Option<DecimalMark>,
}

/// The index of the first time that is not after the one before it.
pub(crate) fn first_out_of_order(times: &[f64]) -> Option<usize> {
    (1..times.len()).find(|&k| times[k] <= times[k - 1])
}

/// The increasing times of a series, and its values at those times.
pub(crate) fn read_series(
    text: &str,
    layout: &SeriesLayout,
) -> Result<(Vec<f64>, Vec<f64>), ReadError> {
    let sheet = Sheet::new(text)?;
    let columns = sheet.columns(layout)?;
    let mark = layout.decimal.map_or_else(|| sheet.decimal_mark(columns), Ok)?;
    let sample =
        |row| Ok((sheet.number(row, columns[0], mark)?, sheet.number(row, columns[1], mark)?));
    let (times, values): (Vec<_>, Vec<_>) =
        sheet.data.iter().map(sample).collect::<Result<_, _>>()?;
    match first_out_of_order(&times) {
        Some(k) => Err(error_in(&sheet.data[k], "this time is not after the one before", IN_ORDER)),
        None => Ok((times, values)),
    }
}

/// The points of an outline: the columns headed x and y, or else the first two with numbers.
pub(crate) fn read_points(
    text: &str,
    decimal: Option<DecimalMark>,
) -> Result<Vec<[f64; 2]>, ReadError> {
    let sheet = Sheet::new(text)?;
    let [x, y] =
        ["x", "y"].map(|name| sheet.headed(|cell| first_word(cell).eq_ignore_ascii_case(name)));
    let first = sheet.data[0].cells.iter().position(|cell| looks_numeric(cell));
    let first = first.unwrap_or_default();
    let columns = x.zip(y).map_or([first, first + 1], <[usize; 2]>::from);
    let mark = decimal.map_or_else(|| sheet.decimal_mark(columns), Ok)?;
    let point =
        |row| Ok([sheet.number(row, columns[0], mark)?, sheet.number(row, columns[1], mark)?]);
    sheet.data.iter().map(point).collect()
}

struct Sheet {
    delimiter: u8,
    /// Titles, headings and units.
    preamble: Vec<CsvRow>,
    /// The rows of samples, of which there are at least two.
    data: Vec<CsvRow>,
}

impl Sheet {
    fn new(text: &str) -> Result<Self, ReadError> {
        let delimiter = delimiter(text);
        let mut rows = rows(text, delimiter).peekable();
        // A row of samples has a number in at least half of its cells; a title has at most a few.
        let is_sample = |row: &CsvRow| {
            let spaced_title = delimiter == b' ' && row.numbers() < row.filled();
            !row.is_comment()
                && !spaced_title
                && row.filled() > 1
                && 2 * row.numbers() >= row.filled()
        };
        let above = std::iter::from_fn(|| rows.next_if(|row| !is_sample(row)));
        let mut preamble: Vec<CsvRow> = above.take(MAX_PREAMBLE).collect();
        // A first sample with cells missing must be refused, not skipped as a heading.
        let damaged = preamble.pop_if(|row| row.starts_with_number());
        let samples = damaged.into_iter().chain(rows.filter(|row| !row.is_comment()));
        let data = samples.take(MAX_SAMPLES + 1).collect();
        let sheet = Self { delimiter, preamble, data };
        if let Some(row) = sheet.data.get(MAX_SAMPLES) {
            let message = format!("the file is longer than the limit of {MAX_SAMPLES} rows");
            return Err(error_in(row, message, "thin it out"));
        }
        if sheet.data.len() < 2 {
            let remedy = "give two numbers in each row, with a comma, semicolon or tab between";
            return Err(ReadError::new(0..0, "there are fewer than two samples", remedy));
        }
        sheet.check_widths().map(|()| sheet)
    }

    /// Unquoted decimal commas in a comma-separated file show as cells beyond the headings.
    fn check_widths(&self) -> Result<(), ReadError> {
        let headed = self.preamble.iter().filter(|row| row.filled() > 1).map(|row| row.cells.len());
        let width = headed.max().unwrap_or(self.data[0].cells.len());
        let Some(row) = self.data.iter().find(|row| row.cells.len() > width) else { return Ok(()) };
        let message =
            format!("this row has {} cells, but those above have {width}", row.cells.len());
        Err(error_in(row, message, "with decimal commas, separate the columns by semicolons"))
    }

    /// The columns of the times and of the values.
    fn columns(&self, layout: &SeriesLayout) -> Result<[usize; 2], ReadError> {
        let width = self.data.iter().map(|row| row.cells.len()).max().unwrap_or_default();
        let mut used = vec![false; width];
        for (column, cell) in self.data.iter().flat_map(|row| row.cells.iter().enumerate()) {
            used[column] |= looks_numeric(cell);
        }
        let mut numeric = (0..width).filter(|&column| used[column]);
        let time = match layout.times {
            Some(choice) => self.column(choice)?,
            None => self.headed(is_time_heading).or(numeric.clone().next()).unwrap_or_default(),
        };
        let mut others = numeric.by_ref().filter(|&column| column != time);
        let value = match (layout.values, others.next(), others.next()) {
            (Some(choice), ..) => self.column(choice)?,
            (None, only, None) => only.unwrap_or(time + 1),
            (None, ..) => {
                let remedy = "name one in the case, as in { file = \"...\", column = 2 }; with \
                              decimal commas, separate the columns by semicolons";
                return Err(error_in(&self.data[0], "there are several columns of values", remedy));
            }
        };
        Ok([time, value])
    }

    fn column(&self, choice: Column) -> Result<usize, ReadError> {
        let first = &self.data[0];
        match choice {
            Column::Number(n) if n.fract() == 0.0 && n >= 1.0 => Ok(n as usize - 1),
            Column::Number(n) => {
                Err(error_in(first, format!("there is no column {n}"), "count from 1"))
            }
            Column::Heading(name) => {
                self.headed(|cell| cell.eq_ignore_ascii_case(name.trim())).ok_or_else(|| {
                    let cells = self.preamble.iter().flat_map(|row| &row.cells).map(String::as_str);
                    let message = format!("no column is headed \"{}\"", shortened(name));
                    error_in(self.preamble.last().unwrap_or(first), message, suggest(name, cells))
                })
            }
        }
    }

    /// The column whose heading matches, looking upward from the samples.
    fn headed(&self, matches: impl Fn(&str) -> bool) -> Option<usize> {
        self.preamble.iter().rev().filter(|row| row.filled() > 1).find_map(|row| {
            let cells = row.cells.iter().map(|cell| cell.trim_start_matches(['#', ' ']));
            let lone_hash = self.delimiter == b' ' && row.cell(0) == "#";
            cells.skip(lone_hash.into()).position(&matches)
        })
    }

    fn decimal_mark(&self, columns: [usize; 2]) -> Result<DecimalMark, ReadError> {
        let mut cells =
            self.data.iter().flat_map(|row| columns.map(|column| (row, row.cell(column))));
        if let Some(mark) = cells.clone().find_map(|(_, cell)| DecimalMark::proven_by(cell)) {
            return Ok(mark);
        }
        // Without proof, semicolons go with decimal commas and other delimiters with points.
        let (usual, other) = if self.delimiter == b';' {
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

    fn number(&self, row: &CsvRow, column: usize, mark: DecimalMark) -> Result<f64, ReadError> {
        let cell = row.cell(column);
        mark.parse(cell).ok_or_else(|| {
            let (cause, remedy) = match cell {
                "" => ("is empty".into(), "fill it in, or remove the row"),
                _ if looks_numeric(cell) => {
                    (format!("has the other decimal mark: {cell}"), "use one mark throughout")
                }
                _ => (
                    format!("is not a finite number: {}", shortened(cell)),
                    "give a plain number, or remove the row",
                ),
            };
            error_in(row, format!("column {} {cause}", column + 1), remedy)
        })
    }
}

fn error_in(row: &CsvRow, message: impl Into<String>, remedy: impl Into<String>) -> ReadError {
    ReadError::new(row.span.clone(), message, remedy)
}

/// Whether a heading is `t` or `time`, perhaps with a unit.
/// A capital T is more often a temperature or a traction.
fn is_time_heading(cell: &str) -> bool {
    first_word(cell) == "t" || first_word(cell).eq_ignore_ascii_case("time")
}

fn first_word(cell: &str) -> &str {
    cell.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default()
}
