//! Case files: from a user's TOML to a checked [`Problem`].
//!
//! Each table of the file has a module with its keys and its `build`. A mistake is a `Fault` at a
//! key, which the `Document` traces to the line or the `--set` that caused it.

mod build;
mod compare;
mod coupling;
mod domain;
mod exact;
mod file;
mod fluid;
mod fluid_side;
mod forces;
mod galerkin;
mod gravity;
mod grids;
mod inflow;
mod interfaces;
mod joined;
mod layout;
mod mesh;
mod methods;
mod pieces;
mod probes;
mod rigid;
mod series;
mod settings;
mod sides;
mod solid;
mod solid_side;
mod space;
mod stepping;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;
use std::sync::Arc;

pub(crate) use compare::CompareSettings;
pub(crate) use file::json_schema;
pub(crate) use forces::Force;
pub(crate) use grids::load_grids;
pub(crate) use probes::{ProbeMedium, ProbeRequest, Quantity};
pub(crate) use settings::{CheckpointSettings, FluidField, OutputSettings, SolidField};
pub(crate) use stepping::{Settled, Stop};

use crate::input::{CaseError, Controls, Fault, Key};

use crate::exact::{Exact, Solution};
use crate::formats::{Reading, decode_text};
use crate::geometry::Sketch;
use crate::input::{Document, Origin, entries};
use crate::mesh::NamedMesh;
use crate::parallel::Ranks;
use crate::problem::{AnyProblem, Coupling, Problem, Scheme, TimeSpec, with_problem};
use crate::rivals::options::Method;
use crate::simulation::with_fallbacks;
use build::Built;
use file::CaseFile;

/// The start of a resolved case's first line, if a program supplied the coupling that it then names.
pub(crate) const OWN_COUPLING: &str = "# In AMP's place, a program supplied the coupling";

/// A checked problem, ready to run.
///
/// ```
/// let case = ampfsi::Case::load("longitudinal-piston")?.set("delta", 1e-3)?;
/// assert_eq!(case.parameter("delta"), Some(1e-3));
/// assert!(case.set("fluid.density", -1).is_err());
/// # Ok::<(), ampfsi::CaseError>(())
/// ```
#[derive(Clone)]
pub struct Case {
    origin: Origin,
    document: Document,
    file: CaseFile,
    resolved: String,
    built: Built,
    /// The coupling that a program has put in AMP's place.
    own_coupling: Option<Arc<dyn Coupling>>,
    /// Those that share a run of it.
    ranks: Ranks,
}

impl Case {
    /// Reads a case file, or the built-in case of this name if there is no such file.
    pub fn load(file_or_name: impl AsRef<Path>) -> Result<Self, CaseError> {
        Self::load_with::<&str>(file_or_name, &[])
    }

    /// As [`Case::load`], with settings of the form `KEY=VALUE` that are applied together.
    pub fn load_with<S: AsRef<str>>(
        file_or_name: impl AsRef<Path>,
        settings: &[S],
    ) -> Result<Self, CaseError> {
        let settings: Vec<String> = settings.iter().map(|text| text.as_ref().into()).collect();
        Self::read(Origin::case(file_or_name.as_ref())?, &settings)
    }

    /// Reads the text of a case file. Files that it names are looked for in the working directory.
    pub fn from_text(name: &str, text: &str) -> Result<Self, CaseError> {
        Self::from_text_with(name, text, &[])
    }

    /// As [`Case::from_text`], with settings of the form `KEY=VALUE` that are applied together.
    pub fn from_text_with(name: &str, text: &str, settings: &[String]) -> Result<Self, CaseError> {
        Self::read(Origin::text(name, &decode_text(name, text.as_bytes())?), settings)
    }

    /// A copy in which a parameter, or a dotted key such as `time.end`, has another value.
    pub fn set(&self, key: &str, value: impl fmt::Display) -> Result<Self, CaseError> {
        self.set_all(&[format!("{key}={value}")])
    }

    /// A copy with more settings of the form `KEY=VALUE`, which are applied together.
    pub fn set_all<S: AsRef<str>>(&self, settings: &[S]) -> Result<Self, CaseError> {
        let earlier = self.document.overrides.iter().map(|setting| setting.text.as_str());
        let all: Vec<String> =
            earlier.chain(settings.iter().map(S::as_ref)).map(String::from).collect();
        let case = Self::read(self.origin.clone(), &all)?;
        match &self.own_coupling {
            Some(own) => case.with_coupling(own.clone()),
            None => Ok(case),
        }
    }

