//! The command line: one file for each command, and what they share.

mod cases;
mod check;
mod compare;
mod completions;
mod context;
mod converge;
mod error;
mod grid;
mod mesh;
mod options;
mod progress;
mod run;
mod signals;
mod stability;
mod stderr;
mod table;
mod tune;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use serde_json::Value;

use context::Context;
use error::Error;
use options::Common;

/// Fluid-structure interaction with the added-mass partitioned (AMP) scheme.
#[derive(Parser)]
#[command(name = "ampfsi", version, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: Common,
}

const AFTER_HELP: &str = "\
Start with `ampfsi cases`, then `ampfsi run longitudinal-piston`.

Exit status: 0 done, 1 input/output trouble, 2 bad input, 3 the run failed, 130 interrupted.";

#[derive(Subcommand)]
enum Command {
    Run(run::Args),
    Converge(converge::Args),
    Compare(compare::Args),
    Check(check::Args),
    /// List the built-in cases
    Cases,
    New(cases::NewArgs),
    Grid(grid::Args),
    /// Print the JSON schema of case files
    Schema,
    Stability(stability::Args),
    Tune(tune::Args),
    Completions(completions::Args),
}

impl Command {
    /// Does the work, and returns the object that `--json` prints.
    fn execute(self, context: &Context) -> Result<Value, Error> {
        match self {
            Self::Run(args) => run::execute(args, context),
            Self::Converge(args) => converge::execute(args, context),
            Self::Compare(args) => compare::execute(args, context),
            Self::Check(args) => check::execute(args, context),
            Self::Cases => cases::list(context),
            Self::New(args) => cases::new(args, context),
            Self::Grid(args) => grid::execute(args, context),
            Self::Schema => cases::schema(context),
            Self::Stability(args) => stability::execute(args, context),
            Self::Tune(args) => tune::execute(args, context),
            Self::Completions(args) => completions::execute(args, Cli::command(), context),
        }
    }
}

/// Runs the `ampfsi` command with the arguments of this process.
pub fn main() -> ExitCode {
    let Cli { command, common } = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(error) => return usage(&error),
    };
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
fn usage(error: &clap::Error) -> ExitCode {
    let json = std::env::args_os().any(|argument| argument == "--json");
    if json && error.use_stderr() {
        let message = error.to_string();
        let error = Error::input(message.trim_start_matches("error: ").trim_end());
        return Context::new(Common { json, ..Common::default() }).conclude(Err(error));
    }
    drop(error.print());
    ExitCode::from(error.exit_code() as u8)
}
