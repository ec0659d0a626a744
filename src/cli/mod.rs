//! The command line: one file for each command, and what they share.

mod call;
mod cases;
mod check;
mod commands;
mod compare;
mod completions;
mod context;
mod converge;
mod grid;
mod launcher;
mod mesh;
mod options;
mod progress;
mod run;
mod signals;
mod stability;
mod stderr;
mod table;
mod tune;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::Parser;

pub use call::{Reply, call};
pub use run::summary::describe_run;

use crate::error::Error;
use crate::parallel::Ranks;
use commands::{Cli, Command};
use context::Context;
use launcher::Launch;
use options::Common;

/// Runs the `ampfsi` command with the arguments of this process.
pub fn main() -> ExitCode {
    main_with(std::env::args_os().collect()).into()
}

/// Runs the `ampfsi` command with these arguments, the first of which is the program's name, and
/// gives its exit status. It takes over the handling of SIGINT and SIGTERM.
pub fn main_with(arguments: Vec<OsString>) -> u8 {
    let launch = Launch::detect();
    let is_silent = launch.as_ref().is_some_and(|launch| !launch.is_first());
    let Cli { command, common } = match Cli::try_parse_from(&arguments) {
        Ok(cli) => cli,
        Err(_) if is_silent => return 0,
        Err(error) => return usage(&error, arguments.iter().any(|argument| argument == "--json")),
    };
    let job = match launch.map(|launch| launch.join(matches!(command, Command::Run(_)))).transpose()
    {
        Ok(job) => job,
        Err(_) if is_silent => return 0,
        Err(error) => return Context::new(common).conclude(Err(error)),
    };
    let ranks = job.as_ref().map_or(Ranks::ONE, |job| job.ranks);
    signals::install(ranks);
    // A launcher starts a rank for each core, unless it is told otherwise.
    let threads = common.threads.map_or(usize::from(ranks.are_several()), usize::from);
    let threads = rayon::ThreadPoolBuilder::new().num_threads(threads);
    let context = Context::new(common).among(ranks);
    let pool = threads
        .build()
        .map_err(|cause| Error::io(format!("cannot start threads: {cause}; lower --threads")));
    let outcome =
        Error::agree(ranks, pool).and_then(|pool| pool.install(|| command.execute(&context)));
    context.conclude(outcome)
}

/// Prints help, the version or a mistake in the arguments, which `--json` must report too.
fn usage(error: &clap::Error, json: bool) -> u8 {
    if json && error.use_stderr() {
        let message = error.to_string();
        let error = Error::input(message.trim_start_matches("error: ").trim_end());
        return Context::new(Common { json, ..Common::default() }).conclude(Err(error));
    }
    drop(error.print());
    error.exit_code() as u8
}
