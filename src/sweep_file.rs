//! Sweep files: a box of the model problem's parameters, to map or to tune on.

use std::path::Path;

use serde::Deserialize;

use crate::diagnosis::suggest;
use crate::formats::read_text;
use crate::input::built_in::built_in_case;
use crate::input::{CaseError, Document, Fault, Key, Override, Source};
use crate::stability::{CflRegion, Samples, Scheme, StabilityError, Sweep, Tuning};

const BUILT_IN: [(&str, &str); 5] = [
    ("paper", include_str!("../stability/paper.toml")),
    ("exact-impedance", include_str!("../stability/exact-impedance.toml")),
    ("no-added-damping", include_str!("../stability/no-added-damping.toml")),
    ("wide", include_str!("../stability/wide.toml")),
    ("low-viscosity", include_str!("../stability/low-viscosity.toml")),
];
const TABLES: [&str; 3] = ["format", "sweep", "tune"];
const MAX_CANDIDATES: usize = 100;

/// A validated sweep file.
pub(crate) struct SweepFile {
    pub name: String,
    pub sweep: Sweep,
    pub schemes: Vec<Scheme>,
    /// The values of C_AM and of C_AD among which to tune.
    pub constants: [Samples; 2],
    /// Pairs (C_AM, C_AD) for which tuning gives a verdict.
    pub candidates: Vec<[f64; 2]>,
}

impl SweepFile {
    /// Reads a file or a built-in sweep. A setting's key may leave out `sweep.`.
    pub fn load(file_or_name: &Path, settings: &[String]) -> Result<Self, CaseError> {
        let mut document = Document::new(Source::new(file_or_name.display(), &text(file_or_name)?));
        let mut table = document.table()?;
        if table.contains_key("fluid") || table.contains_key("solid") {
            return Err(is_a_case(file_or_name));
        }
        for setting in settings {
            let mut setting = Override::parse(setting, |_| true)?;
            if !TABLES.contains(&setting.key.0[0].as_str()) {
                setting.key.0.insert(0, "sweep".into());
            }
            setting.apply(&mut table)?;
            document.overrides.push(setting);
        }
        let name = file_or_name.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        document
            .deserialize::<SweepTables>(table)?
            .resolve(name)
            .map_err(|fault| document.explain(fault))
    }

    /// Whether this names a sweep and not a case.
    pub fn is_named_by(file_or_name: &Path) -> bool {
        let table = text(file_or_name).ok().and_then(|text| text.parse::<toml::Table>().ok());
        table.is_some_and(|table| table.contains_key("sweep") || table.contains_key("tune"))
    }
}

fn is_a_case(file_or_name: &Path) -> CaseError {
    let message = format!("{} is a case, not a sweep", file_or_name.display());
    CaseError::new(message, "use `ampfsi stability spectrum` on a case")
}

