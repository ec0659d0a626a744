//! Finds the times and the values in a table.

use super::headings::{is_plain_time, is_worded_time, lined_up, without_unit};
use super::numbers::{DecimalMark, is_clock};
use super::sheet::{Sheet, error_in};
use crate::diagnosis::suggest;
use crate::formats::Reading;
use crate::formats::read_error::ReadError;
use crate::message::shortened;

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
#[derive(Default)]
pub(crate) struct SeriesLayout<'a> {
    pub times: Option<Column<'a>>,
    pub values: Option<Column<'a>>,
    pub decimal: Option<DecimalMark>,
}

/// The index of the first time that is not after the one before it.
pub(crate) fn first_out_of_order(times: &[f64]) -> Option<usize> {
    (1..times.len()).find(|&k| times[k] <= times[k - 1])
}

/// The increasing times of a series, each with its value.
pub(crate) fn read_series(
    text: &str,
    layout: &SeriesLayout,
) -> Result<(Vec<[f64; 2]>, Reading), ReadError> {
    let mut sheet = Sheet::new(text)?;
    let next_time = sheet.data.get(1).and_then(|row| DecimalMark::Point.parse(row.cell(0)));
    // SimVascular's files start with the counts of samples and of Fourier modes.
    let is_counted = match sheet.counts_of_rows()[..] {
        [_] => true,
        [count, _] => next_time.is_some_and(|t| t < count as f64),
        _ => false,
    };
    let is_numbered = has_column_numbers(&sheet);
    if is_counted || is_numbered && next_time.is_some_and(|time| time <= 0.0) {
        sheet.data.remove(0);
    }
    sheet.check()?;
    let [time, value] = columns(&sheet, layout)?;
    let samples = sheet.pairs([time, value], layout.decimal)?;
    if let Some(k) = first_out_of_order(&Vec::from_iter(samples.iter().map(|sample| sample[0]))) {
        return Err(error_in(&sheet.data[k], "this time is not after the one before", IN_ORDER));
    }
    let mut reading = sheet.reading([("times", time), ("values", value)], &samples);
    reading.doubt = has_column_numbers(&sheet).then(|| {
        "its first row is taken as a sample, but may be the column numbers that pandas writes; \
         if it is a sample, write its 0 as 0.0, and otherwise put # before it"
            .into()
    });
    Ok((samples, reading))
}

/// Whether the first row is 0, 1, … above rows in which every number has a decimal point.
fn has_column_numbers(sheet: &Sheet) -> bool {
    let Some((first, rest)) = sheet.data.split_first() else { return false };
    sheet.preamble.is_empty()
        && first.cells.iter().enumerate().all(|(k, cell)| *cell == k.to_string())
        && rest.iter().all(|row| row.cells.iter().all(|cell| cell.contains('.')))
}

/// The columns of the times and of the values.
fn columns(sheet: &Sheet, layout: &SeriesLayout) -> Result<[usize; 2], ReadError> {
    let numeric = sheet.numeric_columns();
    let value = layout.values.map(|choice| column(sheet, choice)).transpose()?;
    let time = match layout.times {
        Some(choice) => column(sheet, choice)?,
        None => time_column(sheet, &numeric)?,
    };
    let others: Vec<_> = numeric.into_iter().filter(|&column| column != time).collect();
    match (value, &others[..]) {
        (Some(value), _) | (None, &[value]) => Ok([time, value]),
        (None, []) => Ok([time, time + 1]),
        // The time's own fault is the first to report.
        (None, _) if is_clock(sheet.data[0].cell(time)) => Ok([time, others[0]]),
        (None, _) => {
            let remedy = "name one in the case, as in { file = \"...\", column = 2 }; with \
                          decimal commas, separate the columns by semicolons";
            Err(error_in(&sheet.data[0], "there are several columns of values", remedy))
        }
    }
}

fn time_column(sheet: &Sheet, numeric: &[usize]) -> Result<usize, ReadError> {
    if let Some(column) = sheet.headed(is_plain_time).or_else(|| sheet.headed(is_worded_time)) {
        return Ok(column);
    }
    let (first, width) = (&sheet.data[0], sheet.data[0].cells.len());
    // More than two words a column make a sentence, and no headings.
    let hides_time = |row: &&super::rows::Row| {
        row.cells.len() <= 2 * width
            && lined_up(row, width).is_none()
            && row.cells.iter().position(|word| is_plain_time(word)).is_some_and(|at| at > 0)
    };
    if let Some(row) = sheet.preamble.last().filter(hides_time) {
        let cause = "these headings name a time, but cannot be lined up with the columns";
        return Err(error_in(row, cause, "give the number of its column, as in time_column = 1"));
    }
    let clock = first.cells.iter().position(|cell| is_clock(cell));
    Ok(clock.into_iter().chain(numeric.first().copied()).min().unwrap_or_default())
}

fn column(sheet: &Sheet, choice: Column) -> Result<usize, ReadError> {
    let first = &sheet.data[0];
    let name = match choice {
        Column::Number(n) if n.fract() == 0.0 && (1.0..1e9).contains(&n) => {
            return Ok(n as usize - 1);
        }
        Column::Number(n) => {
            return Err(error_in(first, format!("there is no column {n}"), "count from 1"));
        }
        Column::Heading(name) => name.trim(),
    };
    let is_named = |heading: &str| without_unit(heading).eq_ignore_ascii_case(name);
    let is_shared = sheet.headings().any(|names| names.iter().filter(|n| is_named(n)).count() > 1);
    let found = sheet.headed(|heading| heading.eq_ignore_ascii_case(name));
    found.or_else(|| sheet.headed(is_named).filter(|_| !is_shared)).ok_or_else(|| {
        let names: Vec<_> = sheet.headings().flatten().collect();
        let (cause, remedy) = match (is_shared, names.is_empty()) {
            (true, _) => {
                ("several columns are", "add the unit, or give the column's number".into())
            }
            (_, true) => ("no column is", "give the column's number, as in column = 2".into()),
            _ => ("no column is", suggest(name, names.iter().map(String::as_str))),
        };
        let cause = format!("{cause} headed \"{}\"", shortened(name));
        error_in(sheet.preamble.last().unwrap_or(first), cause, remedy)
    })
}
