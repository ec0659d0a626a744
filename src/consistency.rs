//! Warnings about data that contradict one another, so that the results would mean nothing.

use crate::exact::{Exact, ExactFluid};
use crate::geometry::{Edge, Point, distance, samples};
use crate::grid::{GridSpec, Side};
use crate::message::{brief, show_point};
use crate::problem::{FluidSide, FluidSpec, Problem, SolidSide, VectorData};
use crate::solver::{LEAST_SWEEP_STEPS, Pace, Stride};

/// A mismatch counts above this fraction of the field's size. It is a convention, set well above
/// the rounding error of the differences that measure a divergence.
const TOLERANCE: f64 = 1e-6;
/// A net inflow counts above this fraction of ∮ |v|. It is a convention that leaves room for the
/// error of the quadrature where the given velocity jumps.
const NET_INFLOW: f64 = 0.01;
/// A fixed step is doubted if the data call for less than this fraction of it. The margin is a
/// convention, which spares a warning to steps that are only a little too long.
const STEP_MARGIN: f64 = 0.8;

/// A warning if the given velocities would change the volume of an enclosed fluid.
pub(crate) fn trapped_inflow(fluid: &FluidSpec<2>, end: f64) -> Option<String> {
    // Powers of the golden ratio do not keep in step with periodic data, as round fractions would.
    let mut times = [0.0, 0.146, 0.382, 0.618, 1.0].map(|fraction| fraction * end).into_iter();
    let (t, net) = times.find_map(|t| {
        let [net, gross] = fluid.is_enclosed().then(|| boundary_flow(fluid, t))?;
        (net.abs() > NET_INFLOW * gross).then_some((t, net))
    })?;
    Some(format!(
        "the fluid is enclosed, yet its net inflow is {} when t = {}; balance the flows, or make a \
         side an \"outflow\"",
        brief(net),
        brief(t)
    ))
}

/// A warning if steps of the fixed length `dt` miss how the data vary.
pub(crate) fn skipped_data(problem: &Problem<2>, dt: f64) -> Option<String> {
    /// The number of evenly spaced times at which the data are sampled.
    const SAMPLE_TIMES: u32 = 32;
    /// Under 16 steps a period, BDF2's error exceeds 5%, and Crank-Nicolson's 1.3%.
    const SWEEP_STEPS: f64 = 0.5 * LEAST_SWEEP_STEPS;
    let stride = |sweep_steps| Stride { sweep_steps, longest: dt, at_jump: dt };
    let mut pace = Pace::new(problem, stride(SWEEP_STEPS));
    let times =
        (0..SAMPLE_TIMES).map(|k| problem.time.end * f64::from(k) / f64::from(SAMPLE_TIMES));
    let (limit, t) = times.map(|t| (pace.limit_at(t), t)).min_by(|a, b| a.0.total_cmp(&b.0))?;
    (limit < STEP_MARGIN * dt).then(|| {
        format!(
            "the fixed step of {} is too long for the data, which vary within {} near t = {}; \
             lower it to {}, or remove it",
            brief(dt),
            brief(SWEEP_STEPS * limit),
            brief(t),
            brief(limit * SWEEP_STEPS / LEAST_SWEEP_STEPS)
        )
    })
}

/// −∮ v·n and ∮ |v| over the sides that give v, by the midpoint rule.
fn boundary_flow(fluid: &FluidSpec<2>, t: f64) -> [f64; 2] {
    const H: f64 = 1.0 / 512.0;
    let [mut net, mut gross] = [0.0; 2];
    for (stretch, condition) in fluid.surfaces() {
        let FluidSide::Velocity(Some(velocity)) = condition else { continue };
        let edge = Edge { grid: &fluid.grids[stretch.grid].grid, side: stretch.side };
        let nodes = stretch.nodes(edge.cells() + 1);
        let is_own = |s: &f64| nodes.contains(&((s * edge.cells() as f64).round() as usize));
        for s in (0..512).map(|k| (f64::from(k) + 0.5) * H).filter(is_own) {
            let length = distance(edge.at(s - 0.5 * H), edge.at(s + 0.5 * H));
            let (v, normal) = (velocity(edge.at(s), t), edge.normal(s));
            net -= length * (v[0] * normal[0] + v[1] * normal[1]);
            gross += length * v[0].hypot(v[1]);
        }
    }
    [net, gross]
}

