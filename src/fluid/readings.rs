//! What can be read off the fluid without changing it.

use super::boundary::SideKind;
use super::{BoundaryNode, ComponentGrid, Fluid, Levels, Weights};
use crate::grid::tensor::{add_scaled, dot, norm, scaled, sum};
use crate::grid::{Field, Measure, Node, Side, largest};
use crate::linalg::vectors::{combine, extremes, max_norm, node_norm};
use crate::problem::{FluidSide, Stretch};

impl<const D: usize> Fluid<D> {
    pub fn velocity(&self) -> &[Field<D>] {
        self.velocity.now()
    }

    /// The level before the current one; the current one if there is none.
    pub fn earlier_velocity(&self, weights: &Weights) -> &[Field<D>] {
        &self.velocity.past[usize::from(weights.earlier[0] > 0.0)]
    }

    pub fn pressure(&self) -> &[Field<D>] {
        self.pressure.now()
    }

    /// Where the nodes of a grid lie in the undeformed geometry.
    pub fn reference(&self, grid: usize) -> &Field<D> {
        let grid = &self.grids[grid];
        grid.motion.as_ref().map_or(&grid.geometry.x, |motion| &motion.reference)
    }

    pub fn next_velocity(&self, grid: usize, boundary: &BoundaryNode<D>) -> [f64; D] {
        self.velocity.next[grid].vector(boundary.node)
    }

    pub fn next_pressure(&self, grid: usize, boundary: &BoundaryNode<D>) -> f64 {
        self.pressure.next[grid].get(boundary.node, 0)
    }

    /// The next level's pressure at a boundary node, extrapolated linearly from the last two.
    pub fn expected_pressure(
        &self,
        grid: usize,
        boundary: &BoundaryNode<D>,
        weights: &Weights,
    ) -> f64 {
        self.expected_pressure_at(grid, boundary.node, weights)
    }

    pub(super) fn expected_pressure_at(&self, grid: usize, node: Node, weights: &Weights) -> f64 {
        let [now, before] = [0, 1].map(|age| self.pressure.past[age][grid].get(node, 0));
        if weights.earlier[0] > 0.0 {
            now + weights.dt / weights.earlier[0] * (now - before)
        } else {
            now
        }
    }

    /// The least pressure that is given on an open side, if there is one.
    pub fn outlet_pressure(&self) -> Option<f64> {
        let nodes = self.grids.iter().flat_map(ComponentGrid::boundary_nodes);
        let open = nodes.filter(|boundary| boundary.kind.gives_pressure());
        let given = open.map(|boundary| -dot(boundary.normal(), boundary.data.traction));
        Some(self.overlap.ranks().min(given.fold(f64::INFINITY, f64::min)))
            .filter(|p| *p < f64::INFINITY)
    }

    /// ½ρv² for the greatest component of the velocity.
    pub fn dynamic_pressure(&self) -> f64 {
        0.5 * self.spec.density * max_norm(self.velocity()).powi(2)
    }

    /// The next level's σn at a boundary node.
    pub fn next_traction(&self, grid: usize, boundary: &BoundaryNode<D>) -> [f64; D] {
        let (v, p) = (&self.velocity.next[grid], &self.pressure.next[grid]);
        add_scaled(self.viscous_traction(v, boundary), -p.get(boundary.node, 0), boundary.normal())
    }

    /// τn at a boundary node.
    pub fn viscous_traction(&self, velocity: &Field<D>, boundary: &BoundaryNode<D>) -> [f64; D] {
        scaled(boundary.strain(boundary.gradient(velocity.view())), self.spec.viscosity)
    }

    /// ∂v_i/∂x_k at the current level, from the nodes alone. It may be NaN at a fringe node.
    pub fn velocity_gradient(&self, grid: usize, node: Node) -> [[f64; D]; D] {
        let geometry = &self.grids[grid].geometry;
        let ends = geometry.layout.ends(geometry.layout.index(node));
        geometry.metric(node).vector_gradient_within(self.velocity()[grid].view(), node, ends)
    }

    /// The greatest pressure less the least.
    pub fn pressure_range(&self) -> f64 {
        let [low, high] = extremes(self.pressure());
        high - low
    }

    /// The walls, the inflows, the lines of symmetry and the interfaces.
    pub fn impermeable(&self) -> impl Iterator<Item = Stretch> {
        let is_closed = |kind: SideKind| !kind.gives_pressure();
        self.spec
            .surfaces()
            .filter(move |side| SideKind::of(side.1).is_some_and(is_closed))
            .map(|side| side.0)
    }

