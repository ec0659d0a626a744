//! What lies behind a node on a medium's boundary: the cells along its normal, and the far side.

use crate::grid::tensor::{determinant, dot, minus, norm, scaled};
use crate::grid::{GridSpec, Side};

type Point = [f64; 2];

/// The cells from a boundary to the next one.
#[derive(Clone)]
pub(super) struct Column<C> {
    pub spacings: Vec<f64>,
    /// The condition beyond the last cell; `None` if the normal meets no boundary.
    pub far: Option<C>,
}

/// A boundary of a medium: one side of one of its grids.
pub(super) struct Boundary<'a, C> {
    pub grid: usize,
    pub side: Side,
    pub condition: &'a C,
    spec: &'a GridSpec<2>,
    /// With both ends, also of a periodic side.
    pub points: Vec<Point>,
}

/// The index of the node that lies `depth` lines in from node `node` of a side.
fn index(spec: &GridSpec<2>, side: Side, node: usize, depth: usize) -> [usize; 2] {
    let mut index = [node; 2];
    index[side.axis] = if side.high { spec.cells[side.axis] - depth } else { depth };
    index
}

impl<'a, C: Clone> Boundary<'a, C> {
    /// The sides at which the medium `ends`, of grids with their conditions.
    pub fn all(
        grids: impl Iterator<Item = (&'a GridSpec<2>, &'a [C])>,
        ends: fn(&C) -> bool,
    ) -> Vec<Self> {
        let on_grid = |(grid, (spec, conditions)): (usize, (&'a GridSpec<2>, &'a [C]))| {
            let sides = Side::all::<2>().zip(conditions).filter(move |pair| ends(pair.1));
            sides.map(move |(side, condition)| {
                let nodes = 0..=spec.cells[1 - side.axis];
                let points = nodes.map(|node| spec.point(index(spec, side, node, 0))).collect();
                Self { grid, side, condition, spec, points }
            })
        };
        grids.enumerate().flat_map(on_grid).collect()
    }

    pub fn cells(&self) -> usize {
        self.points.len() - 1
    }

    pub fn is_periodic(&self) -> bool {
        self.spec.periodic[1 - self.side.axis]
    }

    /// The vector along one cell at a node that is not an end.
    pub fn tangent(&self, node: usize) -> Point {
        scaled(minus(self.points[node + 1], self.points[node - 1]), 0.5)
    }

    /// The node nearest to a point, other than the ends.
    pub fn nearest(&self, x: Point) -> usize {
        let distance = |&node: &usize| norm(minus(self.points[node], x));
        (1..self.cells()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(1)
    }

    /// The column behind a node that is not an end, in a medium with these `boundaries`.
    ///
    /// It follows the node's grid line. Where that ends in an overlap, it goes on along the normal
    /// with the line's last spacing, which a strip shares with the grid beneath.
    pub fn column(&self, node: usize, boundaries: &[Self]) -> Column<C> {
        let point = |node, depth| self.spec.point(index(self.spec, self.side, node, depth));
        let spacing = |depth| {
            let along = minus(point(node + 1, depth), point(node - 1, depth));
            let across = minus(point(node, depth + 1), point(node, depth));
            determinant([along, across]).abs() / norm(along)
        };
        let mut spacings: Vec<f64> = (0..self.spec.cells[self.side.axis]).map(spacing).collect();
        let (start, [tx, ty]) = (self.points[node], self.tangent(node));
        let inward = dot([-ty, tx], minus(point(node, 1), start)).signum();
        let normal = scaled([-ty, tx], inward / tx.hypot(ty));
        let is_opposite = |other: &&Self| {
            other.grid == self.grid && other.side == Side { high: !self.side.high, ..self.side }
        };
        let opposite = boundaries.iter().find(is_opposite);
        let in_reach = boundaries.iter().filter(|b| opposite.is_none() || b.grid != self.grid);
        let hits = in_reach.filter_map(|b| Some((b.crossing(start, normal, spacings[0])?, b)));
        let own_depth: f64 = spacings.iter().sum();
        let hit = hits
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .filter(|hit| opposite.is_none() || hit.0 < own_depth - spacings[0]);
        if let Some((depth, _)) = hit {
            spacings = fitted(&spacings, depth);
        }
        let far = hit.map(|hit| hit.1).or(opposite).map(|boundary| boundary.condition.clone());
        Column { spacings, far }
    }

    /// The least distance beyond `least` at which a ray meets this boundary.
    fn crossing(&self, start: Point, direction: Point, least: f64) -> Option<f64> {
        let distances = self.points.windows(2).filter_map(|ends| {
            let [a, b] = [ends[0], ends[1]].map(|end| minus(end, start));
            let [left, right] = [a, b].map(|end| determinant([direction, end]));
            let distance = (left * dot(b, direction) - right * dot(a, direction)) / (left - right);
            (left * right <= 0.0 && distance > least).then_some(distance)
        });
        distances.reduce(f64::min)
    }
}

/// The spacings, cut short or continued with the last one, that come nearest to `depth`.
fn fitted(spacings: &[f64], depth: f64) -> Vec<f64> {
    let (mut kept, mut reached) = (Vec::new(), 0.0);
    for &spacing in spacings.iter().chain(spacings[spacings.len() - 1..].iter().cycle()) {
        if kept.len() >= GridSpec::<2>::MIN_CELLS && reached + 0.5 * spacing > depth {
            break;
        }
        kept.push(spacing);
        reached += spacing;
    }
    kept
}
