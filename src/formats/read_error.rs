//! A mistake that a reader finds in a text file.

use std::ops::Range;

use crate::diagnosis::Diagnosis;

/// What is wrong with a text, and at which of its bytes.
#[derive(Clone, Debug)]
pub(crate) struct ReadError {
    pub diagnosis: Diagnosis,
    pub span: Range<usize>,
}

impl ReadError {
    pub fn new(span: Range<usize>, cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { diagnosis: Diagnosis::new(cause, remedy), span }
    }
}
