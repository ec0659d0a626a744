//! A linear elastic body as the first-order system (2.2) on its undeformed grids, advanced by
//! Godunov's method. Its step is bound by its waves, and its response is its impedance.

mod boundary;
mod coupled;
mod godunov;
mod levels;
mod measures;
mod relaxation;
mod state;
#[cfg(test)]
mod tests;

pub(super) use levels::ExplicitSolid;
