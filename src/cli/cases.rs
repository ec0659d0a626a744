//! `ampfsi cases`, `ampfsi new` and `ampfsi schema`: where a user's own case starts.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::context::Context;
use super::table;
use crate::case::json_schema;
use crate::error::Error;
use crate::formats::write_atomic;
use crate::input::built_in::{built_in_case, built_in_cases};

/// The file beside a new case from which editors learn its keys.
const SCHEMA_FILE: &str = "ampfsi.schema.json";

/// Write a built-in case out, ready to edit and run
#[derive(clap::Args)]
pub(super) struct NewArgs {
    /// A name that `ampfsi cases` lists
    name: String,
    /// The file to write [default: NAME.toml]
    file: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long)]
    overwrite: bool,
}

pub(super) fn list(context: &Context) -> Result<Value, Error> {
    let rows: Vec<_> =
        built_in_cases().map(|case| vec![case.name.into(), case.description()]).collect();
    context.say(table::align(&rows));
    let cases: Value =
        rows.iter().map(|row| json!({ "name": row[0], "description": row[1] })).collect();
    Ok(json!({ "cases": cases }))
}

pub(super) fn new(args: NewArgs, context: &Context) -> Result<Value, Error> {
    let case = built_in_case(&args.name)?;
    let file = args.file.unwrap_or_else(|| format!("{}.toml", case.name).into());
    let file = context.out().unwrap_or(Path::new("")).join(file);
    let shown = file.display();
    if file.is_dir() {
        return Err(Error::input(format!("{shown} is a folder; give the name of a file")));
    }
    if file.exists() && !args.overwrite {
        return Err(Error::input(format!("{shown} exists; give another name, or add --overwrite")));
    }
    write_atomic(&file, format!("#:schema ./{SCHEMA_FILE}\n{}", case.text).as_bytes())?;
    write_atomic(&file.with_file_name(SCHEMA_FILE), json_schema().as_bytes())?;
    context.say(format_args!("Wrote {shown}, and {SCHEMA_FILE} for completion in editors."));
    context.say(format_args!("Edit it, then: ampfsi run {shown}"));
    Ok(json!({ "file": shown.to_string() }))
}

pub(super) fn schema(context: &Context) -> Result<Value, Error> {
    let schema = json_schema();
    context.say(schema.trim_end());
    Ok(serde_json::from_str(&schema).expect("the schema is JSON"))
}
