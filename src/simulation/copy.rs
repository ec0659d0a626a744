//! Copies the current level into a [`Snapshot`].

use ndarray::{Array2, Array3, Axis};

use super::Simulation;
use crate::fluid::Fluid;
use crate::grid::overlap::Status;
use crate::grid::tensor::{along, trace};
use crate::grid::{Field, Layout, Node};
use crate::snapshot::{Block, Medium, Snapshot};
use crate::solid::Solid;

/// Lays one grid's values out as arrays, the first line of a periodic axis repeated at its end.
struct Gather<'a> {
    layout: Layout<2>,
    statuses: &'a [Status],
}

impl Gather<'_> {
    fn shape(&self) -> (usize, usize) {
        let count = |axis: usize| self.layout.nodes[axis] + usize::from(self.layout.periodic[axis]);
        (count(1), count(0))
    }

    fn is_used(&self, index: [isize; 2]) -> bool {
        self.statuses[self.layout.ordinal(index)] != Status::Hole
    }

    fn used(&self) -> Array2<bool> {
        Array2::from_shape_fn(self.shape(), |(j, i)| self.is_used([i as isize, j as isize]))
    }

    fn everywhere<const N: usize>(&self, value: impl Fn([isize; 2]) -> [f64; N]) -> Array3<f64> {
        let (rows, columns) = self.shape();
        let indices = (0..rows as isize).flat_map(|j| (0..columns as isize).map(move |i| [i, j]));
        Array3::from_shape_vec((rows, columns, N), indices.flat_map(value).collect())
            .expect("one value for each node")
    }

    fn points(&self, point: impl Fn(Node) -> [f64; 2]) -> Array3<f64> {
        self.everywhere(|index| point(self.layout.node(index)))
    }

    /// Zero in the holes.
    fn values<const N: usize>(&self, value: impl Fn(Node) -> [f64; N]) -> Array3<f64> {
        self.everywhere(
            |index| if self.is_used(index) { value(self.layout.node(index)) } else { [0.0; N] },
        )
    }

    fn scalar(&self, field: &Field<2>, component: usize) -> Array2<f64> {
        self.values(|node| [field.get(node, component)]).index_axis_move(Axis(2), 0)
    }
}

impl Simulation {
    pub(crate) fn snapshot(&self) -> Snapshot {
        let solids =
            self.0.solids.iter().enumerate().flat_map(|(body, solid)| solid_blocks(body, solid));
        Snapshot {
            time: self.time(),
            blocks: self.0.fluid.iter().flat_map(fluid_blocks).chain(solids).collect(),
        }
    }
}

fn fluid_blocks(fluid: &Fluid<2>) -> Vec<Block> {
    let derivatives = vorticity_and_divergence(fluid);
    let block = |index: usize| {
        let geometry = &fluid.grids[index].geometry;
        let gather = Gather { layout: geometry.layout, statuses: fluid.overlap.statuses(index) };
        Block {
            name: fluid.spec.grids[index].grid.name.clone(),
            reference: gather.points(|node| fluid.reference(index).vector(node)),
            position: gather.points(|node| geometry.x.vector(node)),
            used: gather.used(),
            velocity: gather.values(|node| fluid.velocity()[index].vector(node)),
            medium: Medium::Fluid {
                pressure: gather.scalar(&fluid.pressure()[index], 0),
                vorticity: gather.scalar(&derivatives[index], 0),
                divergence: gather.scalar(&derivatives[index], 1),
            },
        }
    };
    (0..fluid.grids.len()).map(block).collect()
}

fn vorticity_and_divergence(fluid: &Fluid<2>) -> Vec<Field<2>> {
    let mut fields = fluid.velocity().to_vec();
    for (index, field) in fields.iter_mut().enumerate() {
        for node in field.layout.all() {
            let gradient = fluid.velocity_gradient(index, node);
            field.set_vector(node, [gradient[1][0] - gradient[0][1], trace(gradient)]);
        }
        field.wrap();
    }
    fluid.overlap.fill(&mut fields);
    fields
}

fn solid_blocks(body: usize, solid: &Solid<2>) -> Vec<Block> {
    let block = |index: usize| {
        let geometry = &solid.grids[index];
        let gather = Gather { layout: geometry.layout, statuses: solid.overlap.statuses(index) };
        let read = |node| solid.read(index, |field, component| field.get(node, component));
        Block {
            name: solid.spec.grids[index].grid.name.clone(),
            reference: gather.points(|node| geometry.x.vector(node)),
            position: gather.points(|node| along(geometry.x.vector(node), 1.0, read(node).1)),
            used: gather.used(),
            velocity: gather.values(|node| read(node).0.velocity),
            medium: Medium::Solid {
                body,
                displacement: gather.values(|node| read(node).1),
                stress: gather.values(|node| {
                    [(0, 0), (0, 1), (1, 1)].map(|(i, j)| read(node).0.stress[i][j])
                }),
            },
        }
    };
    (0..solid.grids.len()).map(block).collect()
}
