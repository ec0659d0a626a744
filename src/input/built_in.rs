//! The shipped cases and grids, compiled in so that an installed program has them anywhere.

use super::error::CaseError;
use crate::diagnosis::suggest;

/// A shipped file.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BuiltIn {
    pub name: &'static str,
    pub text: &'static str,
}

macro_rules! shipped {
    ($folder:literal, $name:literal) => {
        BuiltIn { name: $name, text: include_str!(concat!("../../", $folder, "/", $name, ".toml")) }
    };
}

pub(crate) const CASES: &[BuiltIn] = &[
    shipped!("piston_cases", "longitudinal-piston"),
    shipped!("piston_cases", "transverse-piston"),
    shipped!("piston_cases", "overlapping-piston"),
    shipped!("piston_cases", "radial-piston"),
    shipped!("piston_cases", "radial-shear"),
    shipped!("piston_cases", "travelling-wave"),
    shipped!("piston_cases", "piston-3d"),
    shipped!("cases", "manufactured"),
    shipped!("cases", "pressure-wave"),
    shipped!("cases", "pressure-wave-moving"),
    shipped!("cases", "driven-cavity"),
    shipped!("cases", "cylinder"),
    shipped!("cases", "cylinder-shedding"),
    shipped!("cases", "free-disk"),
    shipped!("cases", "ring-in-channel"),
    shipped!("cases", "five-bodies"),
    shipped!("cases", "vortex-vibration"),
    shipped!("cases", "turek-hron"),
    shipped!("cases", "turek-hron-minres"),
    shipped!("cases", "turek-hron-csm"),
    shipped!("cases", "turek-hron-fsi1"),
    shipped!("cases", "turek-hron-cfd"),
    shipped!("cases", "turek-hron-fsi2"),
    shipped!("cases", "turek-hron-fsi3"),
    shipped!("cases", "perpendicular-flap"),
    shipped!("cases", "flexible-cavity"),
    shipped!("cases", "soft-disk"),
    shipped!("cases", "collapsible-channel"),
    shipped!("cases", "naca-0012"),
    shipped!("cases", "bukac-manufactured"),
    shipped!("cases", "he-shen-channel"),
    shipped!("cases", "manufactured-3d"),
    shipped!("cases", "ethier-steinman"),
    shipped!("cases", "driven-cavity-3d"),
    shipped!("cases", "cylinder-3d"),
    shipped!("cases", "sphere"),
    shipped!("cases", "elastic-tube-3d"),
    shipped!("cases", "flap-3d"),
];

pub(crate) const GRIDS: &[BuiltIn] = &[
    shipped!("grids", "stretched-rectangle"),
    shipped!("grids", "annulus"),
    shipped!("grids", "constriction"),
];

impl BuiltIn {
    pub fn description(&self) -> String {
        let table: toml::Table = self.text.parse().unwrap_or_default();
        table.get("description").and_then(toml::Value::as_str).unwrap_or_default().into()
    }
}

pub(crate) fn built_in_cases() -> impl Iterator<Item = BuiltIn> {
    CASES.iter().copied()
}

pub(crate) fn built_in_case(name: &str) -> Result<BuiltIn, CaseError> {
    built_in_cases().find(|case| case.name == name).ok_or_else(|| {
        let remedy = suggest(name, built_in_cases().map(|case| case.name));
        CaseError::new(format!("no built-in case is called {name}"), remedy)
    })
}
