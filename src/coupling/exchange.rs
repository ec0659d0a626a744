//! The two choices that a [`Coupling`] makes beside an explicit solid: the coefficients of the
//! fluid's conditions, and the solid's new trace.

use ndarray::{ArrayView2, ArrayViewMut2};

use super::impedances::InterfaceMedia;
use super::interface::Interface;
use crate::fluid::Fluid;
use crate::grid::tensor::{add_scaled, dot, scaled};
use crate::problem::{Coupling, Impedances, Stepper, Trace};
use crate::solid::{Solid, SurfaceChange};

/// Replaces the solid's trace, from the impedances, the fluid's trace and its own.
pub(crate) type Projection<'a> =
    &'a dyn Fn(&dyn Coupling, ArrayView2<Impedances>, ArrayView2<Trace>, ArrayViewMut2<Trace>);

impl<const D: usize> Interface<D> {
    /// The column of the arrays for the direction that a node's frame has at this axis.
    fn direction(&self, axis: usize) -> usize {
        (axis + D - self.spec.fluid.side.axis) % D
    }

    fn find_impedances(&mut self, media: &InterfaceMedia, fluid: &Fluid<D>) {
        let (boundary_nodes, arrays) = (self.boundary_nodes(fluid), &mut self.arrays);
        arrays.find_fluid_impedances(media.coupling, |k| media.scales(boundary_nodes[k].spacing));
        for (row, &index) in arrays.free.iter().enumerate() {
            let area_factor = self.nodes[index].area_factor(&boundary_nodes[index]);
            for direction in 0..D {
                let solid = if direction == 0 { media.solid.normal } else { media.solid.shear };
                arrays.impedances[[row, direction]] =
                    Impedances { fluid: arrays.fluid_impedances[row], solid: solid / area_factor };
            }
        }
    }

    /// Sets the coefficients of the fluid's conditions. A held node is a wall.
    pub fn set_robin_coefficients(
        &mut self,
        media: &InterfaceMedia,
        stepper: Stepper,
        fluid: &mut Fluid<D>,
    ) {
        self.find_impedances(media, fluid);
        let (boundary_nodes, arrays) = (self.boundary_nodes(fluid), &mut self.arrays);
        media.coupling.robin_coefficient_all(arrays.impedances.view(), arrays.robin.view_mut());
        if stepper == Stepper::Bdf2 {
            let scales = |k: usize| media.average_scales(boundary_nodes[k].spacing, stepper);
            arrays.find_fluid_impedances(media.coupling, scales);
        }
        let keeps_stress_jump =
            fluid.grids[self.spec.fluid.grid].keeps_stress_jump(self.spec.fluid.side);
        let (arrays, mut row) = (&self.arrays, 0);
        for ((_, boundary), node) in self.indexed(fluid).zip(&self.nodes) {
            let (z, weight) = match node.is_held {
                true => ([f64::INFINITY; 2], 0.0),
                false => ([0, 1].map(|k| arrays.robin[[row, k]]), arrays.fluid_impedances[row]),
            };
            row += usize::from(!node.is_held);
            boundary.robin =
                media.robin_coefficients(z, weight, boundary.spacing, keeps_stress_jump);
        }
    }

    /// Steps 5 and 9: sets the solid's next level from both media's, one direction at a time. Fails
    /// with the place of a new value that is not finite, and then changes nothing.
    pub fn project(
        &mut self,
        media: &InterfaceMedia,
        projection: Projection,
        fluid: &Fluid<D>,
        solid: &mut dyn Solid<D>,
    ) -> Result<(), [f64; D]> {
        self.find_impedances(media, fluid);
        self.gather_traces(fluid);
        let arrays = &mut self.arrays;
        let (z, wet) = (arrays.impedances.view(), arrays.fluid.view());
        projection(media.coupling, z, wet, arrays.solid.view_mut());

        self.changes.fill(SurfaceChange { velocity: [0.0; D], traction: [0.0; D] });
        let (mut row, mut fault) = (0, None);
        for (index, boundary) in self.boundary_nodes(fluid).iter().enumerate() {
            let (node, grid) = (&self.nodes[index], self.spec.fluid.grid);
            let (mut velocity, mut traction) = ([0.0; D], [0.0; D]);
            for (axis, &direction) in boundary.frame.iter().enumerate() {
                let before = along(direction, boundary.data.velocity, boundary.data.traction);
                // A held node cannot yield, but it bears the fluid's traction like its neighbours.
                let after = match node.is_held {
                    true => Trace {
                        traction: dot(direction, fluid.next_traction(grid, boundary)),
                        ..before
                    },
                    false => self.arrays.solid[[row, self.direction(axis)]],
                };
                if !(after.velocity + after.traction).is_finite() {
                    fault.get_or_insert(fluid.grids[grid].geometry.x.vector(boundary.node));
                }
                velocity = add_scaled(velocity, after.velocity - before.velocity, direction);
                // The solid's normal points the other way.
                traction = add_scaled(traction, before.traction - after.traction, direction);
            }
            row += usize::from(!node.is_held);
            let traction = scaled(traction, node.area_factor(boundary));
            for (point, share) in self.transfer.shares(index) {
                let change = &mut self.changes[point];
                change.velocity = add_scaled(change.velocity, share, velocity);
                change.traction = add_scaled(change.traction, share, traction);
            }
        }
        self.places.ranks.first(fault).map_or(Ok(()), Err)?;
        let parts = self
            .changes
            .iter_mut()
            .flat_map(|own| own.velocity.iter_mut().chain(&mut own.traction));
        self.places.ranks.add_up(parts);
        solid.accept(self.surface, &self.changes);
        Ok(())
    }

    fn gather_traces(&mut self, fluid: &Fluid<D>) {
        let (boundary_nodes, grid) = (self.boundary_nodes(fluid), self.spec.fluid.grid);
        for row in 0..self.arrays.free.len() {
            let boundary = &boundary_nodes[self.arrays.free[row]];
            let velocity = fluid.next_velocity(grid, boundary);
            let traction = fluid.next_traction(grid, boundary);
            for (axis, &direction) in boundary.frame.iter().enumerate() {
                let entry = [row, self.direction(axis)];
                self.arrays.fluid[entry] = along(direction, velocity, traction);
                self.arrays.solid[entry] =
                    along(direction, boundary.data.velocity, boundary.data.traction);
            }
        }
    }
}

fn along<const D: usize>(direction: [f64; D], velocity: [f64; D], traction: [f64; D]) -> Trace {
    Trace { velocity: dot(direction, velocity), traction: dot(direction, traction) }
}
