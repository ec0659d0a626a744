//! The scalar matrix m − κΔ that the preconditioners are built from.
//!
//! Rows are weighted by their cells' volumes, which makes the matrix nearly symmetric. Ghosts are
//! folded into the rows of their boundary nodes.

use super::boundary::BoundaryNode;
use super::component::ComponentGrid;
use super::numbering::Numbering;
use crate::grid::overlap::{Overlap, Status};
use crate::grid::{Layout, Metric, Node, Side};
use crate::linalg::{End, LineWeights, PlaneWeights, Sparse};
use crate::problem::Stretch;

/// Cells whose corners are this close to square are taken as square, for a smaller stencil.
const NEGLIGIBLE_COSINE: f64 = 0.03;

/// A given value's row outweighs its neighbours', so that it stays a constraint on coarse levels.
const CONSTRAINT_WEIGHT: f64 = 1e4;

/// The first difference's weight over the second's. At 2, as abrupt stretching can give, a neighbour's
/// weight would change sign, and multigrid needs an M-matrix.
const GREATEST_DRIFT: f64 = 1.9;

/// A side's condition on a scalar u.
#[derive(Clone, Copy)]
pub(super) enum ScalarCondition {
    /// ∂u/∂n + ratio · u = 0, at a node that keeps `mass_share` of its mass.
    Robin { ratio: f64, mass_share: f64 },
    /// u − diffusion · (the Laplacian along the side) = 0.
    Given { diffusion: f64 },
}

impl ScalarCondition {
    /// The Robin condition, or its limit for an infinite ratio.
    pub fn robin(ratio: f64, mass_share: f64) -> Self {
        if ratio.is_finite() {
            Self::Robin { ratio, mass_share }
        } else {
            Self::Given { diffusion: 0.0 }
        }
    }
}

pub(super) struct ScalarOperator<'a, const D: usize> {
    pub mass: f64,
    pub diffusion: f64,
    /// Whether a fringe value stands for its donors' values, or for zero. The velocity's directions
    /// differ between grids, but its influence fades within the overlap.
    pub joins_grids: bool,
    pub condition: &'a dyn Fn(&BoundaryNode<D>) -> ScalarCondition,
}

/// The weights of the 3^D nodes around one, with axis 0 running fastest.
struct Weights<const D: usize>([f64; 27]);

impl<const D: usize> Weights<D> {
    const CENTRE: usize = 3_usize.pow(D as u32) / 2;

    fn slot(steps: &[(usize, isize)]) -> usize {
        steps
            .iter()
            .fold(Self::CENTRE, |slot, &(axis, by)| slot.wrapping_add_signed(by * [1, 3, 9][axis]))
    }

    fn add(&mut self, steps: &[(usize, isize)], weight: f64) {
        self.0[Self::slot(steps)] += weight;
    }

    /// Adds weight · (u₊ − 2u + u₋).
    fn add_second(&mut self, axis: usize, weight: f64) {
        self.add(&[(axis, 1)], weight);
        self.add(&[(axis, -1)], weight);
        self.add(&[], -2.0 * weight);
    }

    fn entries(&self) -> impl Iterator<Item = ([isize; D], f64)> + Clone {
        let steps =
            |slot: usize| std::array::from_fn(|axis| (slot / [1, 3, 9][axis] % 3) as isize - 1);
        let all = self.0[..=2 * Self::CENTRE].iter().enumerate();
        all.filter(|entry| *entry.1 != 0.0).map(move |(slot, &weight)| (steps(slot), weight))
    }
}

/// A first difference with two points, which is one-sided at an end.
fn first_difference(end: isize) -> [(isize, f64); 2] {
    if end == 0 { [(1, 0.5), (-1, -0.5)] } else { [(0, end as f64), (-end, -end as f64)] }
}

/// The index of a node on the line along an axis through the middle of the whole grid.
pub(super) fn middle_line<const D: usize>(
    layout: &Layout<D>,
    axis: usize,
    line: usize,
) -> [isize; D] {
    std::array::from_fn(|a| (if a == axis { line } else { layout.whole[a] / 2 }) as isize)
}

fn is_skew<const D: usize>(metric: &Metric<f64, D>, a: usize, b: usize) -> bool {
    metric.product(a, b).powi(2)
        > NEGLIGIBLE_COSINE.powi(2) * metric.product(a, a) * metric.product(b, b)
}

