//! What a run gives: its report, its series and its fields, in memory or read from its folder.

use std::path::{Path, PathBuf};

use ndarray::{Array2, ArrayView1};
use serde_json::{Value, json};

use super::charts;
use super::resume::{LAYOUT, restore};
use super::tracks::{Source, Track};
use crate::case::Case;
use crate::error::Error;
use crate::formats::checkpoint::{Checkpoint, Checkpoints};
use crate::formats::{read_frame, read_log, stored_frames};
use crate::input::CaseError;
use crate::plot::Picture;
use crate::snapshot::Fields;

/// The results of a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Results {
    /// The object that `ampfsi run --json` prints.
    pub report: Value,
    /// The case as one file that runs anywhere.
    pub resolved_case: String,
    /// The state that the report describes.
    pub fields: Fields,
    /// The history, the probes and the forces against time.
    pub series: Vec<Series>,
    /// The fields at each multiple of `output.interval`, and at the end.
    pub frames: Vec<Frame>,
}

/// One table of values against time, as in a `.csv` file of a result folder.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Series {
    /// What it measures.
    pub source: Source,
    /// The name of the probe, the force or the control, or else `history`.
    pub name: String,
    /// The names of the columns, of which the first is `time`.
    pub columns: Vec<String>,
    /// Indexed `[row, column]`. A line probe has a row for each of its points at each time.
    pub values: Array2<f64>,
}

/// The fields at one time of a run.
#[derive(Clone, Debug)]
pub enum Frame {
    /// In memory.
    Kept(Fields),
    /// In a `.npz` file, for [`Fields::read`].
    Stored(PathBuf),
}

impl Series {
    /// From rows one after another, each with its time first.
    pub(super) fn new(track: &Track, values: Vec<f64>) -> Self {
        let columns: Vec<String> =
            ["time"].into_iter().chain(track.columns()).map(String::from).collect();
        let shape = (values.len() / columns.len(), columns.len());
        let values = Array2::from_shape_vec(shape, values).expect("the rows are whole");
        Self { source: track.source(), name: track.name().into(), columns, values }
    }

    /// The column of this name.
    pub fn column(&self, name: &str) -> Option<ArrayView1<'_, f64>> {
        Some(self.values.column(self.columns.iter().position(|column| column == name)?))
    }

    pub(super) fn read(source: Source, name: &str, folder: &Path) -> Result<Option<Self>, Error> {
        let path = folder.join(source.file(name));
        if !path.exists() {
            return Ok(None);
        }
        let (columns, values) = read_log(&path).map_err(|cause| unreadable(&path, cause))?;
        Ok(Some(Self { source, name: name.into(), columns, values }))
    }
}

fn unreadable(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::io(format!(
        "cannot read {}: {cause}; put it back, or run the case again",
        path.display()
    ))
}

impl Fields {
    /// Reads a frame of a result folder: `fields/000000.npz` or a later one.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        read_frame(path.as_ref()).map_err(|cause| unreadable(path.as_ref(), cause))
    }

    /// The picture that a run of the `case` leaves as `fields.png`.
    pub fn picture(&self, case: &Case) -> Result<Picture, Error> {
        let snapshot = self.snapshot().filter(|snapshot| !snapshot.blocks.is_empty());
        let snapshot = snapshot.ok_or_else(|| {
            Error::input(
                "an array of the fields is missing or misshapen; draw them as a run gave them",
            )
        })?;
        Ok(Picture::new("fields", charts::field_figure(case, &snapshot)))
    }
}

impl Results {
    /// Reads the folder that a run has written. It takes no step, and changes no file.
    pub fn load(folder: impl AsRef<Path>) -> Result<Self, Error> {
        let folder = folder.as_ref();
        let (mut report, resolved_case) = stored_run(folder)?;
        let frames = stored_frames(folder);
        let mut series = Vec::from_iter(Series::read(Source::History, "history", folder)?);
        for source in [Source::Probe, Source::Force, Source::Control] {
            for name in names(&resolved_case, source) {
                series.extend(Series::read(source, &name, folder)?);
            }
        }
        let checkpoint = Checkpoints::of(folder).newest_first().into_iter().next();
        let last = frames.last().map(Fields::read).transpose()?;
        // The times of frames are rounded.
        let is_reported = |fields: &Fields| {
            report["time"].as_f64().is_none_or(|time| (fields.time - time).abs() <= 1e-12 * time)
        };
        let fields = match (last, &checkpoint) {
            (Some(last), _) if is_reported(&last) => last,
            (_, Some(checkpoint)) => checkpointed_fields(checkpoint)?,
            (Some(last), None) => last,
            (None, None) => {
                let cause = format!("{} has no .npz frame and no checkpoint", folder.display());
                return Err(CaseError::new(cause, "run the case again").into());
            }
        };
        if report.get("warnings").is_none() {
            report["warnings"] = report["health"].get("warnings").cloned().unwrap_or(json!([]));
        }
        report["folder"] = json!(folder.display().to_string());
        report["checkpoint"] = json!(checkpoint.map(|path| path.display().to_string()));
        let frames = frames.into_iter().map(Frame::Stored).collect();
        Ok(Self { report, resolved_case, fields, series, frames })
    }

    /// The series of this name: `history`, or that of a probe, a force or a control.
    pub fn series(&self, source: Source, name: &str) -> Option<&Series> {
        self.series.iter().find(|series| series.source == source && series.name == name)
    }
}

/// The report and the resolved case in a folder.
fn stored_run(folder: &Path) -> Result<(Value, String), Error> {
    let [summary, case] = [LAYOUT.summary, LAYOUT.case].map(|name| folder.join(name));
    if !summary.is_file() {
        let cause = format!("{} holds no run: it has no {}", folder.display(), LAYOUT.summary);
        let remedy = "name the folder that a run wrote, such as results/longitudinal-piston";
        return Err(CaseError::new(cause, remedy).into());
    }
    let text = |path| std::fs::read_to_string(path).map_err(|cause| unreadable(path, cause));
    let mut report: serde_json::Map<String, Value> =
        serde_json::from_str(&text(&summary)?).map_err(|cause| unreadable(&summary, cause))?;
    report.retain(|key, _| !["program", "version"].contains(&key.as_str()));
    Ok((report.into(), text(&case)?))
}

/// The names that a resolved case gives to its probes, its forces or its controls.
fn names(resolved_case: &str, source: Source) -> Vec<String> {
    let case: toml::Table = resolved_case.parse().unwrap_or_default();
    match case.get(source.key()) {
        Some(toml::Value::Table(table)) => table.keys().cloned().collect(),
        Some(toml::Value::Array(list)) => {
            list.iter().filter_map(|name| Some(name.as_str()?.into())).collect()
        }
        _ => Vec::new(),
    }
}

fn checkpointed_fields(path: &Path) -> Result<Fields, Error> {
    let mut stored = Checkpoint::read(path).map_err(|cause| unreadable(path, cause))?;
    let case = Case::from_text("the checkpoint's case", &stored.header.case)?;
    let mut solver = case.solver()?;
    // No step is taken, so a coupling that a program supplied is not missed.
    stored.header.case = case.resolved().into();
    restore(&case, &mut *solver, stored, path)?;
    Ok(Fields::of(&solver.snapshot()))
}
