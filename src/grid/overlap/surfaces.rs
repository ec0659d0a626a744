//! Hole cutting in three dimensions: finds the points that lie behind a grid's physical sides.
//!
//! A point outside a grid is judged at the nearest node on those sides. It is behind the wall if it
//! lies along the outward normal there, unless it is beyond the wall's rim at an overlap side. So a
//! body may be wrapped in several patches, of which none is closed.

use super::bins::{Bins, Bounds};
use super::input::SideRole;
use super::lattice::Lattice;
use crate::grid::tensor::{dot, minus, norm};
use crate::grid::{Geometry, Metric, Side};

/// A point must lie this share of the wall's spacing behind it. That spares the nodes of another
/// patch of the same wall, and a node that it wrongly spares has no donor, and is blanked later.
const LEAST_DEPTH: f64 = 0.1;

/// The nodes on the physical sides of one grid.
#[derive(Default)]
pub(super) struct Surfaces<const D: usize> {
    nodes: Vec<(Side, [isize; D])>,
    /// On several ranks, the coordinates along each of those sides.
    skins: Vec<(Side, Geometry<D>)>,
    bins: Bins<D>,
    /// The radius at which a search starts: about the distance between two nodes.
    first_radius: f64,
}

impl<const D: usize> Surfaces<D> {
    /// Takes the walls from the grid's current coordinates.
    pub fn trace(&mut self, grid: &Geometry<D>, lattice: &Lattice<D>) {
        self.nodes.clear();
        self.skins.clear();
        self.bins.boxes.clear();
        for side in lattice.sides(SideRole::Physical) {
            let skin = grid.skin(side);
            for index in lattice.layout.side(side).map(|node| lattice.layout.index(node)) {
                self.nodes.push((side, index));
                self.bins.boxes.push(Bounds::around([skin.point(index)]));
            }
            self.skins.extend(grid.layout.ranks.are_several().then(|| (side, skin.into_owned())));
        }
        self.bins.sort();
        let Bounds { low, high } = self.bins.bounds;
        self.first_radius = norm(minus(high, low)) / (self.nodes.len() as f64).sqrt();
    }

    /// What holds the coordinates along a whole physical side of the `grid`.
    pub fn along<'a>(&'a self, side: Side, grid: &'a Geometry<D>) -> &'a Geometry<D> {
        self.skins.iter().find(|skin| skin.0 == side).map_or(grid, |skin| &skin.1)
    }

    fn nearest(&self, point: [f64; D]) -> Option<(Side, [isize; D])> {
        let distance = |item: usize| norm(minus(self.bins.boxes[item].low, point));
        let mut radius = self.first_radius;
        while radius.is_normal() && !self.nodes.is_empty() {
            let near = Bounds { low: point.map(|x| x - radius), high: point.map(|x| x + radius) };
            let found = self.bins.meeting(near).map(|item| (distance(item), item));
            match found.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))) {
                Some((distance, item)) if distance <= radius => return Some(self.nodes[item]),
                Some((distance, _)) => radius = distance * (1.0 + 1e-9),
                None => radius *= 2.0,
            }
        }
        None
    }

    /// Whether a point that lies outside the grid is behind one of its walls.
    pub fn cut(&self, grid: &Geometry<D>, lattice: &Lattice<D>, point: [f64; D]) -> bool {
        let point = lattice.image_near(point, self.bins.bounds.centre());
        let Some((side, index)) = self.nearest(point) else { return false };
        let grid = self.along(side, grid);
        let (node, offset) = (grid.layout.node(index), minus(point, grid.point(index)));
        let inward = |side: Side| grid.layout.shift(node, side.axis, -side.outward());
        let edge = |side: Side| minus(grid.x.vector(node), grid.x.vector(inward(side)));
        let on = |role| lattice.sides(role).filter(|&side| index[side.axis] == lattice.line(side));
        let metric = Metric::<f64, D>::from_coordinates(grid.x.view(), node);
        let is_behind = |side: Side| {
            let tangents = (0..D).filter(|&axis| axis != side.axis);
            let spacing = tangents.map(|axis| metric.spacing(axis)).fold(f64::INFINITY, f64::min);
            dot(offset, metric.outward_normal(side)) > LEAST_DEPTH * spacing
        };
        on(SideRole::Physical).any(is_behind)
            && on(SideRole::Overlap).all(|side| dot(offset, edge(side)) <= 0.0)
    }
}

/// Whether a side is the wall of a body, or a patch of one: an overlap lies opposite, and it closes
/// on itself or ends only in overlaps.
pub(super) fn wraps_body<const D: usize>(lattice: &Lattice<D>, side: Side) -> bool {
    let role = |side: Side| lattice.member.sides[side.index()];
    let mut rims = Side::all::<D>().filter(|rim| rim.axis != side.axis).map(role);
    role(Side { high: !side.high, ..side }) == SideRole::Overlap
        && (rims.clone().any(|role| role == SideRole::Periodic)
            || rims.all(|role| role == SideRole::Overlap))
}
