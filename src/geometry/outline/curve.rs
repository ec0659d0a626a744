//! Circles, ellipses, polygons, splines and aerofoils, parametrised by arc length.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::flaw::Flaw;
use super::spline::{PeriodicSpline, SAMPLES, natural_spline};
use super::trailing_edge::trailing_edge;
use super::{contact, polygon};
use crate::geometry::plane::{Point, cross, on_segment};
use crate::geometry::polyline::arc_lengths;
use crate::grid::GridSpec;
use crate::grid::tensor::{add_scaled, minus, norm};

/// The significant bits in a count of cells along an outline or across its core. Rounding to five
/// changes the spacing by at most 1/32, and counts from 16 upward double exactly.
const COUNT_BITS: i32 = 5;
/// The fewest cells round an outline, which is where counts start to double exactly.
const FEWEST_CELLS: f64 = 16.0;
/// The fewest cells across a core grid. It is a convention, which gives a thin body room for
/// interpolation stencils at the price of cells smaller than were asked for.
const FEWEST_CORE_CELLS: f64 = 6.0;

/// The most intervals of an aerofoil's spline that are straightened one by one, which bounds that work.
const MOST_CHORDS: usize = 32;

/// A closed curve whose parameter has the period 1.
type Curve = Arc<dyn Fn(f64) -> Point + Send + Sync>;

/// A closed curve that does not cross itself. It runs counter-clockwise.
#[derive(Clone)]
pub(crate) struct Outline {
    /// The curve in the outline's own frame. Its parameter is the fraction of its length.
    curve: Curve,
    pub length: f64,
    pub frame: Frame,
    /// The radius if the outline is a circle, whose centre is then the frame's.
    pub radius: Option<f64>,
    /// If it keeps sharp corners, the points that it joins by straight edges.
    corners: Option<Vec<Point>>,
}

impl Outline {
    pub fn circle(radius: f64) -> Self {
        let curve = Arc::new(move |s: f64| [(TAU * s).cos(), (TAU * s).sin()].map(|x| radius * x));
        Self {
            curve,
            length: TAU * radius,
            frame: Frame::default(),
            radius: Some(radius),
            corners: None,
        }
    }

    pub fn ellipse([a, b]: [f64; 2]) -> Self {
        Self::by_length(Arc::new(move |t| [a * (TAU * t).cos(), b * (TAU * t).sin()]), SAMPLES)
    }

    /// The polygon with its corners rounded to a radius; by default most of what they have room
    /// for.
    pub fn polygon(corners: &[Point], rounding: Option<f64>) -> Result<Self, Flaw> {
        Self::through(&polygon::rounded(&simple_loop(corners)?, rounding)?, 1)
    }

    /// The polygon with its corners kept sharp.
    pub fn sharp(corners: &[Point]) -> Result<Self, Flaw> {
        let corners = simple_loop(corners)?;
        let ((knots, length), line) = (length_fractions(&corners), corners.clone());
        let curve = Arc::new(move |s: f64| {
            let edge = knots.partition_point(|&knot| knot <= s).max(1) - 1;
            let share = (s - knots[edge]) / (knots.get(edge + 1).unwrap_or(&1.0) - knots[edge]);
            on_segment([line[edge], line[(edge + 1) % line.len()]], share)
        });
        Ok(Self { curve, length, frame: Frame::default(), radius: None, corners: Some(corners) })
    }

    pub fn is_sharp(&self) -> bool {
        self.corners.is_some()
    }

    /// A polygon that stands for it, with its first point repeated at the end.
    pub fn line(&self) -> Vec<Point> {
        let placed = |corners: &Vec<Point>| corners.iter().map(|&x| self.frame.place(x)).collect();
        let mut line = self.corners.as_ref().map_or_else(|| self.points(SAMPLES), placed);
        line.push(line[0]);
        line
    }

    /// The periodic cubic spline through the points, with their distances as its knots.
    pub fn spline(points: &[Point]) -> Result<Self, Flaw> {
        Self::through(&simple_loop(points)?, 4)
    }

    /// The spline from the trailing edge round to it again, where it stays sharp or open as the points
    /// have it. `None` if they have no such edge.
    pub fn aerofoil(points: &[Point]) -> Result<Option<Self>, Flaw> {
        let points = simple_loop(points)?;
        let Some([first, last]) = trailing_edge(&points) else { return Ok(None) };
        let at = |k: usize| points[k % points.len()];
        let surface: Vec<_> = (last..=first + points.len()).map(at).collect();
        let lengths = arc_lengths(&surface);
        let knots: Vec<_> = lengths.iter().map(|s| s / lengths[surface.len() - 1]).collect();
        let [x, y] =
            [0, 1].map(|c| natural_spline(&knots, &Vec::from_iter(surface.iter().map(|p| p[c]))));
        let parts = SAMPLES.div_ceil(surface.len());
        let mut straight = vec![false; surface.len()];
        loop {
            let point = |k: usize, share: f64| match straight[k] {
                true => on_segment([surface[k], surface[k + 1]], share),
                false => [&x, &y].map(|c| c(knots[k] + share * (knots[k + 1] - knots[k]))),
            };
            let places = (0..surface.len() - 1)
                .flat_map(|k| (0..parts).map(move |part| (k, part as f64 / parts as f64)));
            let line = places.map(|(k, share)| point(k, share)).chain((first..last).map(at));
            let outline = Self::sharp(&Vec::from_iter(line));
            // Where a cusp is thinner than the spline's swing, its surfaces take their chords.
            let Err(Flaw::Crossing { place, .. }) = outline else { return outline.map(Some) };
            let gap =
                |&k: &usize| norm(minus(on_segment([surface[k], surface[k + 1]], 0.5), place));
            let curved = (0..surface.len() - 1).filter(|&k| !straight[k]);
            match curved.min_by(|a, b| gap(a).total_cmp(&gap(b))) {
                Some(k) if straight.iter().filter(|&&is| is).count() < MOST_CHORDS => {
                    straight[k] = true
                }
                _ => return Self::sharp(&points).map(Some),
            }
        }
    }