    /// The greatest speed that a wall or an inflow is given at this time.
    pub fn given_speed(&self, time: f64) -> f64 {
        let of_side = |(stretch, condition): (Stretch, &FluidSide<D>)| {
            let FluidSide::Velocity(Some(velocity)) = condition else { return None };
            let grid = &self.grids[stretch.grid];
            let speed = |boundary: &BoundaryNode<D>| {
                norm(velocity(grid.geometry.x.vector(boundary.node), time))
            };
            grid.along(stretch).iter().map(speed).reduce(f64::max)
        };
        self.overlap.ranks().max(self.spec.surfaces().filter_map(of_side).fold(0.0, f64::max))
    }

    /// The mean thickness of the cells at the far end of the grid lines that leave a stretch.
    pub fn outer_spacing(&self, stretch: Stretch) -> f64 {
        let (grid, Side { axis, high }) = (&self.grids[stretch.grid], stretch.side);
        let far = grid.geometry.layout.side(Side { axis, high: !high });
        let spacings: Vec<_> = far.map(|node| grid.geometry.metric(node).spacing(axis)).collect();
        let [sum, count] =
            self.overlap.ranks().sums([spacings.iter().sum(), spacings.len() as f64]);
        sum / count
    }

    /// Whether the case gives the tolerance of the linear solves.
    pub fn has_own_tolerance(&self) -> bool {
        self.tolerance.is_some()
    }

    pub fn least_spacing(&self) -> f64 {
        self.grids
            .iter()
            .map(|grid| grid.geometry.inverse_square_spacing)
            .fold(0.0, f64::max)
            .sqrt()
            .recip()
    }

    /// Λ = νΔt/h², for the least spacing.
    pub fn viscous_cfl(&self, dt: f64) -> f64 {
        self.spec.viscosity / self.spec.density * dt / self.least_spacing().powi(2)
    }

    /// The most cells that the flow, or a side's given velocity, crosses in unit time.
    pub fn advection_rate(&self) -> f64 {
        self.advection_rate_of(self.velocity())
    }

    pub fn next_advection_rate(&self) -> f64 {
        self.advection_rate_of(&self.velocity.next)
    }

    fn advection_rate_of(&self, velocity: &[Field<D>]) -> f64 {
        if self.linearised {
            return 0.0;
        }
        let on_grid = |(grid, v): (&ComponentGrid<D>, &Field<D>)| {
            let given = grid.boundary_nodes().filter(|boundary| boundary.kind == SideKind::Wall);
            let rate = |boundary: &BoundaryNode<D>| {
                sum::<f64, D>(|a| dot(boundary.metric.grad_r[a], boundary.data.velocity).abs())
            };
            given.map(rate).fold(largest(grid.flow(v), &v.layout)[0], f64::max)
        };
        self.overlap.ranks().max(self.grids.iter().zip(velocity).map(on_grid).fold(0.0, f64::max))
    }

    /// The 2-norms over the nodes of ∂²v/∂t², from the next level and the last two, and of v.
    pub fn second_derivative(&mut self, weights: &Weights) -> [f64; 2] {
        let (Weights { dt, earlier: [last, _], .. }, Levels { next, past }) =
            (*weights, &self.velocity);
        combine(
            &mut self.rhs,
            0.0,
            &[(1.0, next), (-1.0 - dt / last, &past[0]), (dt / last, &past[1])],
        );
        let [misfit, size] = [&self.rhs, next].map(|fields| node_norm(fields));
        // The difference adds up the errors of three linear solves, with weights 1, 2 and 1.
        let misfit = (misfit - 4.0 * self.tolerance.unwrap_or(0.0) * size).max(0.0);
        [2.0 * misfit / (dt * (dt + last)), size]
    }

    /// The shortest edge of the box around the grids.
    pub fn width(&self) -> f64 {
        self.extent.into_iter().fold(f64::INFINITY, f64::min)
    }

    /// Where the flow crosses cells fastest, and its speed there.
    pub fn fastest_place(&self) -> ([f64; D], f64) {
        let nodes = self.grids.iter().zip(self.velocity()).flat_map(|(grid, v)| {
            v.layout.all().map(move |node| {
                (
                    grid.flow(v).at::<f64>(node)[0],
                    grid.geometry.x.vector(node),
                    norm(v.vector(node)),
                )
            })
        });
        let own = nodes.filter(|node| !node.0.is_nan()).max_by(|a, b| a.0.total_cmp(&b.0));
        let ranks = self.overlap.ranks();
        let place = ranks.best(own.map(|(rate, place, _)| (rate, place)));
        let speed = ranks.best(own.map(|(rate, _, speed)| (rate, [speed])));
        place
            .zip(speed)
            .map_or(([f64::NAN; D], f64::NAN), |((_, place), (_, [speed]))| (place, speed))
    }

    /// A place in use where the current level is not finite.
    pub fn find_not_finite(&self) -> Option<[f64; D]> {
        [self.velocity(), self.pressure()]
            .into_iter()
            .find_map(|fields| self.overlap.find_not_finite(&self.grids, fields))
    }
}
