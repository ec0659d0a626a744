//! Makes an initial velocity free of divergence, and fits it to the sides.
//!
//! That is what a sudden start does: a pressure p acts for an instant τ, and
//!
//! v ← v − τ∇p/ρ,   Δp = ρ ∇·v/τ.
//!
//! A wall gives the normal velocity, and an open side has p = 0. An interface whose impedance is z
//! yields by p/z, which is the condition (3.4) of every step.

use super::boundary::{BoundaryNode, Robin, SideKind};
use super::kernels::{ExplicitTerms, PressureSource};
use super::pressure_condition::left_side;
use super::{Fluid, Unsolved, Weights};
use crate::grid::sweep;
use crate::grid::tensor::{add_scaled, dot, minus, norm};
use crate::linalg::vectors::{combine, max_norm};

impl<const D: usize> Fluid<D> {
    /// The greatest component of the current velocity, or the greatest speed of a side.
    pub fn greatest_speed(&self) -> f64 {
        let boundary_nodes = self.grids.iter().flat_map(|grid| grid.boundary_nodes());
        let speeds = boundary_nodes.map(|boundary| norm(boundary.data.velocity));
        self.overlap.ranks().max(speeds.fold(max_norm(self.velocity.now()), f64::max))
    }

    /// Writes the projection of the current velocity to the next level. On an interface it leaves
    /// the tangential velocity to [`Fluid::adopt_projection`].
    pub fn project_velocity(&mut self, weights: &Weights) -> Result<(), Unsolved<D>> {
        let (density, span) = (self.spec.density, weights.backward_span());
        for (index, grid) in self.grids.iter_mut().enumerate() {
            let velocity = self.velocity.past[0][index].view();
            let source =
                PressureSource::of_divergence(grid.geometry.metrics(), velocity, density / span);
            sweep(source, &mut self.pressure_source[index], 0);
            for boundary in grid.boundary_nodes_mut() {
                let slip = dot(
                    boundary.normal(),
                    minus(velocity.vector(boundary.node), boundary.data.velocity),
                );
                let robin = left_side(boundary.robin, span / density, boundary.spacing);
                boundary.pressure = Robin { data: robin.b * density / span * slip, ..robin };
            }
        }
        combine(&mut self.velocity.next, 0.0, &[(1.0, &self.velocity.past[0])]);
        combine(&mut self.pressure.next, 0.0, &[]);
        self.preconditioner.discard();
        self.refresh_multigrid(weights, true);
        self.solve_poisson(weights, None)?;
        self.preconditioner.discard();
        self.gauge_source = [0.0; 2];

        let mut push = std::mem::take(&mut self.rhs);
        for (index, push) in push.iter_mut().enumerate() {
            let (v, p) = (&self.velocity.next[index], &self.pressure.next[index]);
            let terms = self.explicit_kernel(index, v, p, weights.dt).without_advection();
            sweep(ExplicitTerms { force: None, ..terms }, push, 0);
        }
        combine(&mut self.velocity.next, 1.0, &[(span, &push)]);
        self.rhs = push;
        self.impose_given_velocities(|boundary| boundary.kind != SideKind::Interface);
        Ok(())
    }

    /// The greatest change that [`Fluid::project_velocity`] makes, and its place.
    pub fn projection_change(&self) -> (f64, [f64; D]) {
        let mut greatest = (0.0, [0.0; D]);
        for (index, grid) in self.grids.iter().enumerate() {
            let (old, new) = (&self.velocity.past[0][index], &self.velocity.next[index]);
            let inside = old.layout.all().map(|node| (node, new.vector(node)));
            let wet = grid.boundary_nodes().filter(|boundary| boundary.kind == SideKind::Interface);
            for (node, velocity) in
                inside.chain(wet.map(|boundary| (boundary.node, boundary.data.velocity)))
            {
                let change = norm(minus(velocity, old.vector(node)));
                if change > greatest.0 {
                    greatest = (change, grid.geometry.x.vector(node));
                }
            }
        }
        self.overlap.ranks().best(Some(greatest)).unwrap_or(greatest)
    }

    /// Makes the projection the current level, with the velocity that the interfaces now have.
    pub fn adopt_projection(&mut self) {
        self.impose_given_velocities(|_| true);
        std::mem::swap(&mut self.velocity.next, &mut self.velocity.past[0]);
        self.complete_level();
        for (grid, v) in self.grids.iter().zip(&mut self.velocity.past[0]) {
            grid.boundary_nodes().for_each(|boundary| boundary.extrapolate(v));
            v.wrap();
        }
    }

    /// Sets the components of the next velocity that the chosen sides give, and the fringes.
    fn impose_given_velocities(&mut self, is_chosen: impl Fn(&BoundaryNode<D>) -> bool) {
        for (grid, v) in self.grids.iter().zip(&mut self.velocity.next) {
            for boundary in grid.boundary_nodes().filter(|boundary| is_chosen(boundary)) {
                let (own, given, normal) =
                    (v.vector(boundary.node), boundary.data.velocity, boundary.normal());
                let slip = dot(normal, minus(own, given));
                let velocity = match boundary.kind {
                    SideKind::Wall | SideKind::Interface => given,
                    SideKind::Pressure => add_scaled(given, slip, normal),
                    SideKind::Symmetry => add_scaled(own, -slip, normal),
                    SideKind::Outflow => own,
                };
                v.set_vector(boundary.node, velocity);
            }
        }
        self.overlap.set_holes(&mut self.velocity.next, f64::NAN);
        self.overlap.fill(&mut self.velocity.next);
    }
}
