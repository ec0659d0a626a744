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
mod progress;
mod run;
mod signals;
mod stability;
mod table;
mod tune;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use serde_json::Value;

use crate::case::Case;
use context::Context;
use error::Error;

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
            Self::Completions(args) => completions::execute(args, context),
        }
    }
}

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Common options")]
struct Common {
    /// Where results go [default: results/NAME]
    #[arg(long, global = true, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print one JSON object on standard output, and nothing else there
    #[arg(long, global = true)]
    json: bool,
    /// How many threads to use [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

/// The `--set` option of the commands that read a file.
#[derive(clap::Args, Clone)]
struct Settings {
    /// Change a parameter, or a dotted key such as time.end; repeatable
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

/// A case and the changes to it.
#[derive(clap::Args)]
struct CaseArgs {
    /// A case file, or a name that `ampfsi cases` lists
    case: PathBuf,
    #[command(flatten)]
    settings: Settings,
}

impl CaseArgs {
    fn load(&self) -> Result<Case, Error> {
        Ok(Case::load_with(&self.case, &self.settings.set)?)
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
