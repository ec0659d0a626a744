//! Numbers as spreadsheets write them, with a decimal point or a decimal comma.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub(crate) enum DecimalMark {
    /// 1234.5 or 1,234.5
    #[serde(rename = ".")]
    Point,
    /// 1234,5 or 1.234,5
    #[serde(rename = ",")]
    Comma,
}

impl DecimalMark {
    /// A finite number, in which the other mark may separate thousands. Fortran's exponent is a D.
    pub fn parse(self, cell: &str) -> Option<f64> {
        let (decimal, thousands) = if self == Self::Point { ('.', ',') } else { (',', '.') };
        if let Ok(value) = cell.parse::<f64>()
            && (self == Self::Point || !cell.contains('.'))
        {
            return value.is_finite().then_some(value);
        }
        let cell = cell.replace('−', "-").replace(['d', 'D'], "e");
        let (whole, fraction) = cell.split_once(decimal).unwrap_or((&cell, ""));
        if whole.contains(thousands) && !is_grouped(whole, thousands) {
            return None;
        }
        let point = if cell.contains(decimal) { "." } else { "" };
        let plain = format!("{}{point}{fraction}", whole.replace(thousands, ""));
        plain.parse().ok().filter(|value: &f64| value.is_finite())
    }

    /// The only mark with which the cell is a number, if just one will do.
    pub fn proven_by(cell: &str) -> Option<Self> {
        match (Self::Point.parse(cell), Self::Comma.parse(cell)) {
            (Some(_), None) => Some(Self::Point),
            (None, Some(_)) => Some(Self::Comma),
            _ => None,
        }
    }
}

/// Whether the cell has two readings, as `1,234` has.
pub(super) fn is_ambiguous(cell: &str) -> bool {
    let readings = DecimalMark::Point.parse(cell).zip(DecimalMark::Comma.parse(cell));
    readings.is_some_and(|(point, comma)| point != comma)
}

pub(super) fn looks_numeric(cell: &str) -> bool {
    DecimalMark::Point.parse(cell).or_else(|| DecimalMark::Comma.parse(cell)).is_some()
}

/// Whether the cell is what a program writes for a value that it lacks, such as `NaN` or `#DIV/0!`.
pub(super) fn is_missing(cell: &str) -> bool {
    const WORDS: [&str; 7] = ["nan", "inf", "infinity", "n/a", "na", "null", "none"];
    const ERRORS: [&str; 8] =
        ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#NV"];
    let word = cell.trim_start_matches(['+', '-']);
    // Spreadsheets translate their errors.
    let is_translated =
        cell.starts_with('#') && cell.ends_with(['!', '?']) && !cell.contains(char::is_lowercase);
    WORDS.iter().any(|known| word.eq_ignore_ascii_case(known))
        || ERRORS.contains(&cell)
        || is_translated
}

/// Whether the cell is a time of day or a date, such as `10:15:02` or `2024-01-31T10:15`.
pub(super) fn is_clock(cell: &str) -> bool {
    let groups =
        cell.split(|c: char| !c.is_ascii_digit()).filter(|group| !group.is_empty()).count();
    cell.starts_with(|c: char| c.is_ascii_digit())
        && cell.chars().all(|c| c.is_ascii_digit() || ":-/.,+ TZAPM".contains(c))
        && (groups > 1 && cell.contains(':') && !cell.contains(',') || groups > 2 && is_date(cell))
}

fn is_date(cell: &str) -> bool {
    [':', '-', '/', '.'].iter().any(|&mark| cell.matches(mark).count() == 2)
        && !cell.contains(' ')
        && cell.matches(',').count() <= usize::from(cell.contains(':'))
        && !looks_numeric(cell)
}

fn is_grouped(whole: &str, separator: char) -> bool {
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let mut groups = whole.trim_start_matches(['+', '-']).split(separator);
    let first = groups.next().unwrap_or_default();
    (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && groups.all(|group| group.len() == 3 && digits(group))
}
