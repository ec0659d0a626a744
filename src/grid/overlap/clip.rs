//! Polygon clipping, for the area of a convex cell that other cells leave uncovered.

use super::bins::Bounds;
use super::walls::Point;
use crate::grid::tensor::{add_scaled, minus};

/// The corners of a cell, anticlockwise.
pub(super) type Quad = [Point; 4];

fn cross(a: Point, b: Point) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

/// Positive if the corners run anticlockwise.
#[inline]
pub(super) fn area(polygon: &[Point]) -> f64 {
    let triangle = |pair: &[Point]| cross(minus(pair[0], polygon[0]), minus(pair[1], polygon[0]));
    0.5 * polygon.windows(2).skip(1).map(triangle).sum::<f64>()
}

/// A convex polygon of at most ten corners. Any further corner is dropped.
#[derive(Clone, Copy, Default)]
struct Piece {
    corners: [Point; 10],
    count: usize,
}

impl Piece {
    fn push(&mut self, corner: Point) {
        if let Some(slot) = self.corners.get_mut(self.count) {
            *slot = corner;
            self.count += 1;
        }
    }

    fn corners(&self) -> &[Point] {
        &self.corners[..self.count]
    }

    /// The parts to the left and to the right of the line from `a` to `b`.
    fn split(&self, a: Point, b: Point) -> [Self; 2] {
        let height = |point| cross(minus(b, a), minus(point, a));
        let mut parts = [Self::default(); 2];
        let Some(mut last) = self.corners().last().copied() else { return parts };
        for &corner in self.corners() {
            let (before, now) = (height(last), height(corner));
            if (before < 0.0) != (now < 0.0) {
                let crossing = add_scaled(last, before / (before - now), minus(corner, last));
                parts.iter_mut().for_each(|part| part.push(crossing));
            }
            parts[usize::from(now < 0.0)].push(corner);
            last = corner;
        }
        parts
    }

    /// Whether it lies wholly to the right of the line from `a` to `b`.
    fn is_right_of(&self, a: Point, b: Point) -> bool {
        self.corners().iter().all(|&point| cross(minus(b, a), minus(point, a)) <= 0.0)
    }
}

#[derive(Default)]
pub(super) struct Clipper {
    /// The cells that may cover the one being clipped, with their bounding boxes.
    pub covering: Vec<(Bounds<2>, Quad)>,
    pieces: Vec<Piece>,
    rest: Vec<Piece>,
}

impl Clipper {
    /// The area of a cell that lies outside all the covering cells.
    pub fn uncovered_area(&mut self, quad: Quad) -> f64 {
        if self.covering.is_empty() {
            return area(&quad);
        }
        let (bounds, sliver, mut whole) =
            (Bounds::around(quad), 1e-12 * area(&quad), Piece::default());
        quad.into_iter().for_each(|corner| whole.push(corner));
        self.pieces.clear();
        self.pieces.push(whole);
        for (_, cover) in self.covering.iter().filter(|(cover, _)| cover.meets(&bounds)) {
            let lines = [0, 1, 2, 3].map(|k| (cover[k], cover[(k + 1) % 4]));
            for mut piece in self.pieces.drain(..) {
                if lines.iter().any(|&(a, b)| piece.is_right_of(a, b)) {
                    self.rest.push(piece);
                    continue;
                }
                for (a, b) in lines {
                    if piece.is_right_of(b, a) {
                        continue;
                    }
                    let [inside, outside] = piece.split(a, b);
                    self.rest.extend(Some(outside).filter(|part| area(part.corners()) > sliver));
                    piece = inside;
                }
            }
            std::mem::swap(&mut self.pieces, &mut self.rest);
        }
        self.pieces.iter().map(|piece| area(piece.corners())).sum()
    }
}
