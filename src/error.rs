//! Every way that a run or a command can end badly, with its exit status.

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

use miette::{Diagnostic, GraphicalReportHandler, GraphicalTheme};
use serde_json::{Value, json};

use crate::formats::WriteError;
use crate::input::CaseError;
use crate::parallel::Ranks;
use crate::plot::pictures::sketch_figure;

/// Why a run or a command has ended badly. It displays as the command prints it.
pub struct Error {
    kind: ErrorKind,
    cause: miette::Report,
    /// Further fields for `--json`.
    pub(crate) details: Box<Value>,
}

/// The sort of an [`Error`]. The discriminant is the command's exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be read or written.
    Io = 1,
    /// Bad input, found before any work.
    Input = 2,
    /// The computation started and could not go on.
    Failed = 3,
    /// It was asked to stop.
    Interrupted = 130,
}

impl Error {
    fn new(kind: ErrorKind, message: impl Display) -> Self {
        Self { kind, cause: miette::Report::msg(message.to_string()), details: Box::default() }
    }

    /// A file or a stream could not be read or written.
    pub(crate) fn io(message: impl Display) -> Self {
        Self::new(ErrorKind::Io, message)
    }

    /// Bad input, found before any work. The message gives the cause and the remedy.
    pub(crate) fn input(message: impl Display) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    /// Bad input that can point at its place in a file.
    pub(crate) fn diagnostic(cause: impl Diagnostic + Send + Sync + 'static) -> Self {
        Self { cause: miette::Report::new(cause), ..Self::input("") }
    }

    /// The computation started and could not go on.
    pub(crate) fn failed(message: impl Display) -> Self {
        Self::new(ErrorKind::Failed, message)
    }

    pub(crate) fn interrupted(message: impl Display) -> Self {
        Self::new(ErrorKind::Interrupted, message)
    }

    /// This rank's `outcome`, or the error of the lowest rank that has one.
    pub(crate) fn agree<T>(ranks: Ranks, outcome: Result<T, Self>) -> Result<T, Self> {
        let own = outcome
            .as_ref()
            .err()
            .map(|error| (ranks.own(), error.exit_status(), error.to_string()));
        match ranks.first_message(own) {
            Some((rank, status, message)) if rank != ranks.own() => {
                let kinds = [ErrorKind::Input, ErrorKind::Failed, ErrorKind::Interrupted];
                let kind = kinds.into_iter().find(|&kind| kind as u8 == status);
                Err(Self::new(
                    kind.unwrap_or(ErrorKind::Io),
                    format_args!("on rank {rank}: {message}"),
                ))
            }
            _ => outcome,
        }
    }

    /// Adds the fields of an object to what `--json` prints.
    pub(crate) fn with_details(self, details: Value) -> Self {
        Self { details: Box::new(details), ..self }
    }

    /// What sort of error it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// What to do about it, which the message also says.
    pub fn remedy(&self) -> Option<String> {
        let of_failure = || self.details["failure"]["remedy"].as_str().map(String::from);
        let last_clause =
            || Some(self.cause.to_string().lines().next()?.rsplit_once("; ")?.1.into());
        self.cause.help().map(|help| help.to_string()).or_else(of_failure).or_else(last_clause)
    }

    pub(crate) fn exit_status(&self) -> u8 {
        self.kind as u8
    }

    pub(crate) fn for_people(&self) -> String {
        self.render(GraphicalTheme::default())
    }

    /// The object that `--json` prints, with the fields of the report as far as it got.
    pub fn to_json(&self) -> Value {
        let status = match self.kind {
            ErrorKind::Interrupted => "interrupted",
            _ => "failed",
        };
        let mut report = self.details.as_ref().clone();
        report["status"] = json!(status);
        report["exit_status"] = json!(self.exit_status());
        report["error"] = json!(self.to_string());
        report
    }

    /// Draws a fault in the geometry, and says where the picture is.
    pub(crate) fn illustrate(&mut self, folder: impl Fn(&str) -> PathBuf) -> Option<String> {
        let (file, sketch) = self.cause.downcast_ref::<CaseError>()?.sketch()?;
        let name = Path::new(file).file_stem()?.to_string_lossy();
        let stem = folder(&name).join("fault");
        let picture = stem.with_extension("png").display().to_string();
        self.details["place"] = json!(sketch.place);
        Some(match sketch_figure(sketch).title(name).save(&stem) {
            Ok(()) => {
                self.details["picture"] = json!(picture);
                format!("The place is marked in {picture}")
            }
            Err(cause) => format!("warning: the place could not be drawn: {cause}"),
        })
    }

    /// The message, and under it the lines of the file that it points at and any advice.
    fn render(&self, mut theme: GraphicalTheme) -> String {
        if self.cause.labels().is_none() && self.cause.help().is_none() {
            return format!("error: {}", self.cause);
        }
        theme.characters.error = "error:".to_owned();
        let handler = GraphicalReportHandler::new_themed(theme).with_wrap_lines(false);
        let mut text = String::new();
        match handler.render_report(&mut text, self.cause.as_ref()) {
            Ok(()) => text.trim().to_owned(),
            Err(_) => format!("error: {}", self.cause),
        }
    }
}

impl From<CaseError> for Error {
    fn from(error: CaseError) -> Self {
        Self::diagnostic(error)
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.render(GraphicalTheme::none()).trim_start_matches("error: "))
    }
}

/// Readable, since this is what `unwrap` and a failing `main` print.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

impl From<WriteError> for Error {
    fn from(error: WriteError) -> Self {
        Self::io(format_args!("{error}; make room there, or choose another folder with --out"))
    }
}
