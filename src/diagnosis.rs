//! A cause and its remedy, which every refusal and failure carries.

use std::fmt;

/// What is wrong, and what to do about it. It displays as `cause; remedy`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Diagnosis {
    pub cause: String,
    pub remedy: String,
}

impl Diagnosis {
    pub fn new(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { cause: cause.into(), remedy: remedy.into() }
    }

    /// The same, with words put before the cause.
    pub fn prefixed(self, words: &str) -> Self {
        Self { cause: format!("{words}{}", self.cause), ..self }
    }
}

impl From<[&str; 2]> for Diagnosis {
    fn from([cause, remedy]: [&str; 2]) -> Self {
        Self::new(cause, remedy)
    }
}

impl fmt::Display for Diagnosis {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.remedy.as_str() {
            "" => f.write_str(&self.cause),
            remedy => write!(f, "{}; {remedy}", self.cause),
        }
    }
}

/// The remedy for an unknown name: the nearest known one, or else all of them.
pub(crate) fn suggest<'a>(unknown: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let unknown: String = unknown.to_lowercase().chars().take(64).collect();
    let nearest = known
        .iter()
        .map(|name| (strsim::osa_distance(&unknown, &name.to_lowercase()), name))
        .min_by_key(|(distance, _)| *distance)
        .filter(|(distance, _)| *distance <= (unknown.len() + 1) / 3);
    match nearest {
        Some((_, name)) => format!("did you mean `{name}`?"),
        None if known.is_empty() => "there is none to choose from; remove it".into(),
        None => format!("use one of: {}", known[..known.len().min(50)].join(", ")),
    }
}
