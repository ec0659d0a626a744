//! The fluid's stages of Algorithm 3.1. They write the next level and leave the current one alone.

use super::bordered::{Bordered, ImplicitSolids};
use super::boundary::{BoundaryNode, SideKind};
use super::kernels::{Diffused, ExplicitTerms, Flow};
use super::momentum::{Momentum, viscous_term};
use super::preconditioner::StepCoefficients;
use super::pressure::{Gauge, Poisson, mean};
use super::pressure_condition::acceleration;
use super::weights::DAMPING_PER_STEP;
use super::{ComponentGrid, Fluid, Levels, Weights};
use crate::grid::tensor::{add_scaled, dot};
use crate::grid::{Field, sweep};
use crate::linalg::vectors::{combine, extremes, max_norm};
use crate::linalg::{Goal, SolveError};
use crate::problem::CoupledSolve;

/// Far below any grid's truncation error, and within reach of a single-precision preconditioner.
const DEFAULT_TOLERANCE: f64 = 1e-9;
/// The pressure's spread counts as at least this share of its level, whose rounding it cannot beat.
const LEAST_SPREAD: f64 = 1e-4;
/// The quadratic guess is as far off as the step's own truncation error, O(Δt³), so a solve that
/// leaves this share of its error adds nothing that shows.
const SHARE_OF_GUESS_ERROR: f64 = 5e-3;
/// Beside an implicit solid, what a first pass leaves at the share above would lower a heavy piston's
/// order of convergence by a tenth.
const FIRST_PASS_SHARE: f64 = 1e-3;
/// The second of two passes starts from the first's result, and only corrects its splitting error.
/// At this share the pistons keep their orders, and a flapping flag's lift changes by 0.3%.
const SECOND_PASS_SHARE: f64 = 0.1;
/// The residual hardly shows the level of the pressure behind a great resistance, so the solve is carried
/// further, but only to this share, which rounding allows at any level.
const LEAST_OUTLET_SHARE: f64 = 1e-8;
/// Rounding keeps a residual from falling much below this share.
const LEAST_SHARE: f64 = 1e-12;

/// The cap on the artificial viscosity's rate, times DΔt. The shortest wave then decays at 0.8/Δt,
/// within Adams-Bashforth's limit of 1/Δt.
const GREATEST_SMOOTHING: f64 = 0.2;
/// The weight of the mean pressure in a closed domain's equation, times the square of its diameter.
/// That is a hundredth of the Laplacian's least nonzero eigenvalue, so multigrid may treat it as local.
const GAUGE_STIFFNESS: f64 = 0.1;

/// A solve takes a few iterations, and some tens on badly skewed cells. Ten times that is a stall.
pub(super) const MOST_ITERATIONS: usize = 300;

/// A linear solve that failed, and the place of its worst row.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Unsolved<const D: usize> {
    pub quantity: &'static str,
    pub error: SolveError,
    pub place: [f64; D],
}

impl<const D: usize> Levels<D> {
    /// The guess for the first solve of a step.
    fn extrapolate(&mut self, weights: &Weights) {
        let factors = weights.extrapolation();
        combine(&mut self.next, 0.0, &[0, 1, 2].map(|age| (factors[age], &self.past[age][..])));
    }
}

impl<const D: usize> ComponentGrid<D> {
    pub(super) fn flow<'a>(&'a self, velocity: &'a Field<D>) -> Flow<'a, D> {
        let grid_velocity = self.motion.as_ref().map(|motion| motion.velocity.view());
        Flow { metrics: self.geometry.metrics(), velocity: velocity.view(), grid_velocity }
    }
}

impl<const D: usize> Fluid<D> {
    fn kinematic_viscosity(&self) -> f64 {
        self.spec.viscosity / self.spec.density
    }

    /// Takes from the current level what the step needs of it, before the grids move.
    pub fn begin_step(&mut self, weights: &Weights) {
        self.chambers.iter_mut().for_each(|chamber| chamber.begin_step(&self.grids));
        self.survey_advection();
        self.weigh_edges(weights);
        let viscosity = self.kinematic_viscosity();
        self.upwinding.follow(&self.grids, &self.overlap, self.velocity.now(), viscosity);
        let mut explicit = std::mem::take(&mut self.explicit[0]);
        self.explicit_terms(self.velocity.now(), self.pressure.now(), weights.dt, &mut explicit);
        self.explicit[0] = explicit;

        if weights.bdf2 {
            let history = weights.history();
            return combine(
                &mut self.base,
                0.0,
                &[0, 1].map(|age| (history[age], &self.velocity.past[age][..])),
            );
        }
        let diffusion = self.kinematic_viscosity() * (weights.dt - weights.implicit());
        for ((grid, v), base) in self.grids.iter().zip(self.velocity.now()).zip(&mut self.base) {
            Diffused { metrics: grid.geometry.metrics(), velocity: v.view(), diffusion }
                .sweep(&grid.geometry, base);
            let diffused = |boundary: &BoundaryNode<D>, _: &Field<D>| {
                let own = || {
                    add_scaled(v.vector(boundary.node), diffusion, viscous_term(boundary, v.view()))
                };
                boundary.owns_velocity().then(own)
            };
            for &side in &grid.velocity_order {
                grid.on_side(side, base, diffused, |boundary, own, base| {
                    base.set_vector(boundary.node, own)
                });
            }
        }
    }

