//! Finds the points of an outline in a table, or in one of the layouts of aerofoil files.

use super::headings::first_word;
use super::numbers::DecimalMark;
use super::rows::Row;
use super::sheet::{COMMENT_OUT, Sheet, error_in};
use crate::formats::Reading;
use crate::formats::read_error::ReadError;

/// Both coordinates have this value in the row that parts two elements of an MSES file.
const NEXT_ELEMENT: f64 = 999.0;
/// The two surfaces of an aerofoil start and end within this share of its chord of each other.
const SAME_STATION: f64 = 0.05;

/// The points in their order round the body, from the columns headed x and y, or else the first two.
pub(crate) fn read_points(
    text: &str,
    decimal: Option<DecimalMark>,
) -> Result<(Vec<[f64; 2]>, Reading), ReadError> {
    let mut sheet = Sheet::new(text)?;
    let notes = cut_notes(&mut sheet)?;
    let is_count = sheet.counts_of_rows().len() == 1;
    // MSES and XFOIL may give the extent of their domain above the points.
    let is_extent = matches!(&sheet.data[..], [first, rest @ ..]
        if (4..=5).contains(&first.numbers()) && rest.iter().all(|row| row.filled() == 2));
    if is_count || is_extent {
        sheet.data.remove(0);
    }
    sheet.check()?;
    let [x, y] =
        ["x", "y"].map(|name| sheet.headed(|cell| first_word(cell).eq_ignore_ascii_case(name)));
    let numeric = sheet.numeric_columns();
    let first = numeric.first().copied().unwrap_or_default();
    let [x, y] = x.zip(y).map_or([first, numeric.get(1).copied().unwrap_or(first + 1)], Into::into);
    let mut points = sheet.pairs([x, y], decimal)?;
    let is_within = |point: &[f64; 2]| point[0].abs().max(point[1].abs()) < 0.5 * NEXT_ELEMENT;
    if let Some(k) = points.iter().position(|point| *point == [NEXT_ELEMENT; 2])
        && points[..k].iter().all(is_within)
    {
        let remedy = "give each element a file and an obstacle of its own";
        return Err(error_in(&sheet.data[k], "a second element starts here", remedy));
    }
    let counted =
        Some(&points[1..]).filter(|_| sheet.counts().len() == 2).and_then(joined_surfaces);
    let joined = joined_surfaces(&points).or(counted);
    let layout = if joined.is_some() { "; two surfaces, each from the leading edge" } else { "" };
    points = joined.unwrap_or(points);
    let mut reading = sheet.reading([("x", x), ("y", y)], &points);
    reading.summary += layout;
    if notes > 0 {
        reading.summary += &format!("; lines of notes below: {notes}");
    }
    Ok((points, reading))
}

/// Removes the lines of text below the points, and counts them.
fn cut_notes(sheet: &mut Sheet) -> Result<usize, ReadError> {
    let is_note = |row: &Row| !row.starts_with_value() && !row.is_sample();
    let first = sheet.data.iter().skip(1).position(is_note).map_or(sheet.data.len(), |k| k + 1);
    let notes = sheet.data.split_off(first);
    let is_point = |row: &Row| row.filled() > 1 && row.numbers() == row.filled();
    if notes.iter().any(is_point) {
        let cause = "this row is no point, and more points follow it";
        return Err(error_in(&notes[0], cause, COMMENT_OUT));
    }
    // A mistyped last point must not pass for a note.
    match notes
        .first()
        .filter(|note| note.filled() == 2 && note.numbers() == 1 && note.cell(1).contains('.'))
    {
        Some(note) => Err(error_in(note, "this row is neither a point nor a note", COMMENT_OUT)),
        None => Ok(notes.len()),
    }
}

/// The loop through two surfaces that each run from the leading to the trailing edge, as in
/// Lednicer's layout. Read as they stand, such points would cross themselves.
fn joined_surfaces(points: &[[f64; 2]]) -> Option<Vec<[f64; 2]>> {
    let x = |k: usize| points[k][0];
    let fall = |k: usize| x(k - 1) - x(k);
    let second = (1..points.len()).max_by(|&a, &b| fall(a).total_cmp(&fall(b)))?;
    let (last, chord) = (points.len() - 1, fall(second));
    let is_same = |a: usize, b: usize| (x(a) - x(b)).abs() < SAME_STATION * chord;
    let rises = (1..=last).all(|k| k == second || fall(k) < SAME_STATION * chord);
    let fits =
        second > 2 && last > second + 1 && rises && is_same(0, second) && is_same(second - 1, last);
    fits.then(|| points[..second].iter().rev().chain(&points[second..]).copied().collect())
}
