//! The numbers on which the next step depends, as a list of scalars, vectors and stresses.

use std::ops::Range;

use crate::grid::stored::{StateRole, Stored, Values};
use crate::grid::{Layout, Node, Side};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum QuantityKind {
    FluidScalar,
    FluidVector,
    SolidVelocity,
    /// xx, yy, xy.
    Stress,
    Displacement,
}

impl QuantityKind {
    /// Where it lies among the components of its array.
    pub fn components(self) -> Range<usize> {
        match self {
            Self::FluidScalar => 0..1,
            Self::FluidVector | Self::SolidVelocity => 0..2,
            Self::Stress => 2..5,
            Self::Displacement => 5..7,
        }
    }

    pub fn is_solid(self) -> bool {
        !matches!(self, Self::FluidScalar | Self::FluidVector)
    }
}

/// One quantity on one grid. In a state vector, its components follow each other node by node.
pub(super) struct Quantity {
    /// Its index among the solver's stored arrays.
    pub array: usize,
    pub kind: QuantityKind,
    pub layout: Layout<2>,
    pub nodes: Vec<Node>,
    /// The value that 1 in a state vector stands for.
    pub unit: f64,
}

impl Quantity {
    pub fn all(arrays: &[Stored<2>]) -> Vec<Self> {
        let mut quantities = Vec::new();
        for (array, stored) in arrays.iter().enumerate() {
            let Values::Field(field) = &stored.values else { continue };
            let kinds: &[QuantityKind] = match stored.role {
                StateRole::Solver => &[],
                StateRole::Solid => {
                    &[QuantityKind::SolidVelocity, QuantityKind::Stress, QuantityKind::Displacement]
                }
                _ if field.components() == 1 => &[QuantityKind::FluidScalar],
                _ => &[QuantityKind::FluidVector],
            };
            let layout = field.layout;
            let ghosts = ghosts(layout).filter(|_| stored.role == StateRole::NodesAndGhosts);
            let counts = |&node: &Node| {
                stored.role != StateRole::Sides || layout.ends(layout.index(node)) != [0; 2]
            };
            let nodes: Vec<_> = layout.all().filter(counts).chain(ghosts).collect();
            let quantity = |&kind| Self { array, kind, layout, nodes: nodes.clone(), unit: 1.0 };
            quantities.extend(kinds.iter().map(quantity));
        }
        quantities
    }

    pub fn len(&self) -> usize {
        self.nodes.len() * self.kind.components().len()
    }

    fn entries(&self) -> impl Iterator<Item = (Node, usize)> {
        self.nodes.iter().flat_map(|&node| self.kind.components().map(move |c| (node, c)))
    }

    /// Takes its values from `state`.
    pub fn write(&self, arrays: &mut [Stored<2>], state: &mut impl Iterator<Item = f64>) {
        if let Values::Field(field) = &mut arrays[self.array].values {
            self.entries().zip(state).for_each(|((node, c), x)| field.set(node, c, x * self.unit));
        }
    }

    /// Appends its values to `state`.
    pub fn read(&self, arrays: &[Stored<2>], state: &mut Vec<f64>) {
        if let Values::Field(field) = &arrays[self.array].values {
            state.extend(self.entries().map(|(node, c)| field.get(node, c) / self.unit));
        }
    }
}

/// The first ghost beyond each node on a side.
fn ghosts(layout: Layout<2>) -> impl Iterator<Item = Node> {
    let sides = Side::all::<2>().filter(move |side| !layout.periodic[side.axis]);
    sides.flat_map(move |side| {
        layout.side(side).map(move |node| layout.shift(node, side.axis, side.outward()))
    })
}
