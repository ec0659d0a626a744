//! Quadrature weights that count the overlap once. In space they come from [`super::shares`].
//!
//! In the plane, a cell is used if none of its corners is a hole. It keeps the area that no used cell of higher
//! priority covers, which polygon clipping finds, and shares that area equally among its corners.
//! The rule is first order in the clipped cells. They fill a band O(h) wide, so the integral is
//! second order.

use super::Overlap;
use super::bins::Bounds;
use super::clip::{Clipper, Quad, area};
use super::input::{Grids, SideRole, searched};
use super::lattice::Lattice;
use super::search::{InverseMap, Patch};
use super::status::Status;
use super::walls::{Point, distance_to_segment, edges, is_endless, planar};
use crate::grid::tensor::{add_scaled, dot, minus, norm};
use crate::grid::{Field, Geometry, Node, Side};

/// Two edges lie on the same wall if they are closer than this share of an edge's length. The value
/// is a convention: it allows for two discretisations of one curve, and is well below a cell.
const SAME_WALL_DISTANCE: f64 = 0.1;

impl<const D: usize> Overlap<D> {
    /// The weight of each of this rank's nodes in an integral over the medium; zero in holes.
    pub fn volume_weights(&self, grids: &[impl AsRef<Geometry<D>>]) -> Vec<Field<D>> {
        if self.is_trivial() || D == 3 {
            let on_grid = |(grid, geometry): (usize, &Geometry<D>)| {
                let mut field = Field::new(geometry.layout, 1);
                let weight = |node| self.share(grid, node) * geometry.volume_weight(node);
                geometry.layout.all().for_each(|node| field.set(node, 0, weight(node)));
                field
            };
            return grids.iter().map(AsRef::as_ref).enumerate().map(on_grid).collect();
        }
        let mut weights: Vec<_> = self.lattices.iter().map(|l| Field::new(l.layout, 1)).collect();
        self.share_cells(&|grid| searched(grids[grid].as_ref()), &mut weights);
        if self.ranks().are_several() {
            weights.iter_mut().zip(&*self.lattices).for_each(|(w, l)| *w = w.restricted(l.own));
        }
        weights
    }

    fn share_cells(&self, grids: Grids<D>, weights: &mut [Field<D>]) {
        let mut maps: Vec<_> = weights.iter().map(|_| InverseMap::default()).collect();
        maps.iter_mut().enumerate().for_each(|(grid, map)| map.build(grids(grid)));
        let mut clipper = Clipper::default();
        for (grid, field) in weights.iter_mut().enumerate() {
            let patches = maps[grid].patches.iter().enumerate();
            for (index, patch) in patches.filter(|patch| patch.1.touches(&self.lattices[grid].own))
            {
                let mut cells = self.used_cells(grids, grid, patch).peekable();
                if cells.peek().is_some() {
                    self.gather_covering_cells(grids, &maps, (grid, index), &mut clipper.covering);
                }
                for (corners, quad) in cells {
                    let share = 0.25 * clipper.uncovered_area(quad);
                    corners.iter().for_each(|&node| field.set(node, 0, field.get(node, 0) + share));
                }
            }
        }
    }

    /// The nodes and the shape of each cell of a patch that has no hole at a corner.
    fn used_cells(
        &self,
        grids: Grids<D>,
        grid: usize,
        patch: &Patch<D>,
    ) -> impl Iterator<Item = ([Node; 4], Quad)> {
        let (layout, x) = (self.lattices[grid].layout, grids(grid).x.view());
        let (status, origin) = (self.whole_statuses(grid), layout.node([0; D]));
        let [columns, rows] =
            [0, 1].map(|a| patch.first[a] as usize..patch.first[a] as usize + patch.cells[a]);
        let node = move |i, j| Node { row: origin.row + j, column: origin.column + i };
        let next = move |i: usize, axis: usize| if i + 1 == layout.nodes[axis] { 0 } else { i + 1 };
        let cells = rows.flat_map(move |j| columns.clone().map(move |i| (i, j)));
        cells.filter_map(move |(i, j)| {
            let (k, l) = (next(i, 0), next(j, 1));
            let is_used = |i, j| status[j * layout.nodes[0] + i] != Status::Hole;
            (is_used(i, j) && is_used(k, j) && is_used(k, l) && is_used(i, l)).then(|| {
                // Periodic ghosts give the shape, and the nodes that they stand for take the weight.
                let at = |i, j| planar(x.vector(node(i, j)));
                let mut quad = [at(i, j), at(i + 1, j), at(i + 1, j + 1), at(i, j + 1)];
                if area(&quad) < 0.0 {
                    quad.swap(1, 3);
                }
                ([node(i, j), node(k, j), node(k, l), node(i, l)], quad)
            })
        })
    }

    /// Collects the used cells that may cover part of a patch: those of grids of higher priority,
    /// and in a strip those of later patches on another sheet.
    fn gather_covering_cells(
        &self,
        grids: Grids<D>,
        maps: &[InverseMap<D>],
        (grid, index): (usize, usize),
        covering: &mut Vec<(Bounds<2>, Quad)>,
    ) {
        let (bounds, middle) = (maps[grid].bins.boxes[index], maps[grid].patches[index].middle());
        let own = Bounds::around([bounds.low, bounds.high].map(planar));
        let mut overlapping = Vec::new();
        covering.clear();
        let first = grid + usize::from(self.lattices[grid].wall.is_none());
        for (other, InverseMap { patches, bins }) in maps.iter().enumerate().skip(first) {
            let lattice = &self.lattices[other];
            for image in lattice.images(bounds.low, bins.bounds.centre()) {
                let shift = minus(image, bounds.low);
                overlapping.clear();
                overlapping.extend(
                    bins.meeting(Bounds { low: image, high: add_scaled(bounds.high, 1.0, shift) }),
                );
                overlapping.retain(|&p| {
                    other > grid
                        || (p > index && !lattice.on_one_sheet(patches[p].middle(), middle))
                });
                overlapping.sort_unstable();
                overlapping.dedup();
                let cells =
                    overlapping.iter().flat_map(|&p| self.used_cells(grids, other, &patches[p]));
                let quads = cells.map(|(_, quad)| quad.map(|corner| minus(corner, planar(shift))));
                covering.extend(
                    quads.map(|quad| (Bounds::around(quad), quad)).filter(|(b, _)| b.meets(&own)),
                );
            }
        }
    }

