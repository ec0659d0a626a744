//! `ampfsi._core`: the Rust library as the Python package sees it. `_core.pyi` gives the types.

mod case;
mod convert;
mod coupling;
mod errors;
mod run;
mod studies;
mod workers;

#[pyo3::pymodule]
mod _core {
    #[pymodule_export]
    use super::case::Case;
    #[pymodule_export]
    use super::convert::Picture;
    #[pymodule_export]
    use super::run::{Run, describe, draw, load, read_frame};
    #[pymodule_export]
    use super::studies::{call, count_roots, main, normal_modes};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
