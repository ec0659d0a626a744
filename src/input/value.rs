//! The two forms that recur in a case file: a number or formula, and a word for a whole table.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::value::{MapAccessDeserializer, MapDeserializer};
use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::error::{Checked, Key};

/// A number, or a formula in quotes.
#[derive(Clone, Debug, PartialEq, JsonSchema)]
#[serde(untagged)]
pub(crate) enum Formula {
    Number(f64),
    Text(String),
}

pub(crate) type Pair = [Formula; 2];

/// A vector or a point, with an entry for each axis.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(transparent)]
pub(crate) struct Tuple(#[schemars(length(min = 2, max = 3))] pub Vec<Formula>);

impl Tuple {
    pub fn sized<const D: usize>(&self, key: &Key) -> Checked<[Formula; D]> {
        self.0.clone().try_into().map_err(|_| {
            let (axes, words) = if D == 2 { ("x and y", "two") } else { ("x, y and z", "three") };
            let count = self.0.len();
            let values = if count == 1 { "value" } else { "values" };
            let commas = if count > D { "; write decimals with a point" } else { "" };
            let predicate = format!("has {count} {values}, but the case has {words} dimensions");
            key.fault(predicate, format!("give {D}, for {axes}{commas}"))
        })
    }
}

impl Formula {
    pub fn text(&self) -> &str {
        match self {
            Self::Number(_) => "",
            Self::Text(text) => text,
        }
    }
}

impl From<f64> for Formula {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl Serialize for Formula {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self::Number(n) if n.fract() == 0.0 && n.abs() < 1e15 => {
                (n as i64).serialize(serializer)
            }
            Self::Number(n) => n.serialize(serializer),
            Self::Text(ref text) => text.serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for Formula {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(FormulaVisitor)
    }
}

struct FormulaVisitor;

impl Visitor<'_> for FormulaVisitor {
    type Value = Formula;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a number, or a formula in quotes")
    }

    fn visit_f64<E>(self, number: f64) -> Result<Formula, E> {
        Ok(number.into())
    }

    fn visit_i64<E>(self, number: i64) -> Result<Formula, E> {
        Ok((number as f64).into())
    }

    fn visit_str<E>(self, text: &str) -> Result<Formula, E> {
        Ok(Formula::Text(text.into()))
    }
}

/// A table with one key that may stand for it: `"wall"` for `{ type = "wall" }`.
pub(crate) trait Abbreviated {
    const KEY: &str;
    /// The type of that key's value.
    type Word: JsonSchema;
}

/// A table, or its abbreviation.
#[derive(Clone, Debug, Serialize)]
#[serde(transparent)]
pub(crate) struct Short<T>(pub T);

impl<'de, T: Abbreviated + Deserialize<'de>> Deserialize<'de> for Short<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ShortVisitor(PhantomData)).map(Self)
    }
}

struct ShortVisitor<T>(PhantomData<T>);

impl<'de, T: Abbreviated + Deserialize<'de>> Visitor<'de> for ShortVisitor<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "a table, or just its `{}` in quotes", T::KEY)
    }

    fn visit_str<E: de::Error>(self, word: &str) -> Result<T, E> {
        let entry = std::iter::once((T::KEY, toml::Value::from(word)));
        T::deserialize(MapDeserializer::new(entry))
            .map_err(|error: toml::de::Error| E::custom(error.message()))
    }

    fn visit_map<A: de::MapAccess<'de>>(self, map: A) -> Result<T, A::Error> {
        T::deserialize(MapAccessDeserializer::new(map))
    }
}

impl<T: Abbreviated + JsonSchema> JsonSchema for Short<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        format!("Short{}", T::schema_name()).into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let (word, table) = (generator.subschema_for::<T::Word>(), generator.subschema_for::<T>());
        json_schema!({ "anyOf": [word, table] })
    }
}

/// The keys that a table of the file holds, with their values.
pub(crate) fn entries(table: &impl Serialize) -> toml::Table {
    toml::Table::try_from(table).expect("every table of a case file is a TOML table")
}

/// Refuses the keys of `table` that mean nothing to the variant which its key `selector` chooses.
pub(crate) fn only_keys(
    table: &impl Serialize,
    key: &Key,
    selector: &str,
    allowed: &[&str],
) -> Checked<()> {
    let entries = entries(table);
    let Some(stray) =
        entries.keys().find(|name| *name != selector && !allowed.contains(&name.as_str()))
    else {
        return Ok(());
    };
    let variant = entries.get(selector).map(toml::Value::to_string).unwrap_or_default();
    let remedy = format!("remove it, or choose another `{selector}`");
    Err(key.at(stray).fault(format!("does not go with {selector} = {variant}"), remedy))
}

/// The value of a key that this variant of a table cannot do without.
pub(crate) fn required<'a, T>(value: &'a Option<T>, key: &Key, example: &str) -> Checked<&'a T> {
    value.as_ref().ok_or_else(|| key.fault("is missing", format!("add it, as in {example}")))
}
