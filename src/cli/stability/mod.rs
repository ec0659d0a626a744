//! `ampfsi stability`.

mod format;
mod map;
pub(super) mod measure;
mod point;
mod spectrum;
mod spectrum_map;

use serde_json::Value;

use super::context::Context;
use crate::error::Error;
use crate::stability::StabilityError;

/// Find where a coupling is stable
#[derive(clap::Args)]
pub(super) struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    Point(point::Args),
    Map(map::Args),
    Spectrum(spectrum::Args),
}

pub(super) fn execute(args: Args, context: &Context) -> Result<Value, Error> {
    match args.command {
        Command::Point(args) => point::execute(args, context),
        Command::Map(args) => map::execute(args, context),
        Command::Spectrum(args) => spectrum::execute(args, context),
    }
}

impl From<StabilityError> for Error {
    fn from(error: StabilityError) -> Self {
        match error {
            StabilityError::Unresolved { .. } | StabilityError::RootsNotFound { .. } => {
                Self::failed(error)
            }
            _ => Self::input(error),
        }
    }
}
