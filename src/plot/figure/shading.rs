//! Areas coloured by value: rectangular cells, and curvilinear grids shaded smoothly.

use ndarray::{Array2, Array3};

use super::axis::{Frame, Ruler};
use super::{Axis, Colour, Image};

/// A place in pixels, from the top left corner.
type Point = [f64; 2];

/// Values at the centres of rectangular cells. A NaN leaves its cell blank.
pub(crate) struct Heatmap {
    /// Increasing.
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    /// Indexed `[j, i]`, with `i` along x.
    pub values: Array2<f64>,
}

impl Heatmap {
    /// The cell edges in the axis's warped coordinate, halfway between the centres.
    pub(super) fn edges(centres: &[f64], axis: &Axis) -> Vec<f64> {
        let centres: Vec<_> = centres.iter().map(|&centre| axis.warp(centre)).collect();
        let inner: Vec<_> = centres.windows(2).map(|pair| 0.5 * (pair[0] + pair[1])).collect();
        match (centres.as_slice(), inner.first().zip(inner.last())) {
            ([first, .., last], Some((low, high))) => {
                [&[2.0 * first - low], inner.as_slice(), &[2.0 * last - high]].concat()
            }
            _ => centres.iter().flat_map(|only| [only - 0.5, only + 0.5]).collect(),
        }
    }

    pub(super) fn shade(
        &self,
        image: &mut Image,
        frame: &Frame,
        colour_of: impl Fn(f64) -> Option<Colour>,
    ) {
        let colours = self.values.mapv(colour_of);
        let columns = cells_of_pixels(&self.x, frame.x, image.width);
        let rows = cells_of_pixels(&self.y, frame.y, image.height);
        for (row, j) in rows.iter().rev().enumerate() {
            for (column, i) in columns.iter().enumerate() {
                if let Some(&Some(colour)) = j.zip(*i).and_then(|cell| colours.get(cell)) {
                    image.set(column, row, colour);
                }
            }
        }
    }
}

/// The cell that holds each of `count` pixels along an axis.
fn cells_of_pixels(centres: &[f64], ruler: Ruler, count: usize) -> Vec<Option<usize>> {
    let edges = Heatmap::edges(centres, ruler.axis);
    let cell = |pixel: usize| {
        let at = ruler.low + ruler.span() * (pixel as f64 + 0.5) / count as f64;
        edges.windows(2).position(|pair| (pair[0] <= at) != (pair[1] <= at))
    };
    (0..count).map(cell).collect()
}

/// Values at the nodes of a curvilinear grid, indexed `[j, i]`.
pub(crate) struct Mesh {
    pub position: Array3<f64>,
    pub values: Array2<f64>,
    /// A cell is drawn if its four corners are used.
    pub used: Array2<bool>,
}

impl Mesh {
    pub(super) fn points(&self) -> impl Iterator<Item = [f64; 2]> {
        self.used.indexed_iter().filter(|(_, used)| **used).map(|(node, _)| self.point(node))
    }

    fn point(&self, (j, i): (usize, usize)) -> [f64; 2] {
        [self.position[[j, i, 0]], self.position[[j, i, 1]]]
    }

    pub(super) fn shade(
        &self,
        image: &mut Image,
        frame: &Frame,
        colour_of: impl Fn(f64) -> Option<Colour>,
    ) {
        let nodes = Array2::from_shape_fn(self.used.dim(), |node| {
            let [x, y] = frame.place(self.point(node)).filter(|_| self.used[node])?;
            Some(([x * image.width as f64, (1.0 - y) * image.height as f64], self.values[node]))
        });
        for cell in nodes.windows((2, 2)) {
            let corners = [cell[[0, 0]], cell[[0, 1]], cell[[1, 1]], cell[[1, 0]]];
            if let [Some(a), Some(b), Some(c), Some(d)] = corners {
                shade_triangle(image, [a, b, c], &colour_of);
                shade_triangle(image, [a, c, d], &colour_of);
            }
        }
    }
}

/// Colours the pixels whose centres lie in a triangle by the linear interpolant of its corners.
fn shade_triangle(
    image: &mut Image,
    corners: [(Point, f64); 3],
    colour_of: &impl Fn(f64) -> Option<Colour>,
) {
    let [(a, at_a), (b, at_b), (c, at_c)] = corners;
    let cross = |p: Point, q: Point| (p[0] - a[0]) * (q[1] - a[1]) - (p[1] - a[1]) * (q[0] - a[0]);
    let per_area = 1.0 / cross(b, c);
    let pixels = |axis: usize, count: usize| {
        let (low, high) = (a[axis].min(b[axis]).min(c[axis]), a[axis].max(b[axis]).max(c[axis]));
        ((low + 0.499) as usize)..((high + 0.501) as usize).min(count)
    };
    for row in pixels(1, image.height) {
        for column in pixels(0, image.width) {
            let centre = [column as f64 + 0.5, row as f64 + 0.5];
            let (s, t) = (cross(centre, c) * per_area, cross(b, centre) * per_area);
            let inside = s >= -1e-9 && t >= -1e-9 && s + t <= 1.0 + 1e-9;
            if inside && let Some(colour) = colour_of(at_a + s * (at_b - at_a) + t * (at_c - at_a))
            {
                image.set(column, row, colour);
            }
        }
    }
}
