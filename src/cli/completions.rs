//! `ampfsi completions`.

use serde_json::{Value, json};

use super::context::Context;
use crate::error::Error;

/// Print a script that completes commands and options in a shell
#[derive(clap::Args)]
pub(super) struct Args {
    shell: clap_complete::Shell,
}

pub(super) fn execute(
    args: Args,
    mut command: clap::Command,
    context: &Context,
) -> Result<Value, Error> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "ampfsi", &mut script);
    let script = String::from_utf8_lossy(&script);
    context.say(script.trim_end());
    Ok(json!({ "script": script }))
}
