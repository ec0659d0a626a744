//! `[series]`: functions of time from CSV files, or from lists in the case itself.

mod columns;
mod numbers;
mod rows;
#[cfg(test)]
mod tests;

use std::path::Path;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::document::Document;
use super::error::{CaseError, Checked, Key, Source};
use super::text::read_text;
use super::value::{Abbreviated, Formula, required};
use crate::expression::Series;
pub(super) use columns::read_points;
pub(super) use numbers::DecimalMark;

/// The most samples in one series.
const MAX_SAMPLES: usize = 200_000;

/// Samples joined by straight lines. A formula calls a series by its name, as in "flow(t)".
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct SeriesTable {
    /// A CSV file, relative to the case file.
    file: Option<String>,
    /// The heading of the values' column, or its number from 1; needed beyond two columns.
    column: Option<Formula>,
    /// The same for the times; by default the column headed t or time, or else the first.
    time_column: Option<Formula>,
    /// The file's decimal mark, if its numbers leave that open.
    decimal: Option<DecimalMark>,
    /// Increasing times, in place of a file.
    times: Option<Vec<f64>>,
    /// The values at those times.
    values: Option<Vec<f64>>,
    /// Start again after the last time, instead of keeping the last value.
    #[serde(default)]
    repeat: bool,
}

impl Abbreviated for SeriesTable {
    const KEY: &str = "file";
    type Word = String;
}

impl SeriesTable {
    /// Replaces the name of a file by the samples in it.
    pub fn include_file(
        &mut self,
        key: &Key,
        folder: &Path,
        document: &Document,
    ) -> Result<(), CaseError> {
        let Some(name) = &self.file else { return Ok(()) };
        if self.times.is_some() || self.values.is_some() {
            let fault = key.fault("has both a file and lists of samples", "keep one of the two");
            return Err(document.explain(fault));
        }
        let path = folder.join(name);
        let text =
            read_text(&path).map_err(|error| document.explain(key.at("file").caused(&error)))?;
        let (times, values) = columns::read(&Source::new(path.display(), &text), self)?;
        *self = Self {
            times: Some(times),
            values: Some(values),
            repeat: self.repeat,
            ..Self::default()
        };
        Ok(())
    }

    pub fn build(&self, key: &Key) -> Checked<Series> {
        let example = "{ times = [0, 1], values = [0, 5] }, or name a `file`";
        let times = required(&self.times, &key.at("times"), example)?;
        let values = required(&self.values, &key.at("values"), example)?;
        if times.len() != values.len() || !(2..=MAX_SAMPLES).contains(&times.len()) {
            let predicate = format!("has {} times and {} values", times.len(), values.len());
            return Err(
                key.fault(predicate, format!("give 2 to {MAX_SAMPLES} of each, equally many"))
            );
        }
        for (name, list) in [("times", times), ("values", values)] {
            if let Some(k) = list.iter().position(|value| !value.is_finite()) {
                return Err(key.at(name).at(k).fault(format!("is {}", list[k]), "give a number"));
            }
        }
        if let Some(k) = first_out_of_order(times) {
            return Err(key.at("times").at(k).fault("is not after the time before it", IN_ORDER));
        }
        Ok(Series { times: times.clone(), values: values.clone(), repeat: self.repeat })
    }
}

const IN_ORDER: &str = "list each time once, in increasing order";

fn first_out_of_order(times: &[f64]) -> Option<usize> {
    (1..times.len()).find(|&k| times[k] <= times[k - 1])
}
