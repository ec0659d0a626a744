//! A coupling written in Python, behind the library's trait.
//!
//! The object is the `_Adapter` of `ampfsi.coupling`, which checks what the user's methods return.

use std::sync::{Arc, OnceLock};

use ampfsi::coupling::{Coupling, FluidScales, Impedances, Trace};
use ndarray::{Array2, ArrayView2, ArrayViewMut2, Zip, arr2};
use numpy::{IntoPyArray, PyArray1, PyArray2, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

/// The first exception that a coupling has raised.
#[derive(Clone, Default)]
pub struct Raised(Arc<OnceLock<PyErr>>);

impl Raised {
    pub fn check(&self, py: Python) -> PyResult<()> {
        self.0.get().map_or(Ok(()), |error| Err(error.clone_ref(py)))
    }
}

pub struct PythonCoupling {
    adapter: Py<PyAny>,
    name: String,
    raised: Raised,
}

impl PythonCoupling {
    pub fn new(adapter: Bound<PyAny>, raised: Raised) -> PyResult<Self> {
        Ok(Self { name: adapter.getattr("name")?.extract()?, adapter: adapter.unbind(), raised })
    }

    /// Gives false once the coupling has raised an exception, or Python is shutting down. The
    /// caller then returns NaN, which fails the step.
    fn succeeds(&self, call: impl FnOnce(&Bound<PyAny>) -> PyResult<()>) -> bool {
        let attempt = |py: Python| {
            call(self.adapter.bind(py)).map_err(|error| drop(self.raised.0.set(error))).is_ok()
        };
        self.raised.0.get().is_none() && Python::try_attach(attempt) == Some(true)
    }

    fn replace_trace(
        &self,
        method: &str,
        z: ArrayView2<Impedances>,
        fluid: ArrayView2<Trace>,
        mut solid: ArrayViewMut2<Trace>,
    ) {
        let call = |adapter: &Bound<PyAny>| {
            let py = adapter.py();
            let trace = |own: ArrayView2<Trace>| pair(py, own, |own| [own.velocity, own.traction]);
            let arguments = (method, impedances(py, z), trace(fluid), trace(solid.view()));
            let [velocity, traction]: [PyReadonlyArray2<f64>; 2] =
                adapter.call_method1("trace", arguments)?.extract()?;
            Zip::from(&mut solid)
                .and(velocity.as_array())
                .and(traction.as_array())
                .for_each(|trace, &velocity, &traction| *trace = Trace { velocity, traction });
            Ok(())
        };
        if !self.succeeds(call) {
            solid.fill(Trace { velocity: f64::NAN, traction: f64::NAN });
        }
    }

    fn replace_one(&self, method: &str, z: Impedances, fluid: Trace, solid: Trace) -> Trace {
        let mut solid = arr2(&[[solid]]);
        self.replace_trace(method, arr2(&[[z]]).view(), arr2(&[[fluid]]).view(), solid.view_mut());
        solid[[0, 0]]
    }
}

type Pair<'py> = [Bound<'py, PyArray2<f64>>; 2];

fn pair<'py, T>(py: Python<'py>, array: ArrayView2<T>, parts: fn(&T) -> [f64; 2]) -> Pair<'py> {
    [0, 1].map(|part| array.map(|entry| parts(entry)[part]).into_pyarray(py))
}

fn impedances<'py>(py: Python<'py>, z: ArrayView2<Impedances>) -> Pair<'py> {
    pair(py, z, |z| [z.fluid, z.solid])
}

impl Coupling for PythonCoupling {
    fn name(&self) -> &str {
        &self.name
    }

    fn fluid_impedance_all(&self, scales: &[FluidScales], impedances: &mut [f64]) {
        let call = |adapter: &Bound<PyAny>| {
            let parts = |own: &FluidScales| {
                [own.density, own.viscosity, own.spacing, own.dt, own.shear_impedance]
            };
            let column =
                |k| PyArray1::from_iter(adapter.py(), scales.iter().map(|own| parts(own)[k]));
            let found = adapter.call_method1("fluid_impedance", ([0, 1, 2, 3, 4].map(column),))?;
            let found: PyReadonlyArray1<f64> = found.extract()?;
            impedances.iter_mut().zip(found.as_array()).for_each(|(z, &found)| *z = found);
            Ok(())
        };
        if !self.succeeds(call) {
            impedances.fill(f64::NAN);
        }
    }

    fn robin_coefficient_all(&self, z: ArrayView2<Impedances>, mut robin: ArrayViewMut2<f64>) {
        let call = |adapter: &Bound<PyAny>| {
            let found =
                adapter.call_method1("robin_coefficient", (impedances(adapter.py(), z),))?;
            robin.assign(&found.extract::<PyReadonlyArray2<f64>>()?.as_array());
            Ok(())
        };
        if !self.succeeds(call) {
            robin.fill(f64::NAN);
        }
    }

    fn project_all(
        &self,
        z: ArrayView2<Impedances>,
        fluid: ArrayView2<Trace>,
        solid: ArrayViewMut2<Trace>,
    ) {
        self.replace_trace("project", z, fluid, solid);
    }

    fn finish_all(
        &self,
        z: ArrayView2<Impedances>,
        fluid: ArrayView2<Trace>,
        solid: ArrayViewMut2<Trace>,
    ) {
        self.replace_trace("finish", z, fluid, solid);
    }

    fn fluid_impedance(&self, scales: FluidScales) -> f64 {
        let mut impedance = [0.0];
        self.fluid_impedance_all(&[scales], &mut impedance);
        impedance[0]
    }

    fn robin_coefficient(&self, z: Impedances) -> f64 {
        let mut robin = Array2::zeros((1, 1));
        self.robin_coefficient_all(arr2(&[[z]]).view(), robin.view_mut());
        robin[[0, 0]]
    }

    fn project(&self, z: Impedances, fluid: Trace, solid: Trace) -> Trace {
        self.replace_one("project", z, fluid, solid)
    }

    fn finish(&self, z: Impedances, fluid: Trace, solid: Trace) -> Trace {
        self.replace_one("finish", z, fluid, solid)
    }
}
