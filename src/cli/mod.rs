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
use commands::Cli;
use context::Context;
use options::Common;

/// Runs the `ampfsi` command with the arguments of this process.
pub fn main() -> ExitCode {
    main_with(std::env::args_os().collect()).into()
}

/// Runs the `ampfsi` command with these arguments, the first of which is the program's name, and
/// gives its exit status. It takes over the handling of SIGINT and SIGTERM.
pub fn main_with(arguments: Vec<OsString>) -> u8 {
    let Cli { command, common } = match Cli::try_parse_from(&arguments) {
        Ok(cli) => cli,
        Err(error) => return usage(&error, arguments.iter().any(|argument| argument == "--json")),
    };
    if let Some((error, is_first)) = launcher::refusal() {
        // The launcher ends all ranks when one fails, so the others leave that to the one with the message.
        return if is_first { Context::new(common).conclude(Err(error)) } else { 0 };
    }
    signals::install();
    let threads = rayon::ThreadPoolBuilder::new().num_threads(common.threads.unwrap_or(0).into());
    let context = Context::new(common);
    let outcome = match threads.build() {
        Ok(pool) => pool.install(|| command.execute(&context)),
        Err(cause) => Err(Error::io(format!("cannot start threads: {cause}; lower --threads"))),
    };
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
