//! An approximate inverse of one [`ScalarOperator`] matrix: by transforms where the grid allows, and
//! otherwise by multigrid.

use super::assembly::ScalarOperator;
use super::boundary::SideKind;
use super::component::ComponentGrid;
use crate::grid::overlap::Overlap;
use crate::grid::{Metric, Side};
use crate::linalg::{Diagonalised, Multigrid, Preconditioner, Separable, Workspace};

/// Transforms do as well as a multigrid cycle while the weights depart less than this from their model.
const GREATEST_VARIATION: f64 = 0.15;

pub(super) struct ScalarPreconditioner {
    multigrid: Multigrid,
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
        let index = |line| {
            std::array::from_fn(|a| (if a == along { line } else { layout.nodes[a] / 2 }) as isize)
        };
        (0..layout.nodes[along])
            .map(|line| geometry.metric(layout.node(index(line))).product(axis, axis))
            .collect()
    };
    let lines: Option<[_; D]> =
        (D == 3).then(|| std::array::from_fn(|axis| [on_line(axis, 1), on_line(axis, axis)]));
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
            index[0] = i;
            let model = |a: usize| match lines.as_ref().map(|lines| &lines[a]) {
                None => middle.product(a, a),
                Some([across, _]) if a == 1 => across[index[1] as usize],
                Some([across, own]) => {
                    across[index[1] as usize] * own[index[a] as usize] / own[own.len() / 2]
                }
            };
            is_like(geometry.metric(layout.shift(start, 0, i)), std::array::from_fn(model))
        })
    };
    let mut ends =
        Side::all::<D>().filter(|side| side.axis != 1).flat_map(|side| &grid.sides[side.index()]);
    !layout.periodic[1]
        && ends.all(|boundary| boundary.kind != SideKind::Interface)
        && grid.sides.iter().all(|nodes| nodes.windows(2).all(|pair| pair[0].kind == pair[1].kind))
        && layout.row_starts().all(is_even)
}

impl ScalarPreconditioner {
    pub fn new(dimension: usize) -> Self {
        Self {
            multigrid: Multigrid::new(dimension),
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
        let (nodes, lines) =
            (grids[0].geometry.layout.nodes, |axis| scalar.line_weights(&grids[0], axis));
        self.separates =
            separates && (D == 2 || self.diagonalised.set_lines([0, 2].map(lines), nodes[1]));
        if !self.separates {
            scalar.assemble(grids, overlap, &mut workspace.matrix);
            self.multigrid.set_up(workspace);
        } else if D == 2 {
            self.separable.get_or_insert_with(|| {
                Separable::new([nodes[0], nodes[1]], scalar.ends(&grids[0], 0))
            });
        }
    }

    /// The tridiagonal systems are cheap enough to follow every change of the matrix.
    pub fn follow<const D: usize>(
        &mut self,
        scalar: &ScalarOperator<D>,
        grids: &[ComponentGrid<D>],
    ) {
        match &mut self.separable {
            _ if !self.separates => {}
            Some(separable) => separable.set_up(|row| scalar.row_weights(&grids[0], row)),
            None => self.diagonalised.set_planes(|plane| scalar.plane_weights(&grids[0], plane)),
        }
    }

    /// Each row of its input is divided by the matrix's diagonal.
    pub fn active(&self) -> &dyn Preconditioner<f32> {
        match &self.separable {
            _ if !self.separates => &self.multigrid,
            Some(separable) => separable,
            None => &self.diagonalised,
        }
    }

    pub fn active_mut(&mut self) -> &mut dyn Preconditioner<f32> {
        match &mut self.separable {
            _ if !self.separates => &mut self.multigrid,
            Some(separable) => separable,
            None => &mut self.diagonalised,
        }
    }
}