    /// A copy with a coupling of your own in AMP's place, for runs, studies and spectra alike.
    ///
    /// ```
    /// use std::sync::Arc;
    /// let case = ampfsi::Case::load("longitudinal-piston")?;
    /// let case = case.with_coupling(Arc::new(ampfsi::coupling::Traditional))?;
    /// assert_eq!(ampfsi::Run::new(&case)?.report()["scheme"], "tp");
    /// # Ok::<(), ampfsi::CaseError>(())
    /// ```
    pub fn with_coupling(&self, coupling: Arc<dyn Coupling>) -> Result<Self, CaseError> {
        let key = Key::new("coupling");
        self.file.coupling.check_is_default(&key).map_err(|fault| self.explain(fault))?;
        let mut case = self.clone();
        with_problem!(&mut case.built.problem, problem => {
            *problem = with_fallbacks(Problem { coupling: coupling.clone(), ..problem.clone() })
        });
        if !case.built.problem.has_interfaces() {
            let cause = format!("{} has no interface for a coupling to act on", self.name());
            return Err(CaseError::new(cause, "take a case with a fluid and a solid on grids"));
        }
        let rest = self.resolved.lines().skip(usize::from(self.own_coupling.is_some()));
        let first = format!("{OWN_COUPLING} {:?}\n", coupling.name());
        case.resolved = rest.fold(first, |text, line| text + line + "\n");
        case.own_coupling = Some(coupling);
        Ok(case)
    }

    /// A copy whose controls stand at their first values, and are shared with no other.
    pub(crate) fn with_fresh_controls(&self) -> Result<Self, CaseError> {
        if self.controls().is_empty() {
            Ok(self.clone())
        } else {
            Ok(self.set_all::<&str>(&[])?.among(self.ranks))
        }
    }

    /// The same case, to be run by these ranks together.
    pub(crate) fn among(self, ranks: Ranks) -> Self {
        Self { ranks, ..self }
    }

    pub(crate) fn ranks(&self) -> Ranks {
        self.ranks
    }

    pub(crate) fn controls(&self) -> &Controls {
        &self.built.controls
    }

    pub(crate) fn read(origin: Origin, settings: &[String]) -> Result<Self, CaseError> {
        let mut document = Document::new(origin.source.clone());
        let table = document.table()?;
        let file = CaseFile::read(&mut document, table, settings, &origin.folder)?;
        let mut built = file.build().map_err(|fault| document.explain(fault))?;
        let doubt = |(name, reading): &(String, Reading)| {
            Some(format!("{name}: {}", reading.doubt.as_ref()?))
        };
        built.warnings.extend(document.readings.iter().filter_map(doubt));
        let resolved = toml::to_string(&file).expect("a case that was read as TOML is TOML");
        Ok(Self { origin, document, file, resolved, built, own_coupling: None, ranks: Ranks::ONE })
    }

    /// The built-in name, or the file's name without its extension.
    pub fn name(&self) -> &str {
        &self.origin.name
    }

    /// The file's line about itself; empty if it has none.
    pub fn description(&self) -> &str {
        &self.file.description
    }

    /// The value of a name under `[parameters]`.
    pub fn parameter(&self, name: &str) -> Option<f64> {
        self.parameters().get(name).copied()
    }

    /// The case as one file that runs anywhere: settings, grid files and series are written in.
    pub fn resolved(&self) -> &str {
        &self.resolved
    }

    /// Doubts about the case that do not stop a run.
    pub fn warnings(&self) -> &[String] {
        &self.built.warnings
    }

    /// What was taken from each table, outline, Plot3D grid and mesh, by the name of its file.
    pub(crate) fn readings(&self) -> &[(String, Reading)] {
        &self.document.readings
    }

    /// Every name under `[parameters]`, with its value.
    pub fn parameters(&self) -> &BTreeMap<String, f64> {
        &self.built.parameters
    }

