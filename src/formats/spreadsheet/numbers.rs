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
    /// A finite number, in which the other mark may separate thousands.
    pub fn parse(self, cell: &str) -> Option<f64> {
        let (decimal, thousands) = if self == Self::Point { ('.', ',') } else { (',', '.') };
        let cell = cell.replace('−', "-");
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

fn is_grouped(whole: &str, separator: char) -> bool {
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let mut groups = whole.trim_start_matches(['+', '-']).split(separator);
    let first = groups.next().unwrap_or_default();
    (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && groups.all(|group| group.len() == 3 && digits(group))
}
