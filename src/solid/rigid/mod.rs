//! A rigid body: an implicit solid with three unknowns in the plane and six in space, whose mass may be zero.
//!
//! Its coordinates q are its centroid's displacement and its angles, and w = dq/dt = (V, ω). A point at
//! the arm r from the centroid has the velocity W w = V + ω × r. By BDF2,
//!
//! (M/τ + C + τS + Wᵀ K W) w = M w̄/τ − S q̄ + F + Wᵀ f,
//!
//! with the springs S, the dampers C, the histories q̄ and w̄, the body force's resultants F, and the
//! fluid's dashpots K and forces f. The dashpots alone make the matrix regular.

mod freedoms;
mod motion;
mod stepping;

pub(super) use motion::RigidBody;