    /// The resolved case without the keys that change neither the solution nor its series.
    pub(crate) fn fingerprint(&self) -> String {
        let mut entries = entries(&self.file);
        entries.retain(|key, _| !["description", "output", "checkpoint", "compare"].contains(&key));
        entries.to_string()
    }

    /// Two or three.
    pub fn dimension(&self) -> usize {
        self.built.problem.dimension()
    }

    pub(crate) fn any_problem(&self) -> &AnyProblem {
        &self.built.problem
    }

    /// The problem, for `what` has no form in space.
    pub(crate) fn in_plane(&self, what: &str, remedy: &str) -> Result<&Problem<2>, CaseError> {
        let refusal =
            || CaseError::new(format!("{what} is only for cases in two dimensions"), remedy);
        self.built.problem.plane().ok_or_else(refusal)
    }

    #[cfg(test)]
    pub(crate) fn problem(&self) -> Problem<2> {
        self.built.problem.plane().expect("the case lies in the plane").clone()
    }

    pub(crate) fn time(&self) -> TimeSpec {
        self.built.problem.time()
    }

    pub(crate) fn scheme(&self) -> Scheme {
        self.file.coupling.scheme
    }

    /// The name of the scheme, or of the coupling that a program supplied.
    pub(crate) fn scheme_name(&self) -> &str {
        self.own_coupling.as_ref().map_or(self.scheme().name(), |own| own.name())
    }

    /// The Galerkin scheme with its options and its own step, if the case names one.
    pub(crate) fn galerkin(&self) -> Option<(Method, Option<f64>)> {
        self.built.galerkin
    }

    pub(crate) fn probe_requests(&self) -> &[ProbeRequest] {
        &self.built.probes
    }

    /// Traces a fault to the line or the `--set` that caused it.
    pub(crate) fn explain(&self, fault: Fault) -> CaseError {
        self.document.explain(fault)
    }

    /// Points at the key that made the grid of this name.
    pub(crate) fn blame_grid(
        &self,
        grid: &str,
        message: &str,
        remedy: &str,
        sketch: Option<Sketch>,
    ) -> CaseError {
        let found = self.built.grid_keys.iter().find(|(name, _)| name == grid);
        let key = found.map(|(_, key)| key.clone()).unwrap_or_default();
        let fault = Fault { message: message.into(), ..key.fault("", remedy) };
        self.document.explain(sketch.into_iter().fold(fault, Fault::sketched))
    }

    pub(crate) fn compare(&self) -> &CompareSettings {
        &self.built.compare
    }

    /// The key and the value of the first solid's density.
    pub(crate) fn first_density(&self) -> Option<(String, f64)> {
        let (_, key, _) = self.file.solids().into_iter().next()?;
        Some((
            key.at("density").0.join("."),
            with_problem!(&self.built.problem, own => own.solids[0].material.density),
        ))
    }

    /// The mesh that stands in place of grids.
    pub(crate) fn mesh(&self) -> Option<&NamedMesh> {
        self.built.problem.plane()?.mesh.as_ref().map(|spec| &spec.mesh)
    }

    pub(crate) fn exact(&self) -> Option<&dyn Solution> {
        self.built.exact.as_deref()
    }

    pub(crate) fn plane_exact(&self) -> Option<&Exact> {
        self.built.plane_exact.as_ref()
    }

    pub(crate) fn stop(&self) -> Option<Stop> {
        self.built.stop
    }

    pub(crate) fn forces(&self) -> &[Force] {
        &self.built.forces
    }

    pub(crate) fn output(&self) -> &OutputSettings {
        &self.built.output
    }

    pub(crate) fn checkpoint(&self) -> &CheckpointSettings {
        &self.built.checkpoint
    }

    /// An estimate of the bytes that a run needs.
    pub(crate) fn memory(&self) -> u64 {
        self.built.memory
    }

    /// The cells along each axis of the fluid's grids, and then of each solid's.
    pub(crate) fn cells(&self) -> Vec<Vec<usize>> {
        with_problem!(&self.built.problem, own => own.grids().map(|grid| grid.cells.to_vec()).collect())
    }
}

impl fmt::Debug for Case {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut case = f.debug_struct("Case");
        case.field("name", &self.name())
            .field("parameters", self.parameters())
            .finish_non_exhaustive()
    }
}
