//! TOML text with `--set` applied, and the way back from a key to the line that gave its value.

use std::ops::Range;
use std::path::Path;

use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde_path_to_error::Segment;
use toml::de::{DeTable, DeValue};
use toml::{Spanned, Table, Value};

use super::error::{CaseError, Fault, Key, Source};
use super::overrides::Override;
use crate::diagnosis::suggest;
use crate::formats::{FileKind, Reading};
use crate::message::shortened;

/// The version of case and grid files that this program reads and writes.
pub(crate) const FORMAT: u8 = 1;

/// An input file, with the settings applied to it and the grid files copied into it.
#[derive(Clone)]
pub(crate) struct Document {
    pub source: Source,
    pub overrides: Vec<Override>,
    pub includes: Vec<Include>,
    /// What was taken from each table, outline, Plot3D grid and mesh, by the name of its file.
    pub readings: Vec<(String, Reading)>,
}

/// A table that was copied into a document: from the key `from` of the grid file `source`, to the
/// document's key `to`.
#[derive(Clone)]
pub(crate) struct Include {
    pub source: Source,
    pub from: Key,
    pub to: Key,
}

impl Document {
    pub fn new(source: Source) -> Self {
        Self { source, overrides: Vec::new(), includes: Vec::new(), readings: Vec::new() }
    }

    /// The file as it was written.
    pub fn table(&self) -> Result<Table, CaseError> {
        let table: Table = self.source.text.parse().map_err(|error: toml::de::Error| {
            let (text, span) = (&self.source.text, error.span().unwrap_or(0..0));
            if let Some((at, c)) = invisible_near(text, span.start) {
                let cause = format!("not valid TOML: this line holds the invisible character U+{:04X}", u32::from(c));
                let remedy = "type a plain space in its place; such characters come with text that is pasted from a web page or a PDF";
                return CaseError::new(cause, remedy).at(&self.source, at..at + c.len_utf8());
            }
            let remedy = "write each key once as key = value, with text and formulas in \
                          straight \"quotes\" and decimals like 0.5";
            CaseError::new(format!("not valid TOML: {}", error.message()), remedy).at(&self.source, span)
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

    /// Applies settings to the table of a `File`, and returns the names of the file's own
    /// parameters.
    pub fn apply_settings<File: JsonSchema>(
        &mut self,
        settings: &[String],
        table: &mut Table,
    ) -> Result<Vec<String>, CaseError> {
        let parameters = table.get("parameters").and_then(Value::as_table);
        let mut declared: Vec<String> =
            parameters.into_iter().flat_map(Table::keys).cloned().collect();
        for text in settings {
            let setting = Override::parse(text, |name| {
                !declared.iter().any(|parameter| parameter == name)
                    && schemars::schema_for!(File).as_value()["properties"].get(name).is_some()
            })?;
            if let ([table, name], false) = (setting.key.0.as_slice(), setting.is_parameter) {
                declared.extend((table == "parameters").then(|| name.clone()));
            }
            setting.apply(table)?;
            self.overrides.push(setting);
        }
        Ok(declared)
    }

    /// Refuses a setting whose key is a bare name that is not among the `declared` parameters.
    pub fn check_parameters(&self, declared: &[String]) -> Result<(), CaseError> {
        let mut named = self.overrides.iter().filter(|setting| setting.is_parameter);
        let Some(stray) = named.find(|setting| !declared.contains(&setting.key.0[1])) else {
            return Ok(());
        };
        let nearest = suggest(&stray.key.0[1], declared.iter().map(String::as_str));
        let remedy = format!("{nearest} (other keys are written with dots, as in time.end)");
        Err(CaseError::new("there is no such parameter", remedy).in_setting(&stray.text))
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

    /// Reads the file that `key` names, and blames that key if the file cannot be read.
    pub fn read_file(&self, key: &Key, path: &Path, kind: FileKind) -> Result<Source, CaseError> {
        Source::read(path, kind).map_err(|error| self.explain(key.caused(&error)))
    }

    /// Points a fault at the last `--set` of its key, or else at the line nearest to it.
    pub fn explain(&self, fault: Fault) -> CaseError {
        let error = CaseError::new(&fault.message, &fault.remedy)
            .sketched(&self.source, fault.sketch.clone());
        let path = fault.key.0.as_slice();
        // If the key lies in an included file, `include_depth` is the length of the key that names
        // that file. A `--set` of a key no longer than that only chose the file, and is not to
        // blame.
        let (mut source, mut location, mut include_depth) =
            (&self.source, find(&self.source.text, path, &fault), 0);
        for include in &self.includes {
            let Some(rest) = path.strip_prefix(include.to.0.as_slice()) else { continue };
            let inner = find(&include.source.text, &[&include.from.0, rest].concat(), &fault);
            if inner.missing == 0 && location.missing > 0 {
                (source, location, include_depth) = (&include.source, inner, include.to.0.len());
            }
        }
        let caused = |key: &[String]| {
            key.len() > include_depth && path.starts_with(key)
                || location.missing > 0 && key.starts_with(path)
        };
        match self.overrides.iter().rev().find(|setting| caused(&setting.key.0)) {
            Some(setting) => error.in_setting(&setting.text),
            None => error.at(source, location.span),
        }
    }
}

/// A no-break or zero-width space on the line of this byte, outside its strings and its comment.
fn invisible_near(text: &str, byte: usize) -> Option<(usize, char)> {
    let start = text.get(..byte)?.rfind('\n').map_or(0, |at| at + 1);
    let is_invisible = |c: char| {
        !c.is_ascii() && c.is_whitespace()
            || matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
    };
    let mut is_quoted = false;
    let bare = text[start..].lines().next()?.char_indices().filter(|&(_, c)| {
        is_quoted ^= c == '"';
        !is_quoted
    });
    bare.take_while(|&(_, c)| c != '#')
        .find(|&(_, c)| is_invisible(c))
        .map(|(at, c)| (start + at, c))
}

/// Where a key stands in a file, or else the nearest table above it that the file has.
struct Location {
    span: Range<usize>,
    /// How many parts at the end of the path the file does not have.
    missing: usize,
}

fn find(text: &str, path: &[String], fault: &Fault) -> Location {
    let mut location = Location { span: 0..0, missing: path.len() };
    let Ok(root) = DeTable::parse(text) else { return location };
    let root = Spanned::new(0..0, DeValue::Table(root.into_inner()));
    let mut value = &root;
    for name in path {
        let Some((span, inner)) = child(value.get_ref(), name) else { return location };
        (value, location) = (inner, Location { span, missing: location.missing - 1 });
    }
    if let (Some(within), Some(formula)) = (&fault.within, value.get_ref().as_str()) {
        // Escapes in the string would shift the bytes, and then the whole value is shown.
        if let Some(offset) = text[value.span()].find(formula) {
            let start = value.span().start + offset;
            location.span = start + within.start..start + within.end;
        }
    }
    location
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