/// A warning for each condition that the exact solution does not meet.
pub(crate) fn unmet_conditions(
    exact: &Exact,
    problem: &Problem<2>,
    solenoidal: bool,
) -> Vec<String> {
    // A periodic mismatch could vanish at a round fraction of the run, so take the golden section.
    let mut audit = Audit { t: 0.618 * problem.time.end, doubts: Vec::new() };
    for (fluid, spec) in exact.fluid.iter().zip(&problem.fluid) {
        for part in &spec.grids {
            if solenoidal {
                audit.divergence(fluid, &part.grid);
            }
            for side in Side::all::<2>() {
                if let FluidSide::Velocity(given) = &part.sides[side.index()] {
                    audit.side("velocity", &fluid.velocity, given, Edge { grid: &part.grid, side });
                }
            }
        }
        audit.interfaces(fluid, exact, problem);
    }
    for (solid, spec) in exact.solids.iter().zip(&problem.solids) {
        for (part, side) in
            spec.grids.iter().flat_map(|part| Side::all::<2>().map(move |s| (part, s)))
        {
            if let SolidSide::Displacement(given) = &part.sides[side.index()] {
                audit.side(
                    "displacement",
                    &solid.displacement,
                    given,
                    Edge { grid: &part.grid, side },
                );
            }
        }
    }
    audit.doubts
}

/// Compares an exact solution with the data of a problem at the time `t`, and gathers warnings.
struct Audit {
    t: f64,
    doubts: Vec<String>,
}

impl Audit {
    fn side(
        &mut self,
        what: &str,
        exact: &VectorData<2>,
        given: &Option<VectorData<2>>,
        edge: Edge,
    ) {
        let t = self.t;
        let gap = |x| distance(exact(x, t), given.as_ref().map_or([0.0; 2], |given| given(x, t)));
        let claim = format!("{what} differs from that of {}.{}", edge.grid.name, edge.side.name());
        self.compare(&claim, edge.nodes(), self.size(exact, edge.grid), gap);
    }

    fn interfaces(&mut self, fluid: &ExactFluid, exact: &Exact, problem: &Problem<2>) {
        let t = self.t;
        for interface in &problem.interfaces {
            let solid = &exact.solids[interface.solid];
            let grid = &problem.solids[interface.solid].grids[interface.solid_grid].grid;
            let gap = |x: Point| {
                let u = if problem.linearised { [0.0; 2] } else { (solid.displacement)(x, t) };
                distance((fluid.velocity)([x[0] + u[0], x[1] + u[1]], t), (solid.velocity)(x, t))
            };
            let nodes = Edge { grid, side: interface.solid_side }.nodes();
            let size = self.size(&solid.velocity, grid);
            self.compare("velocity jumps across the interface", nodes, size, gap);
        }
    }

    /// Compares |∇·v| with the largest entry of ∇v and with |v| over the grid's size.
    fn divergence(&mut self, fluid: &ExactFluid, grid: &GridSpec<2>) {
        let (t, points) = (self.t, samples(grid));
        let extent = points.iter().map(|&x| distance(x, points[0])).fold(0.0, f64::max);
        let h = 1e-7 * extent;
        let slope = |x: Point, axis: usize| {
            let at =
                |step: f64| (fluid.velocity)([0, 1].map(|c| x[c] + f64::from(c == axis) * step), t);
            [0, 1].map(|c| (at(h)[c] - at(-h)[c]) / (2.0 * h))
        };
        let slopes = points.iter().flat_map(|&x| [slope(x, 0), slope(x, 1)]).flatten();
        let size = slopes.map(f64::abs).fold(self.size(&fluid.velocity, grid) / extent, f64::max);
        let divergence = |x| (slope(x, 0)[0] + slope(x, 1)[1]).abs();
        self.compare("velocity has a divergence that differs from zero", points, size, divergence);
    }

    fn size(&self, field: &VectorData<2>, grid: &GridSpec<2>) -> f64 {
        samples(grid).into_iter().map(|x| distance(field(x, self.t), [0.0; 2])).fold(0.0, f64::max)
    }

    fn compare(&mut self, claim: &str, points: Vec<Point>, size: f64, gap: impl Fn(Point) -> f64) {
        let worst = points.into_iter().map(|x| (gap(x), x)).max_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((gap, x)) = worst.filter(|(gap, _)| *gap > TOLERANCE * size) {
            let (gap, x, t) = (brief(gap), show_point(x), brief(self.t));
            self.doubts.push(format!(
                "the exact {claim} by {gap} at {x} when t = {t}, so the errors will not converge"
            ));
        }
    }
}
