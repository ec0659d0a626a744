//! Unstructured meshes, finite elements and quadrature.

pub(crate) mod element;
mod locate;
pub(crate) mod plane;
pub(crate) mod space;
mod triangles;

pub(crate) use locate::Locator;
pub(crate) use triangles::{Facet, Mesh, NamedMesh, Region, Triangle, area, group, is_flat};
