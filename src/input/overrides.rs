//! `--set KEY=VALUE`: a parameter's name or a dotted key, and a TOML value or bare text.

use toml::{Table, Value};

use super::error::{CaseError, Key};

/// The most dotted parts in a key. No key of a case file has more.
const MAX_KEY_PARTS: usize = 8;

/// Refuses any setting, for a file that can take none.
pub(crate) fn refuse_settings(settings: &[String], cause: &str) -> Result<(), CaseError> {
    settings.first().map_or(Ok(()), |text| Err(CaseError::new(cause, "remove it").in_setting(text)))
}

#[derive(Clone)]
pub(crate) struct Override {
    /// The setting as the user typed it.
    pub text: String,
    pub key: Key,
    /// Whether the key was a bare name, which some `[parameters]` table must declare.
    pub is_parameter: bool,
    /// `None` removes the key.
    value: Option<Value>,
}

impl Override {
    /// A name without dots is a parameter unless `is_top_level` claims it.
    pub fn parse(text: &str, is_top_level: impl Fn(&str) -> bool) -> Result<Self, CaseError> {
        let refuse = |message, remedy| CaseError::new(message, remedy).in_setting(text);
        let example = "write KEY=VALUE, as in n=80 or time.end=2";
        let (key, value) = text.split_once('=').ok_or_else(|| refuse("there is no =", example))?;
        let mut parts: Vec<String> = key.split('.').map(|part| part.trim().into()).collect();
        if parts.len() > MAX_KEY_PARTS || parts.iter().any(String::is_empty) {
            return Err(refuse("this is not a key", example));
        }
        let is_parameter = parts.len() == 1 && !is_top_level(&parts[0]);
        if is_parameter {
            parts.insert(0, "parameters".into());
        }
        let value = match (value.trim(), value.trim().parse()) {
            ("", _) if is_parameter => return Err(refuse("the value is missing", example)),
            ("", _) => None,
            (bare, Err(_)) if bare.starts_with(['[', '{']) => {
                let remedy = "quote the formulas inside it, as in 'fluid.grid.cells=[\"2*n\", 8]'";
                return Err(refuse("the value is not valid TOML", remedy));
            }
            (bare, Err(_) | Ok(Value::Datetime(_))) => Some(bare.into()),
            (_, Ok(value)) => Some(value),
        };
        Ok(Self { text: text.into(), key: Key(parts), is_parameter, value })
    }

    pub fn apply(&self, table: &mut Table) -> Result<(), CaseError> {
        let mut root = Value::Table(std::mem::take(table));
        let applied = self.assign(&mut root, 0);
        if let Value::Table(changed) = root {
            *table = changed;
        }
        applied.ok_or_else(|| {
            let remedy = "check the key; the entries of a list are numbered from 0";
            CaseError::new(format!("the case has no {}", self.key), remedy).in_setting(&self.text)
        })
    }

    /// Sets the rest of the key, from the part at `depth`, inside `parent`.
    fn assign(&self, parent: &mut Value, depth: usize) -> Option<()> {
        let name = &self.key.0[depth];
        let last = depth + 1 == self.key.0.len();
        if parent.is_str() {
            *parent = Table::from_iter([(self.shorthand(depth).into(), parent.clone())]).into();
        }
        let child = match parent {
            Value::Table(table) if last && self.value.is_none() => {
                return table.remove(name).map(drop);
            }
            Value::Table(table) => table.entry(name).or_insert_with(|| Table::new().into()),
            Value::Array(array) => array.get_mut(name.parse::<usize>().ok()?)?,
            _ => return None,
        };
        if !last {
            return self.assign(child, depth + 1);
        }
        *child = self.value.clone()?;
        Some(())
    }

    /// A table may be abbreviated to one string, as in `left = "wall"`. This is the key whose value
    /// that string is, for the table that holds the part at `depth`.
    fn shorthand(&self, depth: usize) -> &'static str {
        let path = &self.key.0;
        if path[0] == "series" || ["grid", "outline"].contains(&path[depth - 1].as_str()) {
            "file"
        } else {
            "type"
        }
    }
}
