//! Copies the current level into a [`Snapshot`].

use ndarray::{Array2, Array3, Axis};

use super::Simulation;
use crate::grid::tensor::{along, trace};
use crate::grid::{Layout, Node};
use crate::snapshot::{Block, Medium, Snapshot};

/// Values at every node, the first line of a periodic axis repeated at its end.
fn gather<const N: usize>(layout: &Layout<2>, value: impl Fn(Node) -> [f64; N]) -> Array3<f64> {
    let [columns, rows] =
        [0, 1].map(|axis| layout.nodes[axis] + usize::from(layout.periodic[axis]));
    let nodes =
        (0..rows as isize).flat_map(|j| (0..columns as isize).map(move |i| layout.node([i, j])));
    Array3::from_shape_vec((rows, columns, N), nodes.flat_map(value).collect())
        .expect("one value for each node")
}

/// As [`gather`], for values that cannot be had on a periodic ghost line.
fn gather_wrapped(layout: &Layout<2>, value: impl Fn(Node) -> f64) -> Array2<f64> {
    let wrapped = |node| {
        let index = layout.index(node);
        layout.node([0, 1].map(|axis| index[axis] % layout.nodes[axis] as isize))
    };
    gather(layout, |node| [value(wrapped(node))]).index_axis_move(Axis(2), 0)
}

impl Simulation {
    pub(crate) fn snapshot(&self) -> Snapshot {
        let mut blocks = Vec::new();
        if let Some(fluid) = &self.0.fluid {
            for (index, grid) in fluid.grids.iter().enumerate() {
                let layout = &grid.geometry.layout;
                let gradient = |node| fluid.velocity_gradient(index, node);
                let pressure = gather_wrapped(layout, |node| fluid.pressure()[index].get(node, 0));
                blocks.push(Block {
                    name: fluid.spec.grids[index].grid.name.clone(),
                    reference: gather(layout, |node| fluid.reference(index).vector(node)),
                    position: gather(layout, |node| grid.geometry.x.vector(node)),
                    used: Array2::from_elem(pressure.dim(), true),
                    velocity: gather(layout, |node| fluid.velocity()[index].vector(node)),
                    medium: Medium::Fluid {
                        pressure,
                        vorticity: gather_wrapped(layout, |node| {
                            gradient(node)[1][0] - gradient(node)[0][1]
                        }),
                        divergence: gather_wrapped(layout, |node| trace(gradient(node))),
                    },
                });
            }
        }
        for (body, solid) in self.0.solids.iter().enumerate() {
            for (index, grid) in solid.grids.iter().enumerate() {
                let read = |node| solid.read(index, |field, component| field.get(node, component));
                let stress =
                    |node| [(0, 0), (0, 1), (1, 1)].map(|(i, j)| read(node).0.stress[i][j]);
                let reference = gather(&grid.layout, |node| grid.x.vector(node));
                blocks.push(Block {
                    name: solid.spec.grids[index].grid.name.clone(),
                    position: gather(&grid.layout, |node| {
                        along(grid.x.vector(node), 1.0, read(node).1)
                    }),
                    used: Array2::from_elem((reference.dim().0, reference.dim().1), true),
                    reference,
                    velocity: gather(&grid.layout, |node| read(node).0.velocity),
                    medium: Medium::Solid {
                        body,
                        displacement: gather(&grid.layout, |node| read(node).1),
                        stress: gather(&grid.layout, stress),
                    },
                });
            }
        }
        Snapshot { time: self.time(), blocks }
    }
}
