//! What a reader took from a file, so that the user can see it.

#[derive(Clone, Debug)]
pub(crate) struct Reading {
    pub summary: String,
    /// What may have been meant otherwise.
    pub doubt: Option<String>,
}

impl Reading {
    pub fn new(summary: String) -> Self {
        Self { summary, doubt: None }
    }
}
