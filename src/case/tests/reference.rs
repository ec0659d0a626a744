//! The manual and the stored schema against the types that read a case.

use std::collections::BTreeSet;

use serde_json::Value;

use super::*;

fn docs(name: &str) -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("docs").join(name)
}

fn manual() -> String {
    read_text(&docs("case-files.md")).unwrap()
}

/// Every part of the schemas of case and grid files.
fn definitions() -> Vec<Value> {
    let case: Value = serde_json::from_str(&json_schema()).unwrap();
    let inner = case["definitions"].as_object().unwrap().values().cloned();
    inner.chain([case.clone(), schemars::schema_for!(GridFile).to_value()]).collect()
}

#[test]
fn the_manual_has_a_table_with_exactly_the_keys_of_each_table() {
    let manual = manual();
    let first_column = |table: &str| -> BTreeSet<String> {
        let cells = table.lines().filter_map(|row| row.split('|').nth(1));
        cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).map(String::from).collect()
    };
    let tables = manual.split("\n\n").filter(|block| block.starts_with("| key |"));
    let documented: BTreeSet<_> = tables.map(first_column).collect();
    let keys = |schema: &Value| {
        let variants = schema["oneOf"].as_array().into_iter().flatten();
        let tables = variants.chain([schema]).filter_map(|table| table["properties"].as_object());
        let keys: BTreeSet<String> = tables.flat_map(|table| table.keys().cloned()).collect();
        (!keys.is_empty()).then_some(keys)
    };
    let actual: BTreeSet<BTreeSet<String>> = definitions().iter().filter_map(keys).collect();
    let differences: Vec<_> = actual.symmetric_difference(&documented).collect();
    assert!(differences.is_empty(), "docs/case-files.md and the code differ in {differences:#?}");
}

#[test]
fn the_manual_names_every_choice_function_and_shipped_grid() {
    let (manual, definitions) = (manual(), definitions());
    let list = |value: &Value| value.as_array().cloned().unwrap_or_default();
    let choices = definitions.iter().flat_map(|schema| {
        let described = list(&schema["oneOf"]).into_iter().map(|choice| choice["const"].clone());
        described
            .filter(Value::is_string)
            .chain(list(&schema["enum"]))
            .map(|word| format!("`{word}`"))
    });
    let functions = crate::expression::function_names().map(|name| format!("`{name}("));
    let grids = built_in::GRIDS.iter().map(|grid| format!("`{}`", grid.name));
    for word in choices.chain(functions).chain(grids) {
        assert!(manual.contains(&word), "docs/case-files.md lacks {word}");
    }
}

#[test]
fn the_example_in_the_manual_and_the_format_1_sample_run() {
    let manual = manual();
    let example = manual.split("```").find_map(|block| block.strip_prefix("toml")).unwrap();
    for case in [Case::from_text("example", example), Case::load(sample("case.toml"))] {
        let case = case.unwrap();
        let mut simulation = case.simulation().unwrap();
        let roof = case.probes(&simulation).unwrap().pop().unwrap();
        simulation.run().unwrap();
        let lift = roof.values(&simulation, "uy").unwrap();
        assert!((1e-5..0.1).contains(&lift[lift.len() / 2].abs()), "{}: {lift:?}", case.name());
    }
}

#[test]
fn the_stored_schema_is_current() {
    let path = docs("case.schema.json");
    if std::env::var_os("UPDATE_SCHEMA").is_some() {
        std::fs::write(&path, json_schema()).unwrap();
    }
    assert!(read_text(&path).unwrap() == json_schema(), "run `UPDATE_SCHEMA=1 cargo test schema`");
}
