//! The options that several commands share.

use std::path::PathBuf;

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Common options")]
pub(super) struct Common {
    /// Where results go [default: results/NAME]
    #[arg(long, global = true, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Print one JSON object on standard output, and nothing else there
    #[arg(long, global = true)]
    pub json: bool,
    /// How many threads to use [default: all cores, or 1 on each of several MPI ranks]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

/// The `--set` option of the commands that read a file.
#[derive(clap::Args, Clone)]
pub(super) struct Settings {
    /// Change a parameter, or a dotted key such as time.end; repeatable
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
}

/// A case and the changes to it.
#[derive(clap::Args)]
pub(super) struct CaseArgs {
    /// A case file, or a name that `ampfsi cases` lists
    pub case: PathBuf,
    #[command(flatten)]
    pub settings: Settings,
}
