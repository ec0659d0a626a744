//! A solver's state as a list of named arrays, for checkpoints and for the spectrum of a step.

use super::Field;

/// What an array means to the next step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// The step depends on it at the nodes.
    Nodes,
    /// The step depends on it at the nodes, and on the first ghost beyond each side node.
    NodesAndGhosts,
    /// A solid's velocity and stress, followed by its `D` components of displacement.
    Solid,
    /// It serves the linear solvers, and changes the step only within their tolerance.
    Solver,
}

pub(crate) enum Values<'a, const D: usize> {
    Field(&'a mut Field<D>),
    List(&'a mut [f64]),
}

pub(crate) struct Stored<'a, const D: usize> {
    pub name: String,
    pub role: Role,
    pub values: Values<'a, D>,
}

impl<'a, const D: usize> Stored<'a, D> {
    /// One array for each component grid, named `name.0`, `name.1`, ….
    pub fn fields(
        name: &str,
        role: Role,
        fields: impl IntoIterator<Item = &'a mut Field<D>>,
    ) -> Vec<Self> {
        let stored = |(grid, field)| Self {
            name: format!("{name}.{grid}"),
            role,
            values: Values::Field(field),
        };
        fields.into_iter().enumerate().map(stored).collect()
    }

    pub fn solver_list(name: impl Into<String>, values: &'a mut [f64]) -> Self {
        Self { name: name.into(), role: Role::Solver, values: Values::List(values) }
    }

    pub fn data(&mut self) -> &mut [f64] {
        match &mut self.values {
            Values::Field(field) => field.data_mut(),
            Values::List(list) => list,
        }
    }
}
