//! Reads columns of numbers from CSV files as spreadsheets and instruments write them: with any
//! common delimiter, either decimal mark, and titles and headings above the numbers.

mod columns;
mod numbers;
mod rows;

pub(crate) use columns::{
    Column, IN_ORDER, MAX_SAMPLES, SeriesLayout, first_out_of_order, read_points, read_series,
};
pub(crate) use numbers::DecimalMark;
