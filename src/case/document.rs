//! TOML text with `--set` applied, and the way back from a key to the line that gave its value.

use std::ops::Range;

use serde::de::DeserializeOwned;
use serde_path_to_error::Segment;
use toml::de::{DeTable, DeValue};
use toml::{Spanned, Table, Value};

use super::error::{CaseError, Fault, Key, Source, shortened};
use super::overrides::Override;
use crate::diagnosis::suggest;

/// The version of case and grid files that this program reads and writes.
pub(super) const FORMAT: u8 = 1;

#[derive(Clone)]
pub(super) struct Document {
    pub source: Source,
    pub overrides: Vec<Override>,
    pub includes: Vec<Include>,
}

/// A grid file's part in a document: its key `from` stands at the document's key `to`.
#[derive(Clone)]
pub(super) struct Include {
    pub source: Source,
    pub from: Key,
    pub to: Key,
}

impl Document {
    pub fn new(source: Source) -> Self {
        Self { source, overrides: Vec::new(), includes: Vec::new() }
    }

    /// The file as it was written.
    pub fn table(&self) -> Result<Table, CaseError> {
        let table: Table = self.source.text.parse().map_err(|error: toml::de::Error| {
            let remedy = "write each key once as key = value, with text and formulas in \
                          straight \"quotes\" and decimals like 0.5";
            CaseError::new(format!("not valid TOML: {}", error.message()), remedy)
                .at(&self.source, error.span().unwrap_or(0..0))
        })?;
        let remedy = format!("put `format = {FORMAT}` at the top of the file");
        let (predicate, remedy) = match table.get("format") {
            Some(Value::Integer(format)) if *format == i64::from(FORMAT) => return Ok(table),
            Some(Value::Float(format)) if *format == f64::from(FORMAT) => return Ok(table),
            Some(Value::Integer(2..)) => ("is newer than this program", "update ampfsi".into()),
            Some(_) => ("is not a known version", remedy),
            None => ("is missing", remedy),
        };
        Err(self.explain(Key::new("format").fault(predicate, remedy)))
    }

    pub fn deserialize<T: DeserializeOwned>(&self, mut table: Table) -> Result<T, CaseError> {
        table.insert("format".into(), FORMAT.into());
        serde_path_to_error::deserialize(Value::Table(table)).map_err(|error| {
            let name = |segment: &Segment| match segment {
                Segment::Seq { index } => index.to_string(),
                other => other.to_string(),
            };
            let key = Key(error.path().iter().map(name).collect());
            self.explain(reworded(key, error.inner().message()))
        })
    }

    /// Points a fault at the last `--set` of its key, or else at the line nearest to it.
    pub fn explain(&self, fault: Fault) -> CaseError {
        let error = CaseError::new(&fault.message, &fault.remedy)
            .sketched(&self.source, fault.sketch.clone());
        let path = fault.key.0.as_slice();
        // A `--set` at or above `mount` only chose the file that holds the key.
        let (mut source, mut place, mut mount) =
            (&self.source, find(&self.source.text, path, &fault), 0);
        for include in &self.includes {
            let Some(rest) = path.strip_prefix(include.to.0.as_slice()) else { continue };
            let inner = find(&include.source.text, &[&include.from.0, rest].concat(), &fault);
            if inner.missing == 0 && place.missing > 0 {
                (source, place, mount) = (&include.source, inner, include.to.0.len());
            }
        }
        let caused = |key: &[String]| {
            key.len() > mount && path.starts_with(key) || place.missing > 0 && key.starts_with(path)
        };
        match self.overrides.iter().rev().find(|setting| caused(&setting.key.0)) {
            Some(setting) => error.in_setting(&setting.text),
            None => error.at(source, place.span),
        }
    }
}

struct Place {
    span: Range<usize>,
    /// How many parts at the end of the path the file does not have.
    missing: usize,
}

fn find(text: &str, path: &[String], fault: &Fault) -> Place {
    let mut place = Place { span: 0..0, missing: path.len() };
    let Ok(root) = DeTable::parse(text) else { return place };
    let root = Spanned::new(0..0, DeValue::Table(root.into_inner()));
    let mut value = &root;
    for name in path {
        let Some((span, inner)) = child(value.get_ref(), name) else { return place };
        (value, place) = (inner, Place { span, missing: place.missing - 1 });
    }
    if let (Some(within), Some(formula)) = (&fault.within, value.get_ref().as_str()) {
        // Escapes in the string would shift the bytes, and then the whole value is shown.
        if let Some(offset) = text[value.span()].find(formula) {
            let start = value.span().start + offset;
            place.span = start + within.start..start + within.end;
        }
    }
    place
}

/// An entry of a table or an array, and the bytes to underline for it.
fn child<'a>(
    parent: &'a DeValue<'a>,
    name: &str,
) -> Option<(Range<usize>, &'a Spanned<DeValue<'a>>)> {
    if let Some(array) = parent.as_array() {
        return array.get(name.parse::<usize>().ok()?).map(|item| (item.span(), item));
    }
    let (key, value) = parent.as_table()?.iter().find(|(key, _)| key.get_ref() == name)?;
    let end = if value.get_ref().is_table() { key.span().end } else { value.span().end };
    Some((key.span().start..end, value))
}

/// Turns serde's account of a mistake into a cause and a remedy.
fn reworded(key: Key, message: &str) -> Fault {
    let (found, expected) = message.rsplit_once(", expected ").unwrap_or((message, ""));
    let quoted = found.split('`').nth(1).unwrap_or_default();
    let nearest = || suggest(quoted, expected.split('`').skip(1).step_by(2));
    if found.starts_with("unknown field") {
        key.fault("is not a known key", nearest())
    } else if found.starts_with("unknown variant") {
        key.fault(format!("cannot be \"{}\"", shortened(quoted)), nearest())
    } else if found.starts_with("missing field") {
        key.at(quoted).fault("is missing", format!("add `{quoted} = ...`"))
    } else if let Some(length) = found.strip_prefix("invalid length ") {
        let remedy = match expected.strip_prefix("an array of length ") {
            Some(wanted) => format!("give {wanted}"),
            None => "give fewer; a decimal takes a point, as in 0.5".into(),
        };
        key.fault(format!("has {length} value{}", if length == "1" { "" } else { "s" }), remedy)
    } else {
        let found = shortened(found.trim_start_matches("invalid type: "));
        let expected = match expected {
            "string only" => "a word in quotes",
            "a boolean" => "true or false",
            "a map" => "a table",
            _ if expected.starts_with("struct ") => "a table",
            _ => expected,
        };
        key.fault(format!("has the wrong kind of value: {found}"), format!("give {expected}"))
    }
}
