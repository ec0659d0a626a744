//! A solver's state as a list of named arrays, for checkpoints and for the spectrum of a step.

use super::Field;
use crate::parallel::Places;

/// What an array means to the next step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StateRole {
    /// The step depends on it at the nodes.
    Nodes,
    /// The step depends on it at the nodes, and on the first ghost beyond each side node.
    NodesAndGhosts,
    /// The step depends on it at the nodes on the grid's sides.
    Sides,
    /// A solid's velocity and stress, followed by its `D` components of displacement.
    Solid,
    /// A vector at each node of some elements. If those fill a periodic grid, node k lies on the line
    /// (k / stride) mod count across the periodic axis, and `lines` is [stride, count].
    Vectors { lines: Option<[usize; 2]> },
    /// A number for each freedom of a rigid body.
    Freedoms,
    /// It is no part of a mode: it serves the linear solvers, or a control of the whole fluid.
    Solver,
}

pub(crate) enum Values<'a, const D: usize> {
    Field(&'a mut Field<D>),
    List(&'a mut [f64]),
}

pub(crate) struct Stored<'a, const D: usize> {
    pub name: String,
    pub role: StateRole,
    pub values: Values<'a, D>,
    /// Whether a checkpoint may lack it. It then keeps the value that it has at the start.
    pub is_optional: bool,
    /// If the ranks share a list: where this rank's items lie in it, and the values that each has.
    pub shared: Option<(&'a Places, usize)>,
}

impl<'a, const D: usize> Stored<'a, D> {
    /// One array for each component grid, named `owner/0/quantity`, `owner/1/quantity`, ….
    pub fn fields(
        [owner, quantity]: [&str; 2],
        role: StateRole,
        fields: impl IntoIterator<Item = &'a mut Field<D>>,
    ) -> Vec<Self> {
        let stored = |(grid, field)| Self {
            name: format!("{owner}/{grid}/{quantity}"),
            role,
            values: Values::Field(field),
            is_optional: false,
            shared: None,
        };
        fields.into_iter().enumerate().map(stored).collect()
    }

    pub fn solver_list(name: impl Into<String>, values: &'a mut [f64]) -> Self {
        Self {
            name: name.into(),
            role: StateRole::Solver,
            values: Values::List(values),
            is_optional: false,
            shared: None,
        }
    }

    pub fn optional(self) -> Self {
        Self { is_optional: true, ..self }
    }

    /// For a list that has `width` values for each of this rank's items.
    pub fn among(self, places: &'a Places, width: usize) -> Self {
        Self { shared: places.ranks.are_several().then_some((places, width)), ..self }
    }

    pub fn data(&mut self) -> &mut [f64] {
        match &mut self.values {
            Values::Field(field) => field.data_mut(),
            Values::List(list) => list,
        }
    }
}
