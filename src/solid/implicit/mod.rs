//! An elastic body of quadratic elements on its undeformed shape (total Lagrangian), advanced by
//! BDF2 and Newton's method, or solved for its equilibrium. No step is too long for it.

mod admittance;
mod body;
mod constraints;
mod coupled_matrix;
mod element;
mod measures;
mod newton;
mod stepping;
#[cfg(test)]
mod tests;
mod weak_form;

pub(super) use body::ImplicitSolid;
