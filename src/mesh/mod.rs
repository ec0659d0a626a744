//! Unstructured meshes, finite elements and quadrature.

pub(crate) mod element;
mod locate;
pub(crate) mod plane;
mod quadratic_cells;
pub(crate) mod space;
mod split_triangles;
mod tetrahedron;
mod triangles;
mod volumes;

pub(crate) use locate::Locator;
pub(crate) use quadratic_cells::{Face, GAUSS, Place, QuadraticCell, QuadraticCells, Shapes};
pub(crate) use split_triangles::{CurvedEdges, split_triangles};
pub(crate) use tetrahedron::PARTS as TETRAHEDRON_PARTS;
pub(crate) use triangles::{
    Facet, Mesh, NamedMesh, Region, Triangle, area, group, is_flat, undirected,
};
pub(crate) use volumes::{Filled, VolumeMesh};
