//! The status of a node, which overset codes call its iblank value.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    /// A field node: the equations are solved here, or on a physical side the boundary conditions.
    Interior,
    /// A receiver: its value is interpolated from a donor stencil in another grid.
    Fringe,
    /// A blanked node, which no stencil reads.
    Hole,
}
