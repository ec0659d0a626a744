//! An approximate inverse of one [`ScalarOperator`] matrix: by transforms where the grid allows, and
//! otherwise by multigrid.

use super::assembly::ScalarOperator;
use super::boundary::SideKind;
use super::component::ComponentGrid;
use crate::grid::Metric;
use crate::grid::overlap::Overlap;
use crate::linalg::{Multigrid, Preconditioner, Separable, Workspace};

/// Transforms do as well as a multigrid cycle while the weights vary less than this along a row.
const GREATEST_VARIATION: f64 = 0.15;

pub(super) struct ScalarPreconditioner {
    multigrid: Multigrid,
    /// Made when it is first needed.
    separable: Option<Separable>,
    separates: bool,
}

/// Whether there is one grid, with nearly square corners and the same cells all along each row.
pub(super) fn separates<const D: usize>(grids: &[ComponentGrid<D>]) -> bool {
    let [grid] = grids else { return false };
    let (geometry, layout) = (&grid.geometry, grid.geometry.layout);
    let is_like = |own: Metric<f64, D>, middle: &Metric<f64, D>| {
        let change = |a| (own.product(a, a) / middle.product(a, a) - 1.0).abs();
        let slant = own.product(0, 1).abs() * own.spacing(0) * own.spacing(1);
        change(0).max(change(1)).max(slant) < GREATEST_VARIATION
    };
    let is_even = |start| {
        let at = |i: usize| geometry.metric(layout.shift(start, 0, i as isize));
        let middle = at(layout.nodes[0] / 2);
        (0..layout.nodes[0]).all(|i| is_like(at(i), &middle))
    };
    D == 2
        && !layout.periodic[1]
        && grid.sides[..2].iter().flatten().all(|boundary| boundary.kind != SideKind::Interface)
        && grid.sides.iter().all(|nodes| nodes.windows(2).all(|pair| pair[0].kind == pair[1].kind))
        && layout.row_starts().all(is_even)
}

impl ScalarPreconditioner {
    pub fn new() -> Self {
        Self { multigrid: Multigrid::new(), separable: None, separates: false }
    }

    /// `separates` is what [`separates`] says of the grids.
    pub fn build<const D: usize>(
        &mut self,
        scalar: &ScalarOperator<D>,
        (grids, overlap): (&[ComponentGrid<D>], &Overlap<D>),
        separates: bool,
        workspace: &mut Workspace,
    ) {
        self.separates = separates;
        if separates {
            let nodes = grids[0].geometry.layout.nodes;
            self.separable.get_or_insert_with(|| {
                Separable::new([nodes[0], nodes[1]], scalar.ends(&grids[0]))
            });
        } else {
            scalar.assemble(grids, overlap, &mut workspace.matrix);
            self.multigrid.set_up(workspace);
        }
    }

    /// The tridiagonal systems are cheap enough to follow every change of the matrix.
    pub fn follow<const D: usize>(
        &mut self,
        scalar: &ScalarOperator<D>,
        grids: &[ComponentGrid<D>],
    ) {
        if let (true, Some(separable)) = (self.separates, &mut self.separable) {
            separable.set_up(|row| scalar.row_weights(&grids[0], row));
        }
    }

    /// Each row of its input is divided by the matrix's diagonal.
    pub fn active(&self) -> &dyn Preconditioner<f32> {
        match &self.separable {
            Some(separable) if self.separates => separable,
            _ => &self.multigrid,
        }
    }

    pub fn active_mut(&mut self) -> &mut dyn Preconditioner<f32> {
        match &mut self.separable {
            Some(separable) if self.separates => separable,
            _ => &mut self.multigrid,
        }
    }
}
