//! The commands, called from a program.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use clap::Parser;
use ndarray::ArrayD;
use serde_json::Value;

use super::commands::Cli;
use super::context::{Context, Kept};
use super::progress::Stopped;
use crate::case::Case;
use crate::error::Error;
use crate::plot::Picture;

/// What a command found.
#[derive(Debug)]
#[non_exhaustive]
pub struct Reply {
    /// The object that `--json` prints.
    pub report: Value,
    /// What is printed without `--json`.
    pub text: String,
    /// The warnings, which the command prints to standard error.
    pub warnings: Vec<String>,
    /// Its figures.
    pub pictures: Vec<Picture>,
    /// Its tables of numbers that are too large for the report.
    pub arrays: BTreeMap<String, ArrayD<f64>>,
}

/// Runs a command on the current rayon pool, and prints nothing.
///
/// The `arguments` follow the program's name. A `case` takes the place of the one that they name.
/// `converge`, `compare`, `check`, `stability` and `tune` write no file without `--out`, and end
/// soon after `stop` is raised. For a run, use [`Run`](crate::Run).
///
/// ```
/// let arguments = ["converge", "longitudinal-piston", "--levels", "10,20"];
/// let reply = ampfsi::cli::call(arguments, None, Default::default())?;
/// assert!(reply.report["orders"]["v"].as_f64() > Some(1.8));
/// # Ok::<(), ampfsi::Error>(())
/// ```
pub fn call(
    arguments: impl IntoIterator<Item = impl Into<OsString>>,
    case: Option<Case>,
    stop: Arc<AtomicBool>,
) -> Result<Reply, Error> {
    let arguments = ["ampfsi".into()].into_iter().chain(arguments.into_iter().map(Into::into));
    let Cli { command, common } = Cli::try_parse_from(arguments).map_err(|error| {
        let message = error.to_string();
        Error::input(message.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default())
    })?;
    let context = Context::silent(common, case, stop);
    let report = match catch_unwind(AssertUnwindSafe(|| command.execute(&context))) {
        Ok(outcome) => outcome?,
        Err(cause) if cause.is::<Stopped>() => return Err(Error::interrupted("interrupted")),
        Err(cause) => resume_unwind(cause),
    };
    let Kept { text, warnings, pictures, arrays } = context.into_kept();
    Ok(Reply { report, text, warnings, pictures, arrays })
}
