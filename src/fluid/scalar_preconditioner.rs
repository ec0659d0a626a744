//! An approximate inverse of one [`ScalarOperator`] matrix: by transforms where the grid allows, and
//! otherwise by multigrid, which is hypre's if it must reach across ranks.

use super::assembly::{ScalarOperator, middle_line};
use super::boundary::SideKind;
use super::component::ComponentGrid;
use super::numbering::Numbering;
use crate::grid::overlap::Overlap;
use crate::grid::{Metric, Side};
use crate::linalg::{
    BoomerAmg, Diagonalised, Multigrid, Preconditioner, RowWeights, Separable, Slabs, Sparse,
    Workspace,
};

/// Transforms do as well as a multigrid cycle while the weights depart less than this from their model.
const GREATEST_VARIATION: f64 = 0.15;
/// Each rank has a multigrid of its own while no row gives other ranks this much weight, beside its sum.
/// An iteration leaves a like share of the residual at the cuts, which is no more than a cycle leaves anyway.
const GREATEST_OUTSIDE_WEIGHT: f64 = 0.2;

pub(super) struct ScalarPreconditioner {
    multigrid: Multigrid,
    across_ranks: Option<BoomerAmg>,
    /// The transforms in the plane, which are made when they are first needed, and in space.
    separable: Option<Separable>,
    diagonalised: Diagonalised,
    separates: bool,
}

/// Whether there is one grid, with nearly square corners and the same cells all along each row. In space
/// the rows and the third axis may be stretched, if all of them are stretched alike.
pub(super) fn separates<const D: usize>(grids: &[ComponentGrid<D>]) -> bool {
    let [grid] = grids else { return false };
    let (geometry, layout) = (&grid.geometry, grid.geometry.layout);
    // 1/h² along an axis, on the middle line along another.
    let on_line = |axis: usize, along: usize| -> Vec<f64> {
        let value = |line| layout.find(middle_line(&layout, along, line));
        let value = |line| value(line).map(|node| [geometry.metric(node).product(axis, axis)]);
        layout.ranks.table(layout.whole[along], value).into_flattened()
    };
    // In the plane, one rank reads the middle of each row as it goes.
    let lines: Option<[_; D]> = (D == 3 || layout.ranks.are_several())
        .then(|| std::array::from_fn(|axis| [on_line(axis, 1), on_line(axis, axis)]));
    let is_like = |own: Metric<f64, D>, model: [f64; D]| {
        let change = |a: usize| (own.product(a, a) / model[a] - 1.0).abs();
        let slant = |a: usize| {
            own.product(a, (a + 1) % D).abs() * own.spacing(a) * own.spacing((a + 1) % D)
        };
        (0..D).all(|a| change(a).max(slant(a)) < GREATEST_VARIATION)
    };
    let is_even = |start| {
        let (mut index, middle) =
            (layout.index(start), layout.shift(start, 0, layout.nodes[0] as isize / 2));
        let middle = geometry.metric(middle);
        (0..layout.nodes[0] as isize).all(|i| {
            index[0] = layout.first[0] + i;
            let model = |a: usize| match lines.as_ref().map(|lines| &lines[a]) {
                None => middle.product(a, a),
                Some([across, _]) if a == 1 || D == 2 => across[index[1] as usize],
                Some([across, own]) => {
                    across[index[1] as usize] * own[index[a] as usize] / own[own.len() / 2]
                }
            };
            is_like(geometry.metric(layout.shift(start, 0, i)), std::array::from_fn(model))
        })
    };
    let mut ends =
        Side::all::<D>().filter(|side| side.axis != 1).flat_map(|side| &grid.kinds[side.index()]);
    !layout.periodic[1]
        && ends.all(|&kind| kind != SideKind::Interface)
        && grid.kinds.iter().all(|kinds| kinds.windows(2).all(|pair| pair[0] == pair[1]))
        && layout.ranks.all(layout.row_starts().all(is_even))
}

