//! Every way that a command can end badly, with its exit status.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use miette::{Diagnostic, GraphicalReportHandler, GraphicalTheme};
use serde_json::{Value, json};

use crate::formats::WriteError;
use crate::input::CaseError;
use crate::plot::pictures::sketch_figure;
use crate::run::RunError;

pub(super) struct Error {
    kind: ErrorKind,
    cause: miette::Report,
    /// Further fields for `--json`.
    details: Box<Value>,
}

/// The discriminant is the exit status.
#[derive(Clone, Copy)]
enum ErrorKind {
    Io = 1,
    Input = 2,
    Failed = 3,
    Interrupted = 130,
}

impl Error {
    fn new(kind: ErrorKind, message: impl Display) -> Self {
        Self { kind, cause: miette::Report::msg(message.to_string()), details: Box::default() }
    }

    /// A file or a stream could not be read or written.
    pub fn io(message: impl Display) -> Self {
        Self::new(ErrorKind::Io, message)
    }

    /// Bad input, found before any work. The message gives the cause and the remedy.
    pub fn input(message: impl Display) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    /// Bad input that can point at its place in a file.
    pub fn diagnostic(cause: impl Diagnostic + Send + Sync + 'static) -> Self {
        Self { cause: miette::Report::new(cause), ..Self::input("") }
    }

    /// The computation started and could not go on.
    pub fn failed(message: impl Display) -> Self {
        Self::new(ErrorKind::Failed, message)
    }

    pub fn interrupted(message: impl Display) -> Self {
        Self::new(ErrorKind::Interrupted, message)
    }

    /// Adds the fields of an object to what `--json` prints.
    pub fn with_details(self, details: Value) -> Self {
        Self { details: Box::new(details), ..self }
    }

    pub fn exit_status(&self) -> u8 {
        self.kind as u8
    }

    pub fn for_people(&self) -> String {
        self.render(GraphicalTheme::default())
    }

    pub fn to_json(&self) -> Value {
        let status = match self.kind {
            ErrorKind::Interrupted => "interrupted",
            _ => "failed",
        };
        let mut report = self.details.as_ref().clone();
        report["status"] = json!(status);
        report["exit_status"] = json!(self.exit_status());
        report["error"] = json!(self.render(GraphicalTheme::none()).trim_start_matches("error: "));
        report
    }

    /// Draws a fault in the geometry, and says where the picture is.
    pub fn illustrate(&mut self, folder: impl Fn(&str) -> PathBuf) -> Option<String> {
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

impl From<RunError> for Error {
    fn from(error: RunError) -> Self {
        match error {
            RunError::Refused(error) => error.into(),
            RunError::Write(error) => error.into(),
        }
    }
}

impl From<WriteError> for Error {
    fn from(error: WriteError) -> Self {
        Self::io(format_args!("{error}; make room there, or choose another folder with --out"))
    }
}
