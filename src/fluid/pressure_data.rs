//! The data of the pressure's Poisson problem: its source, and each boundary node's condition.

use super::boundary::{BoundaryNode, SideKind};
use super::component::for_each_boundary;
use super::kernels::{Flow, PressureSource};
use super::pressure_condition::RightSide;
use super::upwinding::CELL_REYNOLDS_LIMIT;
use super::{ComponentGrid, Fluid, Weights};
use crate::grid::sweep;
use crate::grid::tensor::{dot, norm, scaled, times};

impl<const D: usize> Fluid<D> {
    /// Readies the circuits beyond the outlets for a solve.
    pub(super) fn prepare_outlets(&mut self, weights: &Weights) {
        let density = self.spec.density;
        let unforced = |index: usize, boundary: &BoundaryNode<D>| {
            let (grid, v) = (&self.grids[index], &self.velocity.next[index]);
            let force = self.force.as_ref().map(|force| &force[index]);
            let past = [0, 1].map(|age| {
                dot(boundary.normal(), self.velocity.past[age][index].vector(boundary.node))
            });
            let carried =
                times(boundary.gradient(v.view()), grid.flow(v).relative_velocity(boundary.node));
            let body =
                force.map_or(0.0, |force| dot(boundary.normal(), force.vector(boundary.node)));
            let acceleration = (body - self.spec.viscosity * boundary.normal_curl_curl(v.view()))
                / density
                - f64::from(!self.linearised) * dot(boundary.normal(), carried);
            dot(weights.history(), past) + weights.backward_span() * acceleration
        };
        for outlet in &mut self.outlets {
            // A recut changes the shares of the grids in a side.
            if D == 3 {
                outlet.measure(&self.grids, &self.overlap);
            }
            outlet.prepare(outlet.integrate(&self.grids, unforced), weights, density);
        }
    }

    /// Sets both on one grid, from the next velocity.
    pub(super) fn set_pressure_data(&mut self, index: usize, weights: &Weights, damping: f64) {
        let (density, viscosity) = (self.spec.density, self.spec.viscosity);
        let span_over_density = weights.backward_span() / density;
        let ComponentGrid { geometry, motion, sides, corner_jump, .. } = &mut self.grids[index];
        let (v, out) = (self.velocity.next[index].view(), &mut self.pressure_source[index]);
        let (metrics, force) =
            (geometry.metrics(), self.force.as_ref().map(|force| force[index].view()));
        let inertia = if self.linearised { 0.0 } else { density };
        let transport = self.upwinding.transport(index);
        let expansion =
            self.chambers.iter().map(|chamber| chamber.expansion(index, weights.dt)).sum();
        let source =
            PressureSource { metrics, velocity: v, force, inertia, transport, damping, expansion };
        sweep(source, out, 0);

        let grid_velocity = motion.as_ref().map(|motion| motion.velocity.view());
        let flow = Flow { metrics, velocity: v, grid_velocity };
        // A side's ghosts make ∇·v zero at its nodes, whatever the flow does in their half cells.
        // That is more accurate for a smooth flow. Beside a layer that the grid does not resolve,
        // or a wall whose velocity jumps at a corner, it hides a source of mass from the damping.
        let hidden_share = |boundary: &BoundaryNode<D>| {
            let inside =
                geometry.layout.shift(boundary.node, boundary.side.axis, -boundary.side.outward());
            let unresolved = transport.map_or(0.0, |_| {
                let speed = norm(flow.relative_velocity::<f64>(inside));
                (1.0 - CELL_REYNOLDS_LIMIT * viscosity / (density * speed * boundary.spacing))
                    .max(0.0)
            });
            match boundary.kind {
                SideKind::Wall => unresolved.max(*corner_jump),
                SideKind::Symmetry => 0.0,
                _ => unresolved,
            }
        };
        let right_side = RightSide { density, viscosity, span_over_density, velocity: v, force };
        for boundary in
            sides.iter().flatten().filter(|boundary| boundary.kind == SideKind::Interface)
        {
            let one_sided = boundary.metric.vector_gradient_within(v, boundary.node, boundary.ends);
            out.set(boundary.node, 0, source.undamped(boundary.node, &boundary.metric, one_sided));
        }
        for_each_boundary(sides, &|boundary| {
            let advection =
                |gradient| scaled(times(gradient, flow.relative_velocity(boundary.node)), inertia);
            boundary.pressure = right_side.condition(boundary, advection);
        });
        if transport.is_some() || *corner_jump > 0.0 {
            for boundary in sides.iter().flatten().filter(|boundary| boundary.owns_pressure) {
                let hidden = hidden_share(boundary) * boundary.hidden_divergence(v);
                out.set(boundary.node, 0, out.get(boundary.node, 0) - damping * hidden);
            }
        }
    }
}