/// Whether some row gives too much weight to columns beyond the `own`.
fn reaches_out(matrix: &Sparse, own: &std::ops::Range<usize>) -> bool {
    (0..matrix.rows()).any(|row| {
        let outside = matrix.row(row).filter(|entry| !own.contains(&entry.0));
        let outside: f64 = outside.map(|entry| entry.1.abs()).sum();
        let sum: f64 = matrix.row(row).map(|entry| entry.1).sum();
        outside > GREATEST_OUTSIDE_WEIGHT * sum.max(0.0)
    })
}

impl ScalarPreconditioner {
    pub fn new(dimension: usize) -> Self {
        Self {
            multigrid: Multigrid::new(dimension),
            across_ranks: None,
            separable: None,
            diagonalised: Diagonalised::default(),
            separates: false,
        }
    }

    /// `separates` is what [`separates`] says of the grids.
    pub fn build<const D: usize>(
        &mut self,
        scalar: &ScalarOperator<D>,
        (grids, overlap): (&[ComponentGrid<D>], &Overlap<D>),
        separates: bool,
        workspace: &mut Workspace,
    ) {
        let (layout, lines) =
            (grids[0].geometry.layout, |axis| scalar.line_weights(&grids[0], axis));
        if separates && D == 3 && self.diagonalised.slabs.is_none() {
            self.diagonalised.slabs = Slabs::new(&layout);
        }
        self.separates = separates
            && (D == 2 || self.diagonalised.set_lines([0, 2].map(lines), layout.whole[1]));
        self.across_ranks = None;
        if !self.separates {
            scalar.assemble(grids, overlap, &mut workspace.matrix);
            self.set_up_multigrid(grids, workspace);
        } else if D == 2 {
            self.separable.get_or_insert_with(|| {
                let nodes = [layout.whole[0], layout.whole[1]];
                Separable::new(nodes, scalar.ends(&grids[0], 0), Slabs::new(&layout))
            });
        }
    }

    /// If hypre fails, the ranks' own multigrids still converge, if slowly.
    fn set_up_multigrid<const D: usize>(
        &mut self,
        grids: &[ComponentGrid<D>],
        workspace: &mut Workspace,
    ) {
        let ranks = grids[0].geometry.layout.ranks;
        if ranks.are_several() {
            let (own, matrix) = (Numbering::new(grids).own(), &mut workspace.matrix);
            if ranks.any(reaches_out(matrix, &own)) {
                self.across_ranks = BoomerAmg::new(ranks, own.start, matrix);
            }
            if self.across_ranks.is_some() {
                return self.multigrid = Multigrid::new(D);
            }
            matrix.keep_columns(own);
        }
        self.multigrid.set_up(workspace);
    }

    /// The tridiagonal systems are cheap enough to follow every change of the matrix.
    pub fn follow<const D: usize>(
        &mut self,
        scalar: &ScalarOperator<D>,
        grids: &[ComponentGrid<D>],
    ) {
        match &mut self.separable {
            _ if !self.separates => {}
            Some(separable) => {
                let (layout, own) =
                    (&grids[0].geometry.layout, |row| scalar.row_weights(&grids[0], row));
                let all =
                    layout.ranks.are_several().then(|| layout.ranks.table(layout.whole[1], own));
                separable.set_up(|row| {
                    let weights = all.as_ref().map_or_else(|| own(row), |all| Some(all[row]));
                    let [along, below, above] = weights.unwrap_or_default();
                    RowWeights { along, below, above }
                })
            }
            None => {
                let planes = scalar.plane_weights(&grids[0]);
                self.diagonalised.set_planes(|plane| planes[plane])
            }
        }
    }

    /// Each row of its input is divided by the matrix's diagonal.
    pub fn active(&self) -> &dyn Preconditioner<f32> {
        match &self.separable {
            _ if !self.separates => {
                self.across_ranks.as_ref().map_or(&self.multigrid as _, |own| own as _)
            }
            Some(separable) => separable,
            None => &self.diagonalised,
        }
    }

    pub fn active_mut(&mut self) -> &mut dyn Preconditioner<f32> {
        match &mut self.separable {
            _ if !self.separates => {
                self.across_ranks.as_mut().map_or(&mut self.multigrid as _, |own| own as _)
            }
            Some(separable) => separable,
            None => &mut self.diagonalised,
        }
    }
}
