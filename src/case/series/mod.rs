//! `[series]`: functions of time from CSV files, or from lists in the case itself.

#[cfg(test)]
mod tests;

use std::path::Path;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::expression::Series;
use crate::formats::spreadsheet::{
    Column, DecimalMark, IN_ORDER, MAX_SAMPLES, SeriesLayout, first_out_of_order, read_series,
};
use crate::formats::{FileKind, Reading};
use crate::input::{Abbreviated, CaseError, Checked, Document, Formula, Key, Source, required};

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
        document: &mut Document,
    ) -> Result<(), CaseError> {
        let Some(name) = &self.file else { return Ok(()) };
        if self.times.is_some() || self.values.is_some() {
            let fault = key.fault("has both a file and lists of samples", "keep one of the two");
            return Err(document.explain(fault));
        }
        let source = document.read_file(&key.at("file"), &folder.join(name), FileKind::Table)?;
        let (samples, reading) = self.read_samples(&source)?;
        document.readings.push((name.clone(), reading));
        let (times, values) = samples.into_iter().map(<(f64, f64)>::from).unzip();
        *self = Self {
            times: Some(times),
            values: Some(values),
            repeat: self.repeat,
            ..Self::default()
        };
        Ok(())
    }

    fn read_samples(&self, source: &Source) -> Result<(Vec<[f64; 2]>, Reading), CaseError> {
        let [times, values] = [&self.time_column, &self.column].map(|choice| {
            choice.as_ref().map(|choice| match choice {
                Formula::Number(number) => Column::Number(*number),
                Formula::Text(heading) => Column::Heading(heading),
            })
        });
        let layout = SeriesLayout { times, values, decimal: self.decimal };
        read_series(&source.text, &layout).map_err(|error| source.explain(error))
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
