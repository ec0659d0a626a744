//! Structured grids in `D` dimensions: mappings, fields, metrics and stencils.

mod mapping;

pub(crate) use mapping::{GridSpec, Mapping, Side};
