//! Warnings about data that contradict one another, so that the results would mean nothing.

use crate::exact::{Exact, ExactFluid};
use crate::geometry::{Edge, samples};
use crate::grid::tensor::{add_scaled, dot, minus, norm, scaled, trace, vector};
use crate::grid::{GridSpec, Side, side_indices};
use crate::message::{brief, show_point};
use crate::problem::{FluidSide, FluidSpec, Problem, SolidGrid, SolidSide, VectorData};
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
pub(crate) fn trapped_inflow<const D: usize>(fluid: &FluidSpec<D>, end: f64) -> Option<String> {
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
pub(crate) fn skipped_data<const D: usize>(problem: &Problem<D>, dt: f64) -> Option<String> {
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
fn boundary_flow<const D: usize>(fluid: &FluidSpec<D>, t: f64) -> [f64; 2] {
    let count: usize = if D == 2 { 512 } else { 64 };
    let (share, [mut net, mut gross]) = ((count as f64).powi(1 - D as i32), [0.0; 2]);
    for (stretch, condition) in fluid.surfaces() {
        let FluidSide::Velocity(Some(velocity)) = condition else { continue };
        let edge = Edge { grid: &fluid.grids[stretch.grid].grid, side: stretch.side };
        // Only a curve has pieces.
        let (along, cells) = ((stretch.side.axis + 1) % D, edge.grid.cells);
        let is_own = |r: &[f64; D]| {
            D == 3
                || stretch
                    .nodes(cells[along] + 1)
                    .contains(&((r[along] * cells[along] as f64).round() as usize))
        };
        let middles = side_indices([count - 1; D], stretch.side)
            .map(|index| index.map(|k| (k as f64 + 0.5) / count as f64));
        for r in middles.filter(is_own) {
            let (v, area) = (velocity(edge.point(r), t), scaled(edge.area_at(r), share));
            net -= dot(v, area);
            gross += norm(v) * norm(area);
        }
    }
    [net, gross]
}

/// A warning for each condition that the exact solution does not meet.
pub(crate) fn unmet_conditions<const D: usize>(
    exact: &Exact<D>,
    problem: &Problem<D>,
    solenoidal: bool,
) -> Vec<String> {
    // A periodic mismatch could vanish at a round fraction of the run, so take the golden section.
    let mut audit = Audit { t: 0.618 * problem.time.end, doubts: Vec::new() };
    for (fluid, spec) in exact.fluid.iter().zip(&problem.fluid) {
        for part in &spec.grids {
            if solenoidal {
                audit.divergence(fluid, &part.grid);
            }
            for side in Side::all::<D>() {
                if let FluidSide::Velocity(given) = &part.sides[side.index()] {
                    audit.side("velocity", &fluid.velocity, given, Edge { grid: &part.grid, side });
                }
            }
        }
        audit.interfaces(fluid, exact, problem);
    }
    for (solid, spec) in exact.solids.iter().zip(&problem.solids) {
        for (part, side) in
            spec.grids.iter().flat_map(|part| Side::all::<D>().map(move |s| (part, s)))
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
    fn side<const D: usize>(
        &mut self,
        what: &str,
        exact: &VectorData<D>,
        given: &Option<VectorData<D>>,
        edge: Edge<D>,
    ) {
        let t = self.t;
        let gap = |x| distance(exact(x, t), given.as_ref().map_or([0.0; D], |given| given(x, t)));
        let claim = format!("{what} differs from that of {}.{}", edge.grid.name, edge.side.name());
        self.compare(&claim, edge.nodes(), self.size(exact, edge.grid), gap);
    }

    fn interfaces<const D: usize>(
        &mut self,
        fluid: &ExactFluid<D>,
        exact: &Exact<D>,
        problem: &Problem<D>,
    ) {
        let t = self.t;
        for interface in &problem.interfaces {
            let solid = &exact.solids[interface.solid];
            let Some(SolidGrid { grid, .. }) =
                problem.solids[interface.solid].grids.get(interface.solid_grid)
            else {
                continue;
            };
            let gap = |x: [f64; D]| {
                let u = if problem.linearised { [0.0; D] } else { (solid.displacement)(x, t) };
                distance((fluid.velocity)(add_scaled(x, 1.0, u), t), (solid.velocity)(x, t))
            };
            let nodes = Edge { grid, side: interface.solid_side }.nodes();
            let size = self.size(&solid.velocity, grid);
            self.compare("velocity jumps across the interface", nodes, size, gap);
        }
    }

    /// Compares |∇·v| with the largest entry of ∇v and with |v| over the grid's size.
    fn divergence<const D: usize>(&mut self, fluid: &ExactFluid<D>, grid: &GridSpec<D>) {
        let (t, points) = (self.t, samples(grid));
        let extent = points.iter().map(|&x| distance(x, points[0])).fold(0.0, f64::max);
        let h = 1e-7 * extent;
        let gradient = |x: [f64; D]| -> [[f64; D]; D] {
            std::array::from_fn(|axis| {
                let at =
                    |step: f64| (fluid.velocity)(vector(|c| x[c] + f64::from(c == axis) * step), t);
                scaled(minus(at(h), at(-h)), 0.5 / h)
            })
        };
        let slopes = points.iter().flat_map(|&x| gradient(x)).flatten();
        let size = slopes.map(f64::abs).fold(self.size(&fluid.velocity, grid) / extent, f64::max);
        let divergence = |x| trace(gradient(x)).abs();
        self.compare("velocity has a divergence that differs from zero", points, size, divergence);
    }

    fn size<const D: usize>(&self, field: &VectorData<D>, grid: &GridSpec<D>) -> f64 {
        samples(grid).into_iter().map(|x| distance(field(x, self.t), [0.0; D])).fold(0.0, f64::max)
    }

    fn compare<const D: usize>(
        &mut self,
        claim: &str,
        points: Vec<[f64; D]>,
        size: f64,
        gap: impl Fn([f64; D]) -> f64,
    ) {
        let worst = points.into_iter().map(|x| (gap(x), x)).max_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((gap, x)) = worst.filter(|(gap, _)| *gap > TOLERANCE * size) {
            let (gap, x, t) = (brief(gap), show_point(x), brief(self.t));
            self.doubts.push(format!(
                "the exact {claim} by {gap} at {x} when t = {t}, so the errors will not converge"
            ));
        }
    }
}

fn distance<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    norm(minus(a, b))
}
