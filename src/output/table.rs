//! CSV tables.

use std::borrow::Cow;
use std::path::Path;

use super::{WriteError, write_atomic};

/// The shortest text that reads back as exactly this number.
pub(crate) fn number(value: f64) -> String {
    if value == 0.0 || (1e-4..1e7).contains(&value.abs()) {
        format!("{value}")
    } else {
        format!("{value:e}")
    }
}

/// A number to four digits, for people.
pub(crate) fn brief(value: f64) -> String {
    let rounded: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-3..1e6).contains(&rounded.abs()) {
        format!("{}", rounded + 0.0)
    } else {
        format!("{rounded:e}")
    }
}

/// Writes a whole table.
pub(crate) fn write_csv(
    path: &Path,
    header: &[impl AsRef<str>],
    rows: impl IntoIterator<Item = Vec<String>>,
) -> Result<(), WriteError> {
    let header = header.iter().map(|name| name.as_ref().to_owned()).collect();
    write_atomic(path, &csv_lines(std::iter::once(header).chain(rows)))
}

/// Rows as CSV, with quotes where a cell needs them.
pub(super) fn csv_lines(rows: impl IntoIterator<Item = Vec<String>>) -> Vec<u8> {
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
    for row in rows {
        writer
            .write_record(row.iter().map(|cell| inert(cell).into_owned()))
            .expect("writing to memory cannot fail");
    }
    writer.into_inner().expect("writing to memory cannot fail")
}

/// Marks text that a spreadsheet would run as a formula with a leading apostrophe.
fn inert(cell: &str) -> Cow<'_, str> {
    if cell.len() > 1 && cell.starts_with(['=', '+', '-', '@']) && cell.parse::<f64>().is_err() {
        format!("'{cell}").into()
    } else {
        cell.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_back_exactly() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..1000 {
            let value = (random.f64() - 0.5) * 10f64.powi(random.i32(-300..300));
            assert_eq!(number(value).parse(), Ok(value));
        }
    }

    #[test]
    fn text_stays_text() {
        let row = ["a,\"b\"", "=1+1", "-1e-3"].map(String::from).to_vec();
        assert_eq!(csv_lines([row]), b"\"a,\"\"b\"\"\",'=1+1,-1e-3\n");
    }
}
