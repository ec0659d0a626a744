//! The list of commands.

use clap::{CommandFactory, Parser, Subcommand};
use serde_json::Value;

use super::context::Context;
use super::options::Common;
use super::{cases, check, compare, completions, converge, grid, run, stability, tune};
use crate::error::Error;

/// Fluid-structure interaction with the added-mass partitioned (AMP) scheme.
#[derive(Parser)]
#[command(name = "ampfsi", version, after_help = AFTER_HELP)]
pub(super) struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: Common,
}

const AFTER_HELP: &str = "\
Start with `ampfsi cases`, then `ampfsi run longitudinal-piston`.

Exit status: 0 done, 1 input/output trouble, 2 bad input, 3 the run failed, 130 interrupted.";

#[derive(Subcommand)]
pub(super) enum Command {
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
    pub fn execute(self, context: &Context) -> Result<Value, Error> {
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