    /// The weight of each of this rank's nodes in an integral over a physical side, in the order of `Layout::side`.
    /// A part that a grid of higher priority also covers is left to that grid.
    pub fn side_weights(
        &self,
        grids: &[impl AsRef<Geometry<D>>],
        grid: usize,
        side: Side,
    ) -> Vec<f64> {
        let (geometry, layout) = (grids[grid].as_ref(), self.lattices[grid].layout);
        let own = geometry.layout.side(side);
        if D == 3 || self.is_solved_along(grid, side) {
            return own
                .map(|node| self.share(grid, node) * geometry.area_weight(node, side))
                .collect();
        }
        let grids: Grids<D> = &|grid| searched(grids[grid].as_ref());
        let covering: Vec<_> = self
            .later_walls(grid)
            .flat_map(|(other, side)| self.used_edges(grids, other, side).map(|(_, ends)| ends))
            .collect();
        let mut weights = vec![0.0; layout.side(side).count()];
        for (index, edge) in self.used_edges(grids, grid, side) {
            let length = norm(minus(edge[1], edge[0]));
            let share = 0.5 * uncovered_fraction(edge, covering.iter().copied()) * length;
            weights[index] += share;
            weights[(index + 1) % layout.nodes[1 - side.axis]] += share;
        }
        own.map(|node| weights[layout.side_ordinal(side, geometry.layout.index(node))]).collect()
    }

    #[inline]
    fn is_solved_along(&self, grid: usize, side: Side) -> bool {
        let layout = &self.lattices[grid].layout;
        let is_solved = |node| self.status_at(grid, layout.index(node)) == Status::Interior;
        self.is_trivial() || layout.side(side).all(is_solved)
    }

    /// Calls `visit` on every rank for each used edge of a physical side, with its index along the side, its
    /// vector and its uncovered fraction. An edge can be covered by the sides of grids of higher
    /// priority for which `takes_precedence` holds. On one rank nothing is allocated.
    #[inline]
    pub fn for_each_edge(
        &self,
        grids: &[impl AsRef<Geometry<D>>],
        (grid, side): (usize, Side),
        takes_precedence: impl Fn(usize, Side) -> bool,
        mut visit: impl FnMut(usize, Point, f64),
    ) {
        if self.is_solved_along(grid, side) {
            let geometry = grids[grid].as_ref().skin(side);
            return edges(&geometry, side).enumerate().for_each(|(index, [a, b])| {
                visit(index, planar(minus(geometry.x.vector(b), geometry.x.vector(a))), 1.0);
            });
        }
        let grids: Grids<D> = &|grid| searched(grids[grid].as_ref());
        for (index, edge) in self.used_edges(grids, grid, side) {
            let sides =
                self.later_walls(grid).filter(|&(other, side)| takes_precedence(other, side));
            let covering = sides.flat_map(|(other, side)| self.used_edges(grids, other, side));
            let fraction = uncovered_fraction(edge, covering.map(|(_, ends)| ends));
            visit(index, minus(edge[1], edge[0]), fraction);
        }
    }

    /// The physical sides with ends of all the grids of higher priority.
    fn later_walls(&self, grid: usize) -> impl Iterator<Item = (usize, Side)> {
        let later = self.lattices.iter().enumerate().skip(grid + 1);
        later.flat_map(|(other, lattice)| open_walls(lattice).map(move |side| (other, side)))
    }

    /// The index along the side, and the end points, of each edge that has no hole at either end.
    fn used_edges(
        &self,
        grids: Grids<D>,
        grid: usize,
        side: Side,
    ) -> impl Iterator<Item = (usize, [Point; 2])> {
        let geometry = grids(grid);
        edges(geometry, side)
            .enumerate()
            .filter(move |(_, ends)| {
                ends.iter()
                    .all(|&node| self.status_at(grid, geometry.layout.index(node)) != Status::Hole)
            })
            .map(|(index, ends)| (index, ends.map(|node| planar(geometry.x.vector(node)))))
    }
}

fn open_walls<const D: usize>(lattice: &Lattice<D>) -> impl Iterator<Item = Side> {
    lattice.sides(SideRole::Physical).filter(|&side| !is_endless(lattice, side))
}

fn uncovered_fraction(edge: [Point; 2], covering: impl Iterator<Item = [Point; 2]>) -> f64 {
    (1.0 - covering.map(|cover| shared_fraction(edge, cover)).sum::<f64>()).max(0.0)
}

/// The fraction of an edge that another edge on the same wall covers.
fn shared_fraction([a, b]: [Point; 2], cover: [Point; 2]) -> f64 {
    let edge = minus(b, a);
    let [from, to] = cover.map(|end| (dot(minus(end, a), edge) / dot(edge, edge)).clamp(0.0, 1.0));
    let apart = distance_to_segment(add_scaled(a, 0.5 * (from + to), edge), cover);
    if apart < SAME_WALL_DISTANCE * norm(edge) { (to - from).abs() } else { 0.0 }
}
