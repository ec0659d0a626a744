//! CSV tables.

use std::borrow::Cow;
use std::path::Path;

use super::{WriteError, write_atomic};
use crate::digits::{rounded, shortest};

/// A number to four digits, for people.
pub(crate) fn brief(value: f64) -> String {
    shortest(rounded(value, 4))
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
    fn text_stays_text() {
        let row = ["a,\"b\"", "=1+1", "-1e-3"].map(String::from).to_vec();
        assert_eq!(csv_lines([row]), b"\"a,\"\"b\"\"\",'=1+1,-1e-3\n");
    }
}
