//! Unstructured meshes, finite elements and quadrature.

pub(crate) mod element;
mod locate;
pub(crate) mod plane;
pub(crate) mod space;
mod split_triangles;
mod tensor_cells;
mod triangles;

pub(crate) use locate::Locator;
pub(crate) use split_triangles::{CurvedEdges, split_triangles};
pub(crate) use tensor_cells::{Face, GAUSS, Place, Shapes, TensorCell, TensorCells};
pub(crate) use triangles::{
    Facet, Mesh, NamedMesh, Region, Triangle, area, group, is_flat, undirected,
};
