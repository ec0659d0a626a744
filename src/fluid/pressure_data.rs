//! The source of the pressure's Poisson equation, and the right-hand side of its condition (3.4).

use super::face::{Face, Kind, Robin};
use super::kernels::{Flow, PressureSource};
use super::upwinding::CELL_REYNOLDS_LIMIT;
use super::{Component, Fluid, Weights};
use crate::grid::sweep;
use crate::grid::tensor::{along, dot, norm, scaled, times};

impl<const D: usize> Fluid<D> {
    /// Sets both on one grid, from the next velocity.
    pub(super) fn set_pressure_data(&mut self, index: usize, weights: &Weights, damping: f64) {
        let (density, viscosity) = (self.spec.density, self.spec.viscosity);
        let span_over_density = weights.backward_span() / density;
        let Component { geometry, motion, sides, corner_jump, .. } = &mut self.grids[index];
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
        let hidden_share = |face: &Face<D>| {
            let inside = geometry.layout.shift(face.node, face.side.axis, -face.side.outward());
            let unresolved = transport.map_or(0.0, |_| {
                let speed = norm(flow.relative_velocity::<f64>(inside));
                (1.0 - CELL_REYNOLDS_LIMIT * viscosity / (density * speed * face.spacing)).max(0.0)
            });
            match face.kind {
                Kind::Wall => unresolved.max(*corner_jump),
                Kind::Symmetry => 0.0,
                _ => unresolved,
            }
        };
        for face in sides.iter_mut().flatten() {
            let (normal, gradient) = (face.normal(), face.gradient(v));
            let mut level = -dot(normal, face.contact.traction);
            let mut push = scaled(face.contact.acceleration, -density);
            if face.kind == Kind::Interface {
                let one_sided = face.metric.vector_gradient_within(v, face.node, face.ends);
                out.set(face.node, 0, source.undamped(face.node, &face.metric, one_sided));
                level += viscosity * dot(normal, face.strain(gradient));
            } else {
                push = along(push, -inertia, times(gradient, flow.relative_velocity(face.node)));
            }
            push = force.map_or(push, |force| along(push, 1.0, force.vector(face.node)));
            let slope = dot(normal, push) - viscosity * face.normal_curl_curl(v);
            let robin = Robin::new(face.resistance, span_over_density, face.spacing);
            face.pressure = Robin { data: robin.a * level + robin.b * slope, ..robin };
        }
        if transport.is_some() || *corner_jump > 0.0 {
            for face in sides.iter().flatten().filter(|face| face.owns_pressure) {
                let hidden = hidden_share(face) * face.hidden_divergence(v);
                out.set(face.node, 0, out.get(face.node, 0) - damping * hidden);
            }
        }
    }
}
