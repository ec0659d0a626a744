//! The common options, and the only way that a command prints.
//!
//! Results go to standard output: text, or with `--json` one object. All else goes to standard
//! error. A reader that has gone away, as `head` does, stops no command. Of several ranks, only the first prints.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, OnceLock};

use ndarray::ArrayD;
use serde_json::Value;

use super::options::{CaseArgs, Common};
use super::progress::Progress;
use super::signals;
use super::stderr::print_to_stderr;
use crate::case::Case;
use crate::error::Error;
use crate::formats::{WriteError, file_name};
use crate::parallel::Ranks;
use crate::plot::Picture;
use crate::plot::figure::Figure;

pub(super) struct Context {
    common: Common,
    ranks: Ranks,
    /// The first failure to write to standard output, other than a closed pipe.
    stdout_error: OnceLock<io::Error>,
    caller: Option<Caller>,
}

/// A program that has called the command, and takes what it would print.
struct Caller {
    case: Option<Case>,
    stop: Arc<AtomicBool>,
    kept: Mutex<Kept>,
}

#[derive(Default)]
pub(super) struct Kept {
    pub text: String,
    pub warnings: Vec<String>,
    pub pictures: Vec<Picture>,
    pub arrays: BTreeMap<String, ArrayD<f64>>,
}

impl Context {
    pub fn new(common: Common) -> Self {
        Self { common, ranks: Ranks::ONE, stdout_error: OnceLock::new(), caller: None }
    }

    pub fn among(self, ranks: Ranks) -> Self {
        Self { ranks, ..self }
    }

    /// For a command that a program calls, which may supply the case.
    pub fn silent(common: Common, case: Option<Case>, stop: Arc<AtomicBool>) -> Self {
        Self { caller: Some(Caller { case, stop, kept: Mutex::default() }), ..Self::new(common) }
    }

    pub fn into_kept(self) -> Kept {
        self.caller.and_then(|caller| caller.kept.into_inner().ok()).unwrap_or_default()
    }

    /// Adds to what the caller takes. Gives false if there is none.
    fn keep(&self, add: impl FnOnce(&mut Kept)) -> bool {
        let kept = self.caller.as_ref().and_then(|caller| caller.kept.lock().ok());
        kept.map(|mut kept| add(&mut kept)).is_some()
    }

    /// The case that a calling program has supplied.
    pub fn given_case(&self) -> Option<&Case> {
        self.caller.as_ref()?.case.as_ref()
    }

    /// The case that the arguments name, with their changes to it.
    pub fn case(&self, CaseArgs { case, settings }: &CaseArgs) -> Result<Case, Error> {
        Ok(match self.given_case() {
            Some(given) if settings.set.is_empty() => given.clone(),
            Some(given) => given.set_all(&settings.set)?,
            None => {
                // A file may be missing on one machine alone.
                let own = Case::load_with(case, &settings.set).map_err(Error::from);
                Error::agree(self.ranks, own)?.among(self.ranks)
            }
        })
    }

    /// From now on a request to stop only raises the returned flag.
    pub fn defer_signals(&self) -> Arc<AtomicBool> {
        self.caller.as_ref().map_or_else(signals::defer, |caller| caller.stop.clone())
    }

    /// Prints a line of the report for people, which `--json` replaces.
    pub fn say(&self, text: impl Display) {
        if !self.keep(|kept| kept.text += &format!("{text}\n")) && !self.common.json {
            self.print(text);
        }
    }

    /// Saves a figure under this name if there is a folder, and hands it to any caller.
    pub fn show(
        &self,
        figure: Figure,
        name: &str,
        folder: Option<&Path>,
    ) -> Result<(), WriteError> {
        folder.iter().try_for_each(|folder| figure.save(folder.join(name)))?;
        self.keep(|kept| kept.pictures.push(Picture::new(name, figure)));
        Ok(())
    }

    /// Hands named arrays to any caller.
    pub fn hand_over<S: Into<String>, L: IntoIterator<Item = (S, ArrayD<f64>)>>(
        &self,
        arrays: impl FnOnce() -> L,
    ) {
        self.keep(|kept| {
            kept.arrays.extend(arrays().into_iter().map(|(name, own)| (name.into(), own)))
        });
    }

    /// Says where `what` has been written, and adds that folder to the report.
    pub fn point_to(&self, folder: Option<&Path>, what: &str, report: &mut Value) {
        if let Some(folder) = folder {
            self.say(format_args!("\n{what} are in {}", folder.display()));
            report["folder"] = folder.to_string_lossy().into();
        }
    }

    /// Prints a line to standard error.
    pub fn note(&self, text: impl Display) {
        if self.caller.is_none() && self.ranks.is_first() {
            print_to_stderr(text);
        }
    }

    pub fn warn(&self, text: impl Display) {
        self.keep(|kept| kept.warnings.push(text.to_string()));
        self.note(format_args!("warning: {text}"));
    }

    pub fn progress(&self, label: impl Into<String>) -> Progress {
        let stop = self.caller.as_ref().map(|caller| caller.stop.clone());
        // With a flag, which on a later rank nothing raises, no progress is shown.
        Progress::new(label.into(), stop.or_else(|| (!self.ranks.is_first()).then(Arc::default)))
    }

    /// The `--out` option.
    pub fn out(&self) -> Option<&Path> {
        self.common.out.as_deref()
    }

    /// Where results go: `--out`, or else `results/<name>`.
    pub fn folder(&self, name: &str) -> PathBuf {
        self.common.out.clone().unwrap_or_else(|| Path::new("results").join(file_name(name)))
    }

    /// As [`Context::folder`], but a calling program gets files only if it asks for them.
    pub fn output(&self, name: &str) -> Option<PathBuf> {
        (self.caller.is_none() || self.out().is_some()).then(|| self.folder(name))
    }

    /// Reports how a command ended, and gives the exit status.
    pub fn conclude(&self, outcome: Result<Value, Error>) -> u8 {
        let (report, status) = match outcome {
            Ok(report) => (report, 0),
            Err(error) if !self.ranks.is_first() => return error.exit_status(),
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
                1
            }
            _ => status,
        }
    }

    fn print(&self, text: impl Display) {
        if self.ranks.is_first()
            && let Err(cause) = writeln!(io::stdout(), "{text}")
            && cause.kind() != io::ErrorKind::BrokenPipe
        {
            self.stdout_error.get_or_init(|| cause);
        }
    }
}
