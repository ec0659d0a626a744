//! Reads columns of numbers as spreadsheets, instruments and other solvers write them.
//!
//! Every line is a sample, a comment, a heading or an error, so none is lost in silence. Headings
//! stand only above the samples, and notes only below the points of an outline.

mod headings;
mod numbers;
mod points;
mod rows;
mod series;
mod sheet;
#[cfg(test)]
mod tests;

pub(crate) use numbers::DecimalMark;
pub(crate) use points::read_points;
pub(crate) use series::{Column, IN_ORDER, SeriesLayout, first_out_of_order, read_series};
pub(crate) use sheet::MAX_SAMPLES;
