//! A rigid body in the plane: an implicit solid with three unknowns, whose mass may be zero.
//!
//! Its coordinates q are its centroid's displacement and its angle, and w = dq/dt. A point at the arm
//! r from the centroid has the velocity W w = (w₀ − w₂ r_y, w₁ + w₂ r_x). By BDF2,
//!
//! (M/τ + C + τS + Wᵀ K W) w = M w̄/τ − S q̄ + F + Wᵀ f,
//!
//! with the springs S, the dampers C, the histories q̄ and w̄, the body force's resultants F, and the
//! fluid's dashpots K and forces f. The dashpots alone make the matrix regular.

mod motion;
mod stepping;

pub(super) use motion::RigidBody;
