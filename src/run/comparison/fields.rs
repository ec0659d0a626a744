//! One measure for every scheme: values at points, whatever the discretisation.
//!
//! Errors are L² norms at the end time, by 2 × 2 Gauss points in each cell of the run. They are
//! relative to the reference then, or to the largest that an exact solution has been.

use crate::case::Case;
use crate::exact::Exact;
use crate::grid::tensor::{add_scaled, determinant, minus, norm};
use crate::snapshot::Block;
use crate::solver::Solver;

type Point = [f64; 2];
/// In a solid ux, uy, vx, vy; in the fluid vx, vy, p, 0.
type Values = [f64; 4];

/// The fields whose errors are measured. The first that a case has is the one that is drawn.
pub(crate) const FIELDS: [&str; 4] = ["u_solid", "v_solid", "v", "p"];

/// The most lines that are drawn.
const MOST_LINES: usize = 2;

pub(super) enum Source<'a> {
    Computed(&'a dyn Solver),
    /// At this time.
    Exact(&'a Exact, f64),
}

impl Source<'_> {
    /// At an undeformed point of the solid `body`, or at a present point of the fluid.
    fn at(&self, body: Option<usize>, x: Point) -> Option<Values> {
        let ([a, b], [c, d]) = match (self, body) {
            (Self::Computed(run), Some(_)) => {
                run.sample_solid(&x).map(|at| (at.displacement.array(), at.velocity.array()))?
            }
            (Self::Computed(run), None) => {
                run.sample_fluid(&x).map(|at| (at.velocity.array(), [at.pressure, 0.0]))?
            }
            (Self::Exact(exact, time), Some(body)) => exact
                .solids
                .get(body)
                .map(|solid| ((solid.displacement)(x, *time), (solid.velocity)(x, *time)))?,
            (Self::Exact(exact, time), None) => exact
                .fluid
                .as_ref()
                .map(|fluid| ((fluid.velocity)(x, *time), [(fluid.pressure)(x, *time), 0.0]))?,
        };
        Some([a, b, c, d])
    }
}

/// A line along which the schemes are drawn over one another.
pub(crate) struct Line {
    pub name: String,
    points: Vec<Point>,
    body: Option<usize>,
    pub truth: Vec<[f64; 2]>,
}

impl Line {
    /// The names of the two quantities.
    pub fn quantities(&self) -> [&'static str; 2] {
        if self.body.is_some() { ["ux", "uy"] } else { ["vx", "p"] }
    }

    pub fn distances(&self) -> impl Iterator<Item = f64> {
        self.points.iter().map(|&x| norm(minus(x, self.points[0])))
    }

    pub(super) fn read(&self, source: &Source) -> Vec<[f64; 2]> {
        let second = if self.body.is_some() { 1 } else { 2 };
        let values = self.points.iter().map(|&x| source.at(self.body, x).unwrap_or([f64::NAN; 4]));
        values.map(|values| [values[0], values[second]]).collect()
    }
}

/// The case's line probes, or else a line across the middle of each of its first grids.
pub(super) fn lines(case: &Case) -> Vec<Line> {
    let line =
        |name: &str, points, body| Line { name: name.to_owned(), points, body, truth: Vec::new() };
    let probes = case.solver().and_then(|solver| case.place_probes(&*solver)).unwrap_or_default();
    let probes = probes.into_iter().filter(|probe| probe.is_line);
    let mut lines: Vec<_> =
        probes.map(|probe| line(&probe.name, probe.points, probe.in_solid.then_some(0))).collect();
    if let Some(problem) = case.any_problem().plane().filter(|_| lines.is_empty()) {
        let fluid = problem
            .fluid
            .iter()
            .flat_map(|fluid| fluid.grids.first())
            .map(|part| (&part.grid, None));
        let solid = problem
            .solids
            .first()
            .and_then(|solid| solid.grids.first())
            .map(|part| (&part.grid, Some(0)));
        lines.extend(solid.into_iter().chain(fluid).map(|(grid, body)| {
            let points = (0..=100).map(|k| (grid.mapping)([0.4, f64::from(k) / 100.0]));
            line(&format!("across the {}", grid.name), points.collect(), body)
        }));
    }
    lines.sort_by_key(|line| line.body.is_none());
    lines.truncate(MOST_LINES);
    lines
}

