//! The Poisson problem for the pressure, steps 4 and 8.
//!
//! The equation holds at boundary nodes too, where the condition (3.4) of [`pressure_condition`]
//! defines the ghost.
//!
//! Where no side fixes the pressure's level, a uniform source is a further unknown, and the mean
//! pressure is zero.

use super::boundary::{BoundaryNode, SideKind};
use super::closure::{Equation, eliminate};
use super::component::ComponentGrid;
use super::connectivity::clear_unused_rows;
use super::kernels::Helmholtz;
use super::preconditioner::Preconditioners;
use super::pressure_condition;
use super::windkessel::Windkessel;
use crate::grid::Field;
use crate::grid::overlap::Overlap;
use crate::linalg::LinearSystem;
use crate::linalg::vectors::{ranks_of, sum_of_powers};

/// The uniform source `known + stiffness · mean(p)` of a closed domain.
#[derive(Clone, Copy)]
pub(super) struct Gauge {
    pub known: f64,
    pub stiffness: f64,
    /// The nodes in use.
    pub count: usize,
}

pub(super) struct Poisson<'a, const D: usize> {
    pub grids: &'a [ComponentGrid<D>],
    pub overlap: &'a Overlap<D>,
    pub source: &'a [Field<D>],
    pub gauge: Option<Gauge>,
    pub outlets: &'a mut [Windkessel],
    pub preconditioner: &'a mut Preconditioners<D>,
}

impl<const D: usize> LinearSystem<Vec<Field<D>>> for Poisson<'_, D> {
    fn residual(&mut self, p: &mut Vec<Field<D>>, out: &mut Vec<Field<D>>) {
        self.evaluate(p, true, out);
    }

    fn apply(&mut self, p: &mut Vec<Field<D>>, out: &mut Vec<Field<D>>) {
        self.evaluate(p, false, out);
    }

    fn precondition(&mut self, residual: &Vec<Field<D>>, scale: f64, out: &mut Vec<Field<D>>) {
        self.preconditioner.apply_to_pressure(residual, scale, out);
    }
}

impl<const D: usize> Poisson<'_, D> {
    pub fn evaluate(&mut self, p: &mut [Field<D>], with_data: bool, out: &mut [Field<D>]) {
        let data = |value: f64| if with_data { value } else { 0.0 };
        self.overlap.fill_nodes(p);
        let shift = self
            .gauge
            .map_or(0.0, |gauge| data(gauge.known) + gauge.stiffness * mean(p, gauge.count));
        for outlet in self.outlets.iter_mut() {
            p.iter_mut().for_each(Field::wrap);
            outlet.answer(self.grids, p, with_data);
        }
        self.overlap.ranks().each_pair((p, out), &|index, p, out| {
            let (grid, source) = (&self.grids[index], &self.source[index]);
            let rhs = with_data.then(|| source.view());
            Helmholtz::<1, D>::wrap_and_sweep(&grid.geometry, (p, rhs), [0.0, 1.0, shift], out);

            let close = |boundary: &BoundaryNode<D>, p: &Field<D>| {
                let added = boundary.outlet.map_or(0.0, |k| self.outlets[k].added);
                let given = data(boundary.pressure.data) + boundary.pressure_change + added;
                let condition = pressure_condition::row(boundary, p, given);
                let (inside, ghost) = (p.get(boundary.inside(p), 0), p.get(boundary.ghost(p), 0));
                let (row, change) = if boundary.owns_pressure {
                    let source = data(source.get(boundary.node, 0)) - shift;
                    let (row, change) = eliminate(poisson(boundary, p, source), condition);
                    (Some(row), change)
                } else if matches!(boundary.kind, SideKind::Wall | SideKind::Symmetry) {
                    (None, -condition.residual / condition.per_ghost)
                } else if boundary.kind.gives_pressure() {
                    // The given pressure lies midway between the ghost and its mirror image.
                    (None, 2.0 * given - inside - ghost)
                } else {
                    (None, inside - ghost)
                };
                Some((row, ghost + change))
            };
            for &side in &grid.pressure_order {
                grid.extrapolate_side(side, p);
                grid.on_side(side, p, close, |boundary, (row, ghost), p| {
                    row.into_iter().for_each(|row| out.set(boundary.node, 0, row));
                    p.set(boundary.ghost(p), 0, ghost);
                });
            }
            p.wrap();
        });
        clear_unused_rows(self.overlap, out);
    }
}

fn poisson<const D: usize>(boundary: &BoundaryNode<D>, p: &Field<D>, source: f64) -> Equation {
    Equation {
        residual: -boundary.laplacian(p.view(), 0) - source,
        per_node: 2.0 * boundary.metric.inverse_square_spacing(),
        per_ghost: -boundary.ghost_weight(),
    }
}

/// The mean over the `count` nodes in use. Holes hold NaN in a solution, and zero in a correction.
pub(super) fn mean<const D: usize>(p: &[Field<D>], count: usize) -> f64 {
    let rows =
        p.iter().flat_map(|field| field.layout.row_starts().map(|start| field.row(start, 0)));
    ranks_of(p).sum(rows.map(sum_of_powers::<1>).sum()) / count as f64
}
