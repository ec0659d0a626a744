//! Lines and markers.

use std::f64::consts::TAU;

use super::Colour;
use super::axis::Frame;

/// Fractions of the two axes.
pub(super) type Place = [f64; 2];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Marker {
    Dot,
    Ring,
    Square,
    Triangle,
    Diamond,
    Cross,
    /// For points that lie too close for dots.
    Speck,
}

impl Marker {
    /// Markers that tell series apart in print without colour.
    pub const CYCLE: [Self; 6] =
        [Self::Dot, Self::Square, Self::Triangle, Self::Diamond, Self::Cross, Self::Ring];

    /// The corners of the polygon that draws this marker about the origin.
    pub(super) fn corners(self) -> Vec<[f64; 2]> {
        let corner =
            |radius: f64, turn: f64| [(TAU * turn).cos(), (TAU * turn).sin()].map(|c| radius * c);
        let regular = |sides: u32, radius: f64, first: f64| {
            (0..=sides).map(move |k| corner(radius, first + f64::from(k) / f64::from(sides)))
        };
        let arm =
            |turn: f64| [corner(1.2, turn), corner(4.5, turn + 0.095), corner(4.5, turn + 0.155)];
        match self {
            Self::Dot => regular(12, 3.0, 0.0).collect(),
            Self::Speck => regular(8, 1.3, 0.0).collect(),
            Self::Ring => regular(12, 3.5, 0.0).chain(regular(12, 2.3, 0.0).rev()).collect(),
            Self::Square => regular(4, 3.8, 0.125).collect(),
            Self::Triangle => regular(3, 4.4, 0.75).collect(),
            Self::Diamond => regular(4, 4.2, 0.0).collect(),
            Self::Cross => [0.0, 0.25, 0.5, 0.75].into_iter().flat_map(arm).collect(),
        }
    }
}

/// Points joined by a line, marked, or both. A point that is not finite breaks the line.
pub(crate) struct Series {
    pub(super) points: Vec<[f64; 2]>,
    pub(super) label: String,
    /// A panel gives the next colour of the palette to a series that has none.
    pub(super) colour: Option<Colour>,
    pub(super) width: Option<f64>,
    pub(super) dashed: bool,
    pub(super) marker: Option<Marker>,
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

    /// The points that lie in the frame.
    pub(super) fn places(&self, frame: &Frame) -> Vec<Place> {
        let inside = |place: &Place| place.iter().all(|c| (-SLACK..=1.0 + SLACK).contains(c));
        self.points.iter().filter_map(|&point| frame.place(point)).filter(inside).collect()
    }

    /// The unbroken stretches of the line that lie in the frame. Plotters would not cut the rest
    /// off, but move it onto the edge.
    pub(super) fn paths(&self, frame: &Frame) -> Vec<Vec<Place>> {
        let places: Vec<_> = self.points.iter().map(|&point| frame.place(point)).collect();
        let mut paths: Vec<Vec<Place>> = Vec::new();
        for [from, to] in places.windows(2).filter_map(|ends| clip(ends[0]?, ends[1]?)) {
            match paths.last_mut().filter(|path| path.last() == Some(&from)) {
                Some(path) => path.push(to),
                None => paths.push(vec![from, to]),
            }
        }
        paths
    }
}

/// How far outside the frame rounding may put a point on its edge.
const SLACK: f64 = 1e-9;

/// The part of a segment inside the unit square (Liang and Barsky).
fn clip(from: Place, to: Place) -> Option<[Place; 2]> {
    let (mut enter, mut leave) = (0.0f64, 1.0f64);
    for axis in 0..2 {
        let [a, b] =
            [-SLACK, 1.0 + SLACK].map(|edge| (edge - from[axis]) / (to[axis] - from[axis]));
        (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
    }
    let at = |t: f64| [0, 1].map(|axis| (1.0 - t) * from[axis] + t * to[axis]);
    (enter <= leave).then(|| [at(enter), at(leave)])
}
