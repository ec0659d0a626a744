//! Lines and markers.

use std::f64::consts::TAU;

use super::Colour;
use super::axis::Frame;
use super::scene::{Pen, Point, Shape};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Marker {
    Dot,
    Ring,
    Square,
    Triangle,
    Diamond,
    Cross,
}

impl Marker {
    /// Markers that tell series apart in print without colour.
    pub const CYCLE: [Self; 6] =
        [Self::Dot, Self::Square, Self::Triangle, Self::Diamond, Self::Cross, Self::Ring];

    fn draw(self, centres: &[Point], colour: Colour) -> Shape {
        let (sides, radius, turn) = match self {
            Self::Dot | Self::Ring => (12, 3.0, 0.0),
            Self::Square | Self::Cross => (4, 4.0, 0.125),
            Self::Triangle => (3, 4.4, 0.75),
            Self::Diamond => (4, 4.2, 0.0),
        };
        let polygon = |&[x, y]: &Point| -> Vec<Point> {
            let angles = (0..=sides).map(|k| TAU * (turn + f64::from(k) / f64::from(sides)));
            angles.map(|angle| [x + radius * angle.cos(), y + radius * angle.sin()]).collect()
        };
        let polygons = centres.iter().map(polygon);
        match self {
            Self::Ring => Shape::Lines(polygons.collect(), Pen::solid(colour, 1.1)),
            Self::Cross => {
                let diagonals = polygons.flat_map(|p| [vec![p[0], p[2]], vec![p[1], p[3]]]);
                Shape::Lines(diagonals.collect(), Pen::solid(colour, 1.5))
            }
            _ => Shape::Polygons(polygons.collect(), colour),
        }
    }
}

/// Points joined by a line, marked, or both. A point that is not finite breaks the line.
pub(crate) struct Series {
    pub(super) points: Vec<[f64; 2]>,
    pub(super) label: String,
    /// A panel gives the next colour of the palette to a series that has none.
    pub(super) colour: Option<Colour>,
    width: Option<f64>,
    dashed: bool,
    marker: Option<Marker>,
}

impl Series {
    pub fn line(points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        let (points, label) = (points.into_iter().collect(), String::new());
        Self { points, label, colour: None, width: Some(1.6), dashed: false, marker: None }
    }

    pub fn markers(points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self { width: None, ..Self::line_and_markers(points) }
    }

    pub fn line_and_markers(points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self::line(points).marker(Marker::Dot)
    }

    /// Names the series in the legend.
    pub fn label(self, label: impl Into<String>) -> Self {
        Self { label: label.into(), ..self }
    }

    pub fn colour(self, colour: Colour) -> Self {
        Self { colour: Some(colour), ..self }
    }

    pub fn width(self, width: f64) -> Self {
        Self { width: Some(width), ..self }
    }

    pub fn dashed(self) -> Self {
        Self { dashed: true, ..self }
    }

    pub fn marker(self, marker: Marker) -> Self {
        Self { marker: Some(marker), ..self }
    }

    /// The unbroken stretches of the series, placed in a frame.
    pub(super) fn paths(&self, frame: &Frame) -> Vec<Vec<Point>> {
        let places: Vec<_> = self.points.iter().map(|&point| frame.place(point)).collect();
        places.split(Option::is_none).map(|path| path.iter().flatten().copied().collect()).collect()
    }

    /// Draws lines and markers in the style of this series.
    pub(super) fn draw(&self, lines: Vec<Vec<Point>>, markers: &[Point]) -> Vec<Shape> {
        let colour = self.colour.unwrap_or(super::BLACK);
        let pen = self.width.map(|width| Pen { colour, width, dashed: self.dashed });
        let line = pen.map(|pen| Shape::Lines(lines, pen));
        line.into_iter().chain(self.marker.map(|marker| marker.draw(markers, colour))).collect()
    }
}
