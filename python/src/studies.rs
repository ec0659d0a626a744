//! The commands other than `run`, and the root counts of the model problem.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::sync::atomic::Ordering;

use ampfsi::cli::Reply;
use ampfsi::stability::{self, Outcome, Point, Scheme, StabilityError};
use numpy::{Complex64, IntoPyArray, PyArray1, PyReadonlyArray2};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::case::{Case, Settings, texts};
use crate::convert::{Object, Picture, from_json};
use crate::coupling::Raised;
use crate::errors::{raise, refuse};
use crate::workers::Workers;

/// The points that are counted between two looks at the flag: under a second of work at worst.
const BATCH: usize = 1 << 15;

/// The `ampfsi` command. Gives its exit status.
#[pyfunction]
pub fn main(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| ampfsi::cli::main_with(arguments))
}

/// Gives the report, the text, the warnings, the pictures and the arrays.
#[pyfunction]
pub fn call<'py>(
    py: Python<'py>,
    mut arguments: Vec<OsString>,
    settings: Settings,
    case: Option<&Case>,
    coupling: Option<Bound<PyAny>>,
    threads: Option<i64>,
) -> Object<'py> {
    arguments.extend(texts(settings)?.iter().map(|text| format!("--set={text}").into()));
    let raised = Raised::default();
    let case = case.map(|case| case.coupled(coupling, &raised)).transpose()?;
    let work = move |stop| ampfsi::cli::call(arguments, case, stop);
    let reply = Workers::new(py, threads)?.run(py, &raised, work)?;
    let Reply { report, text, warnings, pictures, arrays, .. } =
        reply.map_err(|error| raise(py, error))?;
    let pictures: Vec<_> = pictures.into_iter().map(|picture| Picture(picture.into())).collect();
    let arrays: BTreeMap<_, _> =
        arrays.into_iter().map(|(name, array)| (name, array.into_pyarray(py))).collect();
    (from_json(py, &report)?, text, warnings, pictures, arrays).into_bound_py_any(py)
}

fn named(py: Python, name: &str) -> PyResult<Scheme> {
    let unknown = || refuse(py, &format!("{name:?} is no scheme"), "use amp, amp-exact, tp or atp");
    Scheme::named(name).ok_or_else(unknown)
}

/// From Λ, Z, λx, λy, C_AM and C_AD.
fn setting(scheme: Scheme, row: [f64; 6]) -> Result<(Scheme, Point), StabilityError> {
    let [viscous_cfl, impedance_ratio, lambda_x, lambda_y, c_am, c_ad] = row;
    let scheme = if scheme == Scheme::AMP { Scheme::Amp { c_am, c_ad } } else { scheme };
    Ok((scheme, Point::new(viscous_cfl, impedance_ratio, lambda_x, lambda_y)?))
}

/// For each row of six numbers, the count of unstable roots and the growth a step.
#[pyfunction]
pub fn count_roots<'py>(
    py: Python<'py>,
    scheme: &str,
    rows: PyReadonlyArray2<f64>,
    locate: bool,
    threads: Option<i64>,
) -> Object<'py> {
    let (scheme, rows) = (named(py, scheme)?, rows.as_array());
    let points =
        rows.rows().into_iter().map(|row| setting(scheme, std::array::from_fn(|k| row[k])));
    let points: Vec<_> = points.collect::<Result<_, _>>().map_err(|error| raise(py, error))?;
    let found = Workers::new(py, threads)?.run(py, &Raised::default(), move |stop| {
        let mut found = (Vec::new(), Vec::new());
        for batch in points.chunks(BATCH).take_while(|_| !stop.load(Ordering::Relaxed)) {
            let outcomes = stability::count_roots(batch, locate)?.into_iter().zip(batch);
            found.extend(outcomes.map(|(outcome, (_, point))| match outcome {
                Outcome::Stable => (0_i64, 1.0),
                Outcome::Unstable { roots, largest_modulus } => {
                    (roots.into(), largest_modulus.unwrap_or(f64::NAN))
                }
                Outcome::Skipped => (-1, point.solid_growth()),
                _ => (-2, f64::NAN),
            }));
        }
        Ok::<_, StabilityError>(found)
    })?;
    let (counts, growth) = found.map_err(|error| raise(py, error))?;
    (counts.into_pyarray(py), growth.into_pyarray(py)).into_bound_py_any(py)
}

#[pyfunction]
pub fn normal_modes<'py>(
    py: Python<'py>,
    scheme: &str,
    row: [f64; 6],
) -> PyResult<Bound<'py, PyArray1<Complex64>>> {
    let modes = setting(named(py, scheme)?, row)
        .and_then(|(scheme, point)| stability::normal_modes(scheme, point));
    Ok(modes.map_err(|error| raise(py, error))?.roots.into_pyarray(py))
}
