//! The common options, and the only way that a command prints.
//!
//! Results go to standard output: text, or with `--json` one object. All else goes to standard
//! error. A reader that has gone away, as `head` does, stops no command.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::OnceLock;

use serde_json::Value;

use super::error::Error;
use super::options::Common;
use super::progress::Progress;
use super::stderr::print_to_stderr;
use crate::formats::file_name;

pub(super) struct Context {
    common: Common,
    /// The first failure to write to standard output, other than a closed pipe.
    stdout_error: OnceLock<io::Error>,
}

impl Context {
    pub fn new(common: Common) -> Self {
        Self { common, stdout_error: OnceLock::new() }
    }

    /// Prints a line of the report for people, which `--json` replaces.
    pub fn say(&self, text: impl Display) {
        if !self.common.json {
            self.print(text);
        }
    }

    /// Prints a line to standard error.
    pub fn note(&self, text: impl Display) {
        print_to_stderr(text);
    }

    pub fn warn(&self, text: impl Display) {
        self.note(format_args!("warning: {text}"));
    }

    pub fn progress(&self, label: impl Into<String>) -> Progress {
        Progress::new(label.into())
    }

    /// The `--out` option.
    pub fn out(&self) -> Option<&Path> {
        self.common.out.as_deref()
    }

    /// Where results go: `--out`, or else `results/<name>`.
    pub fn folder(&self, name: &str) -> PathBuf {
        self.common.out.clone().unwrap_or_else(|| Path::new("results").join(file_name(name)))
    }

    /// Reports how a command ended, and gives the exit status.
    pub fn conclude(&self, outcome: Result<Value, Error>) -> ExitCode {
        let (report, status) = match outcome {
            Ok(report) => (report, 0),
            Err(mut error) => {
                self.note(error.for_people());
                error.illustrate(|name| self.folder(name)).inspect(|text| self.note(text));
                (error.to_json(), error.exit_status())
            }
        };
        if self.common.json {
            self.print(report);
        }
        match self.stdout_error.get() {
            Some(cause) if status == 0 => {
                self.note(format_args!("error: cannot write to standard output: {cause}"));
                ExitCode::FAILURE
            }
            _ => ExitCode::from(status),
        }
    }

    fn print(&self, text: impl Display) {
        if let Err(cause) = writeln!(io::stdout(), "{text}")
            && cause.kind() != io::ErrorKind::BrokenPipe
        {
            self.stdout_error.get_or_init(|| cause);
        }
    }
}
