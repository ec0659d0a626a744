//! The TOML tables that the builder fills in, and the values in them.

use toml::{Table, Value};

/// A number, or the text of a formula as in a case file.
#[derive(Clone, Debug)]
pub struct Formula(pub(super) Value);

macro_rules! formula_from {
    ($($source:ty),*) => {$(
        impl From<$source> for Formula {
            fn from(value: $source) -> Self {
                Self(value.into())
            }
        }
    )*};
}

formula_from!(f64, i32, u32, &str, String);

impl From<usize> for Formula {
    fn from(count: usize) -> Self {
        (count as f64).into()
    }
}

/// The keys of one table of a case file.
#[derive(Clone, Debug, Default)]
pub(super) struct Keys(pub Table);

impl Keys {
    pub fn with(self, key: &str, value: impl Into<Formula>) -> Self {
        self.with_value(key, value.into().0)
    }

    pub fn with_pair(self, key: &str, pair: [impl Into<Formula>; 2]) -> Self {
        self.with_value(key, Vec::from(pair.map(|entry| entry.into().0)))
    }

    pub fn with_value(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.0.insert(key.into(), value.into());
        self
    }

    /// Sets `key` in the inner table `table`.
    pub fn within(mut self, table: &str, key: &str, value: impl Into<Value>) -> Self {
        let inner =
            self.0.remove(table).and_then(|inner| inner.try_into().ok()).unwrap_or_default();
        self.with_value(table, Self(inner).with_value(key, value).0)
    }
}