fn text(file_or_name: &Path) -> Result<String, CaseError> {
    let name = file_or_name.to_string_lossy();
    match BUILT_IN.iter().find(|(built_in, _)| *built_in == name) {
        Some((_, text)) if !file_or_name.is_file() => Ok((*text).into()),
        None if !file_or_name.exists() && built_in_case(&name).is_ok() => {
            Err(is_a_case(file_or_name))
        }
        None if !file_or_name.exists() => {
            let remedy = suggest(&name, BUILT_IN.iter().map(|(name, _)| *name));
            Err(CaseError::new(format!("{name} is neither a file nor a built-in sweep"), remedy))
        }
        _ => Ok(read_text(file_or_name)?),
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SweepTables {
    #[serde(rename = "format")]
    _format: u8,
    #[serde(default)]
    sweep: SweepTable,
    #[serde(default)]
    tune: TuneTable,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct SweepTable {
    schemes: Option<Vec<String>>,
    c_am: Option<f64>,
    c_ad: Option<f64>,
    viscous_cfl: RangeTable,
    impedance_ratio: RangeTable,
    lambda_x: RangeTable,
    lambda_y: RangeTable,
    region: Option<RegionName>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct TuneTable {
    c_am: RangeTable,
    c_ad: RangeTable,
    candidates: Option<Vec<[f64; 2]>>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct RangeTable {
    from: Option<f64>,
    to: Option<f64>,
    count: Option<i64>,
    spacing: Option<Spacing>,
}

#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Spacing {
    Linear,
    Log,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum RegionName {
    Circle,
    Cauchy,
}

impl RangeTable {
    fn or(&self, default: Samples) -> Samples {
        let (from, to) = (self.from.unwrap_or(default.from), self.to.unwrap_or(default.to));
        let usual_count = if from == to { 1 } else { default.count };
        let count = self.count.map_or(usual_count, |count| usize::try_from(count).unwrap_or(0));
        let logarithmic = self.spacing.map_or(default.logarithmic, |s| s == Spacing::Log);
        Samples { from, to, count, logarithmic }
    }
}

impl SweepTables {
    fn resolve(self, name: String) -> Result<SweepFile, Fault> {
        let sweep = self.sweep.sweep();
        sweep.validate().map_err(|error| blame("sweep", &error))?;
        let constants = [&self.tune.c_am, &self.tune.c_ad].map(|range| range.or(Tuning::CONSTANTS));
        Tuning::validate_constants(constants).map_err(|error| blame("tune", &error))?;
        let (schemes, candidates) = (self.sweep.schemes()?, self.tune.candidates()?);
        Ok(SweepFile { name, sweep, schemes, constants, candidates })
    }
}

impl SweepTable {
    fn sweep(&self) -> Sweep {
        let paper = Sweep::default();
        Sweep {
            viscous_cfl: self.viscous_cfl.or(paper.viscous_cfl),
            impedance_ratio: self.impedance_ratio.or(paper.impedance_ratio),
            lambda_x: self.lambda_x.or(paper.lambda_x),
            lambda_y: self.lambda_y.or(paper.lambda_y),
            region: match self.region {
                Some(RegionName::Circle) | None => CflRegion::Circle,
                Some(RegionName::Cauchy) => CflRegion::Cauchy,
            },
        }
    }

    fn schemes(&self) -> Result<Vec<Scheme>, Fault> {
        let known = Scheme::all(self.c_am, self.c_ad);
        known[0].validate().map_err(|error| blame("sweep", &error))?;
        let Some(names) = &self.schemes else { return Ok(known[..3].to_vec()) };
        let key = Key::new("sweep").at("schemes");
        if names.is_empty() {
            return Err(key.fault("is empty", "name at least one, as in [\"amp\"]"));
        }
        let scheme = |(index, name): (usize, &String)| {
            if names[..index].contains(name) {
                return Err(key.at(index).fault("repeats a scheme", "name each once"));
            }
            known.into_iter().find(|scheme| scheme.name() == name).ok_or_else(|| {
                key.at(index).fault("is not a scheme", suggest(name, known.map(Scheme::name)))
            })
        };
        names.iter().enumerate().map(scheme).collect()
    }
}

impl TuneTable {
    fn candidates(&self) -> Result<Vec<[f64; 2]>, Fault> {
        let key = Key::new("tune").at("candidates");
        let pairs = self.candidates.clone().unwrap_or(vec![[1.0, 2.0], [1.0, 0.0], [0.0, 2.0]]);
        if pairs.len() > MAX_CANDIDATES {
            return Err(key.fault("has too many pairs", format!("give at most {MAX_CANDIDATES}")));
        }
        for (index, &[c_am, c_ad]) in pairs.iter().enumerate() {
            let refuse = |error| key.at(index).fault(format!("is refused: {error}"), "");
            Scheme::Amp { c_am, c_ad }.validate().map_err(refuse)?;
        }
        Ok(pairs)
    }
}

/// Points the error at the key of `table` that it names.
fn blame(table: &str, error: &StabilityError) -> Fault {
    let key = match error {
        StabilityError::Parameter { name, .. } | StabilityError::EmptyRange { name, .. } => {
            Key::new(table).at(name)
        }
        _ => Key::new(table),
    };
    Fault { message: error.to_string(), ..key.fault("", "") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_shipped_sweep_is_built_in_and_valid() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("stability");
        for entry in folder.read_dir().unwrap() {
            let file = SweepFile::load(&entry.unwrap().path(), &[]).unwrap();
            assert_eq!(SweepFile::load(file.name.as_ref(), &[]).unwrap().sweep, file.sweep);
        }
    }

    #[test]
    fn the_papers_file_states_the_defaults() {
        let paper = SweepFile::load("paper".as_ref(), &[]).unwrap();
        assert_eq!((paper.sweep, paper.constants), (Sweep::default(), [Tuning::CONSTANTS; 2]));
    }
}