struct Sample {
    body: Option<usize>,
    point: Point,
    weight: f64,
    values: Values,
}

/// What is kept of a run.
#[derive(Default)]
pub(super) struct Readings {
    samples: Vec<Sample>,
    pub lines: Vec<Vec<[f64; 2]>>,
}

impl Readings {
    pub fn of(solver: &dyn Solver, lines: &[Line]) -> Self {
        let (source, mut samples) = (Source::Computed(solver), Vec::new());
        for block in &solver.snapshot().structured().blocks {
            let body = block.body();
            let sample = |(point, weight)| {
                Some(Sample { body, point, weight, values: source.at(body, point)? })
            };
            samples.extend(gauss_points(block, body.is_some()).filter_map(sample));
        }
        Self { samples, lines: lines.iter().map(|line| line.read(&source)).collect() }
    }

    /// In the order of [`FIELDS`]. Without a solid, pressures are compared up to a constant.
    pub fn errors(&self, truth: &Source) -> [Option<f64>; 4] {
        let gap =
            |sample: &Sample| Some(minus(sample.values, truth.at(sample.body, sample.point)?));
        let mut gaps: Vec<_> =
            self.samples.iter().filter_map(|sample| Some((sample, gap(sample)?))).collect();
        if self.samples.iter().all(|sample| sample.body.is_none()) {
            let area: f64 = gaps.iter().map(|(sample, _)| sample.weight).sum();
            let level = gaps.iter().map(|(sample, gap)| sample.weight * gap[2]).sum::<f64>() / area;
            gaps.iter_mut().for_each(|(_, gap)| gap[2] -= level);
        }
        let size = |truth: &Source| {
            norms(self.samples.iter().filter_map(|s| Some((s, truth.at(s.body, s.point)?))))
        };
        // An oscillation may be passing through zero at the end.
        let sizes: Vec<_> = match *truth {
            Source::Exact(exact, end) => {
                (1..=7).map(|k| size(&Source::Exact(exact, end * (f64::from(k) / 7.0)))).collect()
            }
            Source::Computed(_) => vec![size(truth)],
        };
        let errors = norms(gaps.into_iter());
        std::array::from_fn(|field| {
            let size = sizes.iter().map(|sizes| sizes[field]).fold(0.0, f64::max);
            (size > 0.0).then(|| errors[field] / size)
        })
    }
}

/// The L² norm of each of the [`FIELDS`].
fn norms<'a>(values: impl Iterator<Item = (&'a Sample, Values)>) -> [f64; 4] {
    let mut squares = [0.0; 4];
    for (sample, values) in values {
        let first = if sample.body.is_some() { 0 } else { 2 };
        (0..4).for_each(|k| squares[first + k / 2] += sample.weight * values[k].powi(2));
    }
    squares.map(f64::sqrt)
}

/// The points and weights in each cell of a block whose four corners are used.
fn gauss_points(block: &Block, undeformed: bool) -> impl Iterator<Item = (Point, f64)> {
    let nodes = block.plane_vectors(if undeformed { &block.reference } else { &block.position });
    let used = block.plane(&block.used);
    let (rows, columns) = used.dim();
    let cells = (1..rows).flat_map(move |j| {
        (1..columns).map(move |i| [[j - 1, i - 1], [j - 1, i], [j, i - 1], [j, i]])
    });
    cells.filter(move |corners| corners.iter().all(|&corner| used[corner])).flat_map(
        move |corners| {
            let [a, b, c, d] = corners.map(|[j, i]| [nodes[[j, i, 0]], nodes[[j, i, 1]]]);
            let mix = |from: Point, to: Point, share: f64| add_scaled(from, share, minus(to, from));
            let [low, high] = [-1.0, 1.0].map(|sign| 0.5 + sign / 12.0_f64.sqrt());
            [[low, low], [low, high], [high, low], [high, high]].map(|[r, s]| {
                let (below, above) = (mix(a, b, r), mix(c, d, r));
                let jacobian = [minus(mix(b, d, s), mix(a, c, s)), minus(above, below)];
                (mix(below, above, s), 0.25 * determinant(jacobian).abs())
            })
        },
    )
}