    /// The spline through `points`, checked for crossings at `samples_each` samples a point or
    /// more.
    fn through(points: &[Point], samples_each: usize) -> Result<Self, Flaw> {
        let (knots, _) = length_fractions(points);
        let [x, y] =
            [0, 1].map(|c| PeriodicSpline::new(&knots, points.iter().map(|p| p[c]).collect()));
        let samples = SAMPLES.max(samples_each * points.len());
        let outline = Self::by_length(Arc::new(move |t| [x.at(t), y.at(t)]), samples);
        check_simple(outline.points(samples)).map(|_| outline)
    }

    /// Reparametrises `curve` by arc length, which is measured along `samples` chords.
    fn by_length(curve: Curve, samples: usize) -> Self {
        let parameter = |k: usize| k as f64 / samples as f64;
        let points: Vec<_> = (0..samples).map(|k| curve(parameter(k))).collect();
        let (fractions, length) = length_fractions(&points);
        let offset = fractions.iter().enumerate().map(|(k, s)| parameter(k) - s).collect();
        let offset = PeriodicSpline::new(&fractions, offset);
        let curve = Arc::new(move |s| curve(s + offset.at(s)));
        Self { curve, length, frame: Frame::default(), radius: None, corners: None }
    }

    /// Evenly spaced points, the first not repeated.
    pub fn points(&self, count: usize) -> Vec<Point> {
        (0..count).map(|k| self.frame.place((self.curve)(k as f64 / count as f64))).collect()
    }

    /// How many cells of about this size go round it.
    pub fn cells(&self, spacing: f64) -> f64 {
        doubling_count(self.length / spacing, COUNT_BITS).max(FEWEST_CELLS)
    }

    /// The Cartesian grid, in the outline's frame, that just covers it.
    pub fn core(&self, name: String, spacing: f64) -> GridSpec<2> {
        let own = Self { frame: Frame::default(), ..self.clone() }.points(SAMPLES);
        let ([low, high], frame) = (contact::bounds(&own), self.frame);
        let size = minus(high, low);
        GridSpec {
            name,
            mapping: Arc::new(move |r| frame.place([0, 1].map(|c| low[c] + r[c] * size[c]))),
            cells: size.map(|length| {
                doubling_count(length / spacing, COUNT_BITS).max(FEWEST_CORE_CELLS) as usize
            }),
            periodic: [false; 2],
        }
    }
}

/// Where an outline's origin lies, and by how many radians it is turned.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Frame {
    pub centre: Point,
    pub angle: f64,
}

impl Frame {
    /// The global position of a point that is given in this frame.
    pub fn place(self, [x, y]: Point) -> Point {
        let (sin, cos) = self.angle.sin_cos();
        add_scaled(self.centre, 1.0, [cos * x - sin * y, sin * x + cos * y])
    }

    /// This frame, if its centre and angle are measured in `outer`.
    pub fn within(self, outer: Self) -> Self {
        Self { centre: outer.place(self.centre), angle: self.angle + outer.angle }
    }
}

/// `count` rounded to a whole number of so many significant `bits`. From 2^(bits − 1) upward it
/// doubles exactly when the spacing is halved, which keeps measured orders clean.
pub(super) fn doubling_count(count: f64, bits: i32) -> f64 {
    let unit = 2f64.powi((count.log2().floor() as i32).saturating_sub(bits - 1).max(0));
    (count / unit).round() * unit
}

/// The length of a closed line up to each point as a fraction of the whole, and the whole.
fn length_fractions(points: &[Point]) -> (Vec<f64>, f64) {
    let mut length = 0.0;
    let advance = |[a, b]: [Point; 2]| {
        let before = length;
        length += norm(minus(b, a));
        before
    };
    let lengths: Vec<f64> = contact::edges(points).map(advance).collect();
    (lengths.into_iter().map(|s| s / length).collect(), length)
}

/// The distinct points, counter-clockwise from the rightmost: the same however they were listed.
fn simple_loop(points: &[Point]) -> Result<Vec<Point>, Flaw> {
    let [low, high] = contact::bounds(points);
    let size = norm(minus(high, low));
    let same = |a: Point, b: Point| norm(minus(a, b)) <= 1e-7 * size;
    let mut points = points.to_vec();
    points.dedup_by(|a, b| same(*a, *b));
    while points.len() > 1 && same(points[0], points[points.len() - 1]) {
        points.pop();
    }
    let mut points = check_simple(points)?;
    let fan = contact::edges(&points).map(|[a, b]| cross(minus(a, low), minus(b, low)));
    let area = 0.5 * fan.sum::<f64>();
    if !area.is_normal() || area.abs() < 1e-9 * size * size {
        return Err(Flaw::NoArea);
    }
    if area < 0.0 {
        points.reverse();
    }
    let rightmost =
        (0..points.len()).reduce(|best, k| if points[k] > points[best] { k } else { best });
    points.rotate_left(rightmost.unwrap_or_default());
    Ok(points)
}

fn check_simple(line: Vec<Point>) -> Result<Vec<Point>, Flaw> {
    match contact::self_crossing(&line) {
        Some(place) => Err(Flaw::Crossing { place, line }),
        None => Ok(line),
    }
}