impl<const D: usize> ScalarOperator<'_, D> {
    /// This rank's rows, with the columns of all ranks. Nodes that are not interior get a bare diagonal.
    pub fn assemble(&self, grids: &[ComponentGrid<D>], overlap: &Overlap<D>, matrix: &mut Sparse) {
        let numbering = Numbering::new(grids);
        matrix.clear(numbering.own().len(), numbering.own().len() * (2 * D + 1));
        for (number, grid) in grids.iter().enumerate() {
            let layout = grid.geometry.layout;
            for (node, &status) in layout.all().zip(overlap.statuses(number)) {
                let index = layout.index(node);
                if status != Status::Interior {
                    matrix.push(numbering.of(number, index), 1.0);
                    matrix.end_row();
                    continue;
                }
                let weights = self.row(grid, node, index);
                let neighbours = weights
                    .entries()
                    .map(|(steps, weight)| (std::array::from_fn(|a| index[a] + steps[a]), weight));
                let is_interior = |&(index, _): &([isize; D], f64)| {
                    overlap.status_at(number, index) == Status::Interior
                };
                neighbours
                    .clone()
                    .filter(is_interior)
                    .for_each(|(index, weight)| matrix.push(numbering.of(number, index), weight));
                for (index, weight) in
                    neighbours.filter(|entry| self.joins_grids && !is_interior(entry))
                {
                    let Some(donor) = overlap.donor(number, index) else { continue };
                    donor.stencil.linear_weights().for_each(|(index, share)| {
                        matrix.add(numbering.of(donor.grid, index), weight * share)
                    });
                }
                matrix.end_row();
            }
        }
    }

    /// The conditions in the middle of the two ends of an axis, unless that is periodic.
    pub fn ends(&self, grid: &ComponentGrid<D>, axis: usize) -> Option<[End; 2]> {
        let end = |high: bool| {
            let side = Stretch::whole(0, Side { axis, high });
            let middle = grid.whole_range(side).len() / 2;
            let own = grid.along(side).iter().find(|boundary| boundary.ordinal == middle);
            let is_given = |own| matches!((self.condition)(own), ScalarCondition::Given { .. });
            let [is_given] =
                grid.geometry.layout.ranks.first(own.map(|own| [is_given(own).into()]))?;
            Some(if is_given > 0.0 { End::Given } else { End::Mirror })
        };
        Some([end(false)?, end(true)?])
    }

    /// The weights along, below and above in the middle of one row of a grid in the plane, if this
    /// rank has that node.
    pub fn row_weights(&self, grid: &ComponentGrid<D>, row: usize) -> Option<[f64; 3]> {
        let index = middle_line(&grid.geometry.layout, 1, row);
        let Weights(weights) = self.row(grid, grid.geometry.layout.find(index)?, index);
        let relative =
            |axis, by| weights[Weights::<D>::slot(&[(axis, by)])] / weights[Weights::<D>::CENTRE];
        Some([0.5 * (relative(0, -1) + relative(0, 1)), relative(1, -1), relative(1, 1)])
    }

    /// On the line along an axis through the middle of a grid in space: the weights of each node's two
    /// neighbours along each axis, and the sum of its row. They are not weighted by the volume.
    fn on_middle_line(&self, grid: &ComponentGrid<D>, axis: usize) -> Vec<([[f64; 2]; D], f64)> {
        let layout = &grid.geometry.layout;
        let rows = layout.ranks.table::<7>(layout.whole[axis], |line| {
            let index = middle_line(layout, axis, line);
            let (Weights(weights), _) = self.unscaled_row(grid, layout.find(index)?, index);
            let beside = |k: usize| weights[Weights::<D>::slot(&[(k / 2, [-1, 1][k % 2])])];
            Some(std::array::from_fn(|k| if k < 2 * D { beside(k) } else { weights.iter().sum() }))
        });
        rows.iter()
            .map(|row| (std::array::from_fn(|a| [row[2 * a], row[2 * a + 1]]), row[6]))
            .collect()
    }

    /// T₀ or T₂ of [`crate::linalg::Diagonalised`], whose middle row has a diagonal of one.
    pub fn line_weights(&self, grid: &ComponentGrid<D>, axis: usize) -> Vec<LineWeights> {
        let (count, ends) = (grid.geometry.layout.whole[axis], self.ends(grid, axis));
        let rows = self.on_middle_line(grid, axis);
        let (middle, mass) = rows[count / 2];
        let row = |line: usize| {
            let is_given = |end: usize| {
                ends.is_some_and(|ends| ends[end] == End::Given && line == end * (count - 1))
            };
            let (beside, sum) = rows[line];
            // Only a Robin condition adds to the sum of a row.
            let ([before, after], excess) = (
                beside[axis],
                if line.is_multiple_of(count - 1) { (sum - mass).max(0.0) } else { 0.0 },
            );
            let row = [before, excess - before - after, after]
                .map(|weight| -weight / (middle[axis][0] + middle[axis][1]));
            (!is_given(0) && !is_given(1)).then_some(row)
        };
        (0..count).map(row).collect()
    }

    /// The rest of that matrix, on each plane across axis 1.
    pub fn plane_weights(&self, grid: &ComponentGrid<D>) -> Vec<PlaneWeights> {
        self.on_middle_line(grid, 1).into_iter().map(Self::on_plane).collect()
    }

    fn on_plane((beside, sum): ([[f64; 2]; D], f64)) -> PlaneWeights {
        let ([below, above], factors) =
            (beside[1], [0, D - 1].map(|axis| -beside[axis][0] - beside[axis][1]));
        let own = sum - below - above;
        let scale = (own + factors[0] + factors[1]).recip();
        PlaneWeights {
            across: [below, own, above].map(|weight| scale * weight),
            factors: factors.map(|factor| scale * factor),
        }
    }

    fn row(&self, grid: &ComponentGrid<D>, node: Node, index: [isize; D]) -> Weights<D> {
        let (Weights(weights), scale) = self.unscaled_row(grid, node, index);
        Weights(weights.map(|weight| scale * weight))
    }

    /// A row, and the factor that makes the matrix nearly symmetric.
    fn unscaled_row(
        &self,
        grid: &ComponentGrid<D>,
        node: Node,
        index: [isize; D],
    ) -> (Weights<D>, f64) {
        let (layout, metric) = (grid.geometry.layout, grid.geometry.metric(node));
        let ends = layout.ends(index);
        let mut weights = self.interior(&metric, ends);
        let (mut scale, mut mass, mut given) = (metric.volume(), self.mass, None);
        for side in
            (0..D).filter(|&axis| ends[axis] != 0).map(|axis| Side { axis, high: ends[axis] > 0 })
        {
            match (self.condition)(grid.boundary(side, index)) {
                ScalarCondition::Robin { ratio, mass_share } => {
                    fold_ghost(&mut weights, &metric, ends, side, ratio);
                    mass = mass.min(mass_share * self.mass);
                }
                ScalarCondition::Given { diffusion } => {
                    given = Some(given.map_or(diffusion, |_| 0.0))
                }
            }
            scale *= 0.5;
        }
        weights.add(&[], mass);
        if let Some(diffusion) = given {
            scale *= CONSTRAINT_WEIGHT
                * (self.mass + 2.0 * self.diffusion * metric.inverse_square_spacing());
            weights = Weights([0.0; 27]);
            weights.add(&[], 1.0);
            (0..D)
                .filter(|&a| ends[a] == 0)
                .for_each(|a| weights.add_second(a, -diffusion * metric.product(a, a)));
        }
        (weights, scale)
    }

    fn interior(&self, metric: &Metric<f64, D>, ends: [isize; D]) -> Weights<D> {
        let mut weights = Weights([0.0; 27]);
        for a in 0..D {
            weights.add_second(a, -self.diffusion * metric.product(a, a));
            let drift = metric.laplacian_r[a].clamp(
                -GREATEST_DRIFT * metric.product(a, a),
                GREATEST_DRIFT * metric.product(a, a),
            );
            first_difference(0)
                .iter()
                .for_each(|&(i, w)| weights.add(&[(a, i)], -self.diffusion * drift * w));
            for b in (0..a).filter(|&b| is_skew(metric, a, b)) {
                for (i, along_a) in first_difference(ends[a]) {
                    for (j, along_b) in first_difference(ends[b]) {
                        weights.add(
                            &[(a, i), (b, j)],
                            -2.0 * self.diffusion * metric.product(a, b) * along_a * along_b,
                        );
                    }
                }
            }
        }
        weights
    }
}

/// Replaces the ghost by u_inside − 2h ratio u − 2h² Σ_b (∇r_a·∇r_b) ∂u/∂r_b, the sum outward.
fn fold_ghost<const D: usize>(
    weights: &mut Weights<D>,
    metric: &Metric<f64, D>,
    ends: [isize; D],
    side: Side,
    ratio: f64,
) {
    let (a, outward) = (side.axis, side.outward());
    let ghost = std::mem::take(&mut weights.0[Weights::<D>::slot(&[(a, outward)])]);
    weights.add(&[(a, -outward)], ghost);
    weights.add(&[], -2.0 * metric.spacing(a) * ratio * ghost);
    for b in (0..D).filter(|&b| b != a && is_skew(metric, a, b)) {
        let slant = -2.0 * outward as f64 * metric.product(a, b) / metric.product(a, a);
        first_difference(ends[b])
            .iter()
            .for_each(|&(j, w)| weights.add(&[(b, j)], ghost * slant * w));
    }
}
