//! Formulas in the coordinates and the time: x, y and t, and z as well in three dimensions.
//!
//! Text is parsed straight into a [`Graph`], which stores equal subexpressions once, folds
//! constants and differentiates symbolically. A [`Program`] evaluates a few nodes of the graph
//! together without allocating.

mod control;
mod derivative;
mod functions;
mod graph;
mod lexer;
mod operations;
mod parser;
mod program;
mod series;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub(crate) use control::Control;
pub(crate) use functions::function_names;
pub(crate) use graph::{Graph, Id, Variable};
pub(crate) use parser::{Names, names_in, parse};
pub(crate) use program::Program;
pub(crate) use series::Series;

/// The most bytes in one formula.
pub(crate) const MAX_LENGTH: usize = 10_000;
/// The deepest nesting of brackets, calls, signs and powers.
pub(crate) const MAX_DEPTH: usize = 64;
/// The most distinct operations in one graph, derivatives included.
pub(crate) const MAX_NODES: usize = 16_384;

/// A function of time that no formula gives: a [`Series`] or a [`Control`].
pub(crate) trait TimeFunction: Send + Sync {
    fn value(&self, t: f64) -> f64;
    fn slope(&self, t: f64) -> f64;
}

/// What is wrong with a formula, and at which of its bytes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SyntaxError {
    pub span: Range<usize>,
    pub message: String,
    pub remedy: String,
}

impl SyntaxError {
    fn new(span: Range<usize>, message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { span, message: message.into(), remedy: remedy.into() }
    }
}