    fn weigh_edges(&mut self, weights: &Weights) {
        if D == 3 {
            let diffusion = self.kinematic_viscosity() * weights.dt;
            let nodes = self.grids.iter_mut().flat_map(ComponentGrid::boundary_nodes_mut);
            nodes.for_each(|boundary| boundary.weigh_edge(diffusion));
        }
    }

    fn survey_advection(&mut self) {
        if !self.linearised {
            self.upwinding.survey(&self.grids, self.velocity.now(), self.kinematic_viscosity());
        }
    }

    /// The terms without the upwind dissipation, which belongs to one level.
    pub(super) fn explicit_kernel<'a>(
        &'a self,
        grid: usize,
        velocity: &'a Field<D>,
        pressure: &'a Field<D>,
        dt: f64,
    ) -> ExplicitTerms<'a, D> {
        ExplicitTerms {
            flow: self.grids[grid].flow(velocity),
            pressure: pressure.view(),
            force: self.force.as_ref().map(|force| force[grid].view()),
            inverse_density: 1.0 / self.spec.density,
            advects: !self.linearised,
            dissipation: None,
            artificial_viscosity: self.spec.artificial_viscosity,
            greatest_smoothing: GREATEST_SMOOTHING / (D as f64 * dt),
        }
    }

    fn explicit_terms(
        &self,
        velocity: &[Field<D>],
        pressure: &[Field<D>],
        dt: f64,
        out: &mut [Field<D>],
    ) {
        for (index, (grid, out)) in self.grids.iter().zip(out).enumerate() {
            let terms = self.explicit_kernel(index, &velocity[index], &pressure[index], dt);
            sweep(
                ExplicitTerms { dissipation: self.upwinding.dissipation(index), ..terms },
                out,
                0,
            );
            // Interface nodes move with the fluid. Their ghosts are of order 1/μ when the boundary
            // layer is not resolved, so only terms that carry a factor μ may read them.
            let material = terms.without_advection();
            for boundary in
                grid.boundary_nodes().filter(|boundary| boundary.kind == SideKind::Interface)
            {
                out.set_vector(boundary.node, material.at(boundary.node));
            }
        }
    }

    /// Whether no side yields to the pressure, so that none fixes its level.
    pub fn is_closed(&self) -> bool {
        let mut boundary_nodes = self.grids.iter().flat_map(ComponentGrid::boundary_nodes);
        self.floats
            || self.overlap.ranks().all(boundary_nodes.all(|own| own.robin.normal.is_infinite()))
    }

    pub(super) fn coefficients(&self, weights: &Weights) -> StepCoefficients {
        StepCoefficients {
            viscosity: self.spec.viscosity,
            diffusion: self.kinematic_viscosity() * weights.implicit(),
            span_over_density: weights.backward_span() / self.spec.density,
            gauge_stiffness: if self.is_closed() {
                GAUGE_STIFFNESS / dot(self.extent, self.extent)
            } else {
                0.0
            },
        }
    }

    /// Step 3. Like each stage, it returns the count of solver iterations.
    pub fn predict_velocity(
        &mut self,
        weights: &Weights,
        solids: &mut dyn ImplicitSolids<D>,
    ) -> Result<usize, Unsolved<D>> {
        self.recall_stress_jumps();
        self.border.is_first_pass = true;
        let [now, before] = weights.predictor();
        combine(
            &mut self.rhs,
            0.0,
            &[(1.0, &self.base), (now, &self.explicit[0]), (before, &self.explicit[1])],
        );
        self.velocity.extrapolate(weights);
        self.pressure.extrapolate(weights);
        self.solve_velocity(weights, solids)
    }

    /// Step 7.
    pub fn correct_velocity(
        &mut self,
        weights: &Weights,
        solids: &mut dyn ImplicitSolids<D>,
    ) -> Result<usize, Unsolved<D>> {
        self.measure_stress_jumps();
        self.border.is_first_pass = false;
        let mut rhs = std::mem::take(&mut self.rhs);
        self.explicit_terms(&self.velocity.next, &self.pressure.next, weights.dt, &mut rhs);
        let [predicted, now] = weights.corrector();
        combine(&mut rhs, predicted, &[(1.0, &self.base), (now, &self.explicit[0])]);
        self.rhs = rhs;
        self.solve_velocity(weights, solids)
    }

    /// When a linear solve may stop, if its solution is of this `size`.
    fn goal(&self, weights: &Weights, size: f64) -> Goal {
        let tolerance = self.tolerance.unwrap_or(DEFAULT_TOLERANCE);
        let is_extrapolated = self.tolerance.is_none() && weights.earlier[1] > 0.0;
        let share = match self.has_implicit_solids() {
            true if self.border.is_first_pass => FIRST_PASS_SHARE,
            true if !self.needs_more_passes(weights.dt) => SECOND_PASS_SHARE,
            _ => SHARE_OF_GUESS_ERROR,
        };
        Goal {
            error: tolerance * size,
            share: if is_extrapolated { share } else { tolerance },
            limit: MOST_ITERATIONS,
        }
    }

    pub fn pressure_goal(&self, weights: &Weights) -> Goal {
        // The pressure that changes the velocity by its own size across one cell in one step.
        let impulsive =
            self.spec.density * max_norm(&self.velocity.next) * self.least_spacing() / weights.dt;
        // Only differences of pressure move the fluid, however high its level.
        let [low, high] = extremes(&self.pressure.next);
        let spread = (high - low).max(LEAST_SPREAD * high.max(-low));
        self.goal(weights, spread.max(impulsive))
    }

    fn solve_velocity(
        &mut self,
        weights: &Weights,
        solids: &mut dyn ImplicitSolids<D>,
    ) -> Result<usize, Unsolved<D>> {
        let StepCoefficients { viscosity, diffusion, .. } = self.coefficients(weights);
        let goal = self.goal(weights, max_norm(&self.velocity.next));
        if self.has_implicit_solids() {
            return self.solve_bordered(CoupledSolve::Velocity, weights, goal, None, solids);
        }
        let preconditioner = &mut self.preconditioner;
        let mut system = Momentum {
            grids: &self.grids,
            overlap: &self.overlap,
            rhs: &self.rhs,
            viscosity,
            diffusion,
            preconditioner,
        };
        let solved = self.velocity_solver.solve(&mut system, &mut self.velocity.next, goal);
        solved.map_err(|error| self.unsolved("velocity", error, self.velocity_solver.residual()))
    }

    /// Steps 4 and 8.
    pub fn solve_pressure(
        &mut self,
        weights: &Weights,
        solids: &mut dyn ImplicitSolids<D>,
    ) -> Result<usize, Unsolved<D>> {
        self.set_accelerations(weights, |_| true);
        self.solve_pressure_for_accelerations(
            weights,
            DAMPING_PER_STEP * self.spec.density / weights.dt,
            solids,
        )
    }

    /// Gives the current level the pressure that goes with its velocity, and with the accelerations
    /// that the interfaces' data hold.
    pub fn solve_initial_pressure(
        &mut self,
        weights: &Weights,
        solids: &mut dyn ImplicitSolids<D>,
    ) -> Result<(), Unsolved<D>> {
        self.weigh_edges(weights);
        for (index, grid) in self.grids.iter_mut().enumerate() {
            grid.set_wall_accelerations(&self.spec.grids[index].sides, weights.dt);
        }
        self.set_accelerations(weights, |boundary| boundary.implicit.is_some());
        self.refresh_multigrid(weights, true);
        self.survey_advection();
        combine(&mut self.velocity.next, 0.0, &[(1.0, &self.velocity.past[0])]);
        combine(&mut self.pressure.next, 0.0, &[(1.0, &self.pressure.past[0])]);
        self.solve_pressure_for_accelerations(weights, 0.0, solids)?;
        std::mem::swap(&mut self.pressure.next, &mut self.pressure.past[0]);
        Ok(())
    }

    /// The backward difference in (3.4), at the `chosen` nodes. Its history is the fluid's own. With
    /// a solid's, any slip between the two velocities would last beside a solid that is very soft.
    fn set_accelerations(&mut self, weights: &Weights, chosen: impl Fn(&BoundaryNode<D>) -> bool) {
        for (index, grid) in self.grids.iter_mut().enumerate() {
            for boundary in grid.boundary_nodes_mut().filter(|boundary| chosen(boundary)) {
                let past = |age: usize| self.velocity.past[age][index].vector(boundary.node);
                let is_solid = boundary.kind == SideKind::Interface;
                let next = if is_solid {
                    boundary.data.velocity
                } else {
                    self.velocity.next[index].vector(boundary.node)
                };
                boundary.data.acceleration = acceleration([next, past(0), past(1)], weights);
            }
        }
    }

    /// The pressure of the next level, for the accelerations that the boundary data hold.
    fn solve_pressure_for_accelerations(
        &mut self,
        weights: &Weights,
        damping: f64,
        solids: &mut dyn ImplicitSolids<D>,
    ) -> Result<usize, Unsolved<D>> {
        let viscosity = self.kinematic_viscosity();
        self.upwinding.follow(&self.grids, &self.overlap, &self.velocity.next, viscosity);
        self.upwinding.set_transport(&self.grids, &self.overlap, &self.velocity.next);
        for index in 0..self.grids.len() {
            self.set_pressure_data(index, weights, damping);
        }
        self.prepare_outlets(weights);
        self.solve_poisson(weights, Some(solids))
    }

    /// Solves for the next pressure, with the source and the boundary nodes' conditions as they stand.
    /// Without `solids`, an implicit one is a wall.
    pub(super) fn solve_poisson(
        &mut self,
        weights: &Weights,
        solids: Option<&mut dyn ImplicitSolids<D>>,
    ) -> Result<usize, Unsolved<D>> {
        let stiffness = self.coefficients(weights).gauge_stiffness;
        let gauge = (stiffness > 0.0).then(|| Gauge {
            known: self.gauge_source[1],
            stiffness,
            count: self.overlap.used(),
        });
        let mut goal = self.pressure_goal(weights);
        let gain = self.outlets.iter().map(|outlet| outlet.gain()).fold(1.0, f64::max);
        goal.share = (goal.share / gain).max(LEAST_OUTLET_SHARE.min(goal.share));
        let iterations = if let Some(solids) = solids.filter(|_| self.has_implicit_solids()) {
            let visible = self.visible_share_of_level;
            let share = if visible < 1.0 {
                (SHARE_OF_GUESS_ERROR * visible).max(LEAST_SHARE)
            } else {
                goal.share
            };
            let error = goal.error
                * (SHARE_OF_GUESS_ERROR * visible / FIRST_PASS_SHARE)
                    .clamp(LEAST_SHARE / FIRST_PASS_SHARE, 1.0);
            let goal = Goal { error, share: goal.share.min(share), ..goal };
            self.solve_bordered(CoupledSolve::Pressure, weights, goal, gauge, solids)?
        } else {
            let Self { grids, overlap, pressure_source: source, outlets, preconditioner, .. } =
                self;
            let mut system = Poisson { grids, overlap, source, gauge, outlets, preconditioner };
            let solved = self.pressure_solver.solve(&mut system, &mut self.pressure.next, goal);
            solved.map_err(|error| {
                self.unsolved("pressure", error, self.pressure_solver.residual())
            })?
        };
        if let Some(gauge) = gauge {
            let level = mean(&self.pressure.next, gauge.count);
            self.gauge_source[1] += stiffness * level;
            self.pressure.next.iter_mut().flat_map(Field::data_mut).for_each(|p| *p -= level);
        }
        Ok(iterations)
    }

    fn solve_bordered(
        &mut self,
        solve: CoupledSolve,
        weights: &Weights,
        goal: Goal,
        gauge: Option<Gauge>,
        solids: &mut dyn ImplicitSolids<D>,
    ) -> Result<usize, Unsolved<D>> {
        let coefficients = self.coefficients(weights);
        let Self { grids, overlap, outlets, preconditioner, .. } = self;
        let (quantity, fields, rhs, velocity) = match solve {
            CoupledSolve::Velocity => ("velocity", &mut self.velocity.next, &self.rhs, &[][..]),
            CoupledSolve::Pressure => (
                "pressure",
                &mut self.pressure.next,
                &self.pressure_source,
                &self.velocity.next[..],
            ),
        };
        let parts = Bordered {
            solve,
            grids,
            overlap,
            rhs,
            velocity,
            coefficients,
            gauge,
            outlets,
            preconditioner,
            solids,
        };
        let solved = self.border.solve(parts, fields, goal);
        solved.map_err(|error| self.unsolved(quantity, error, self.border.residual(solve)))
    }

    fn unsolved(
        &self,
        quantity: &'static str,
        error: SolveError,
        residual: &[Field<D>],
    ) -> Unsolved<D> {
        let worst = max_norm(residual);
        let first = |is_wanted: &dyn Fn(f64) -> bool| {
            let on_grid = |(grid, field): (&ComponentGrid<D>, &Field<D>)| {
                Some(grid.geometry.x.vector(field.find(|_, value| is_wanted(value))?))
            };
            self.overlap.ranks().first(self.grids.iter().zip(residual).find_map(on_grid))
        };
        let place = first(&f64::is_nan).or_else(|| first(&|value| value.abs() >= worst));
        Unsolved { quantity, error, place: place.unwrap_or([f64::NAN; D]) }
    }
}
