//! What is wrong with a case, where, and what to do about it.

use std::fmt;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use miette::{Diagnostic, LabeledSpan, NamedSource, SourceCode};

use crate::diagnosis::Diagnosis;
use crate::formats::{FileKind, ReadError, read_as};
use crate::geometry::{GeometryError, Sketch};
use crate::message::shortened;

/// A case that cannot be run.
///
/// It displays as `file:line: cause`. As a [`miette::Diagnostic`] it also shows the line and the
/// remedy.
#[derive(Clone)]
pub struct CaseError(Box<Details>);

#[derive(Clone)]
struct Details {
    message: String,
    remedy: Option<String>,
    line: Option<usize>,
    excerpt: Option<(NamedSource<Arc<str>>, Range<usize>)>,
    /// The name of the case file, and what to draw of a fault in its geometry.
    sketch: Option<(String, Arc<Sketch>)>,
}

/// A message gives the number of a longer line, but does not quote it: it would fill the terminal.
const LONGEST_LINE_SHOWN: usize = 400;

impl CaseError {
    pub(crate) fn new(message: impl Into<String>, remedy: impl Into<String>) -> Self {
        let remedy = Some(remedy.into()).filter(|remedy| !remedy.is_empty());
        Self(Box::new(Details {
            message: message.into(),
            remedy,
            line: None,
            excerpt: None,
            sketch: None,
        }))
    }

    /// Points at these bytes of a file.
    pub(crate) fn at(mut self, source: &Source, span: Range<usize>) -> Self {
        let before = source.text.bytes().take(span.start);
        let line = 1 + before.filter(|&byte| byte == b'\n').count();
        self.0.message = format!("{}:{line}: {}", source.name, self.0.message);
        self.0.line = Some(line);
        self.showing(source, span, line)
    }

    /// Points at a whole `--set`.
    pub(crate) fn in_setting(mut self, setting: &str) -> Self {
        self.0.message = format!("--set {}: {}", shortened(setting), self.0.message);
        self
    }

    fn showing(mut self, source: &Source, span: Range<usize>, line: usize) -> Self {
        let Some(text) = source.text.get(span.clone()) else { return self };
        let span = span.start..span.start + text.find('\n').unwrap_or(text.len());
        let mut nearby = source.text.lines().skip(line.saturating_sub(2)).take(3);
        if nearby.all(|line| line.len() <= LONGEST_LINE_SHOWN) {
            self.0.excerpt = Some((NamedSource::new(&source.name, source.text.clone()), span));
        }
        self
    }

    pub(crate) fn sketched(mut self, source: &Source, sketch: Option<Arc<Sketch>>) -> Self {
        self.0.sketch = sketch.map(|sketch| (source.name.clone(), sketch));
        self
    }

    /// The file of the case, and what to draw of a fault in its geometry.
    pub(crate) fn sketch(&self) -> Option<&(String, Arc<Sketch>)> {
        self.0.sketch.as_ref()
    }

    /// What to change.
    pub fn remedy(&self) -> Option<&str> {
        self.0.remedy.as_deref()
    }

    /// The line at fault, counted from 1, if the cause lies in a file.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }
}

impl From<Diagnosis> for CaseError {
    fn from(Diagnosis { cause, remedy }: Diagnosis) -> Self {
        Self::new(cause, remedy)
    }
}

impl fmt::Display for CaseError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

/// Readable, since this is what `unwrap` and a failing `main` print.
impl fmt::Debug for CaseError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{self}")?;
        self.remedy().map_or(Ok(()), |remedy| write!(f, " ({remedy})"))
    }
}

impl std::error::Error for CaseError {}

impl Diagnostic for CaseError {
    fn help(&self) -> Option<Box<dyn fmt::Display + '_>> {
        self.remedy().map(|remedy| Box::new(remedy) as _)
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        self.0.excerpt.as_ref().map(|(source, _)| source as _)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        let (_, span) = self.0.excerpt.as_ref()?;
        Some(Box::new(std::iter::once(LabeledSpan::underline(span.clone()))))
    }
}

/// A file's text, and the name under which messages cite it.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub name: String,
    pub text: Arc<str>,
}

impl Source {
    pub fn new(name: impl fmt::Display, text: &str) -> Self {
        Self { name: name.to_string(), text: text.into() }
    }

    pub fn read(path: &Path, kind: FileKind) -> Result<Self, CaseError> {
        Ok(Self::new(path.display(), &read_as(path, kind)?))
    }

    /// Points at the line of this file in which a reader found a mistake.
    pub fn explain(&self, error: ReadError) -> CaseError {
        CaseError::from(error.diagnosis).at(self, error.span)
    }
}

/// The path to a value, such as `fluid.grid.cells.0`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Key(pub Vec<String>);

impl Key {
    pub fn new(name: &str) -> Self {
        Self::default().at(name)
    }

    pub fn at(&self, name: impl fmt::Display) -> Self {
        Self(self.0.iter().cloned().chain([name.to_string()]).collect())
    }

    /// A fault whose message is this key followed by `predicate`.
    pub fn fault(&self, predicate: impl fmt::Display, remedy: impl Into<String>) -> Fault {
        let message = format!("{self} {predicate}");
        Fault { key: self.clone(), within: None, message, remedy: remedy.into(), sketch: None }
    }

    /// Blames this key for the outline that it describes, which is the subject of the error's
    /// cause.
    pub fn blame(&self, GeometryError { diagnosis, sketch }: GeometryError) -> Fault {
        self.fault(diagnosis.cause, diagnosis.remedy).sketched(sketch)
    }

    /// Blames this key for a file that it names and that could not be read.
    pub fn caused(&self, error: &CaseError) -> Fault {
        Fault { message: error.to_string(), ..self.fault("", error.remedy().unwrap_or_default()) }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&shortened(&self.0.join(".")))
    }
}

/// A mistake in the value of a key, before it is traced to a line.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub key: Key,
    /// The bytes at fault, if the value is a formula.
    pub within: Option<Range<usize>>,
    pub message: String,
    pub remedy: String,
    pub sketch: Option<Arc<Sketch>>,
}

impl Fault {
    pub fn sketched(self, sketch: Sketch) -> Self {
        Self { sketch: Some(Arc::new(sketch)), ..self }
    }
}

pub(crate) type Checked<T> = Result<T, Fault>;
