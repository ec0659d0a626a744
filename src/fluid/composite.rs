//! The fluid on overlapping grids, whose connectivity changes as they move.
//!
//! Fringe values follow explicitly from interior ones, so the linear systems treat them as they do
//! ghosts. Holes hold NaN: a stencil that strays into one stops the run in place of spoiling it.

use super::component::ComponentGrid;
use super::connectivity::{connect, mark_active_boundary_nodes};
use super::{Fluid, Weights};
use crate::grid::overlap::{Overlap, OverlapError, Receiver};
use crate::grid::tensor::{add_scaled, minus, times};
use crate::grid::{Field, Interpolant};

/// A jump shows in the second difference of this many steps, the fringe's neighbours included.
const DISTURBED_STEPS: f64 = 3.0;

impl<const D: usize> Fluid<D> {
    pub(super) fn overlap_moves(&self) -> bool {
        !self.overlap.is_trivial() && self.grids.iter().any(|grid| grid.motion.is_some())
    }

    /// Connects the grids anew, after a displacement of any size.
    pub fn reconnect(&mut self) -> Result<(), OverlapError> {
        if self.overlap_moves() {
            self.overlap = connect(&self.spec, &mut self.grids)?;
            self.overlap_before.clone_from(&self.overlap);
        }
        Ok(())
    }

    /// Finds the fringe nodes again, once the grids have made a step's motion.
    pub fn follow_overlap(&mut self) -> Result<(), OverlapError> {
        if self.overlap_moves() { self.overlap.follow(&self.grids) } else { Ok(()) }
    }

    /// Takes back [`Fluid::follow_overlap`], after a step that failed.
    pub fn revert_overlap(&mut self) {
        if self.overlap_moves() {
            self.overlap.clone_from(&self.overlap_before);
        }
    }

    /// Before a step, cuts the holes anew if the step might use up the overlap's margin.
    pub fn prepare_overlap(&mut self, weights: &Weights) -> Result<(), OverlapError> {
        if !self.overlap_moves() {
            return Ok(());
        }
        self.overlap_before.clone_from(&self.overlap);
        if self.overlap.needs_recut() {
            self.overlap.recut(&self.grids)?;
            self.overlap_before.clone_from(&self.overlap);
            self.fill_uncovered(weights);
            self.activate_boundary_nodes();
            self.recompute_promoted(weights);
            self.preconditioner.discard();
            self.disturbed_steps = [DISTURBED_STEPS];
        }
        Ok(())
    }

    /// Whether a recut has just changed the error of interpolation, which would pass for an error in time.
    pub fn is_disturbed(&self) -> bool {
        self.disturbed_steps[0] > 0.0
    }

    /// Gives the nodes that were holes their values at every stored level.
    fn fill_uncovered(&mut self, weights: &Weights) {
        let ages = [0.0, weights.earlier[0], weights.earlier[0] + weights.earlier[1]];
        for levels in [&mut self.velocity.past, &mut self.pressure.past] {
            for (fields, age) in levels.iter_mut().zip(ages) {
                for receiver in self.overlap.exposed() {
                    let stencil = earlier_stencil(&self.grids, receiver, age);
                    for k in 0..fields[0].components() {
                        let value = stencil.value(&fields[receiver.donor.grid], k);
                        fields[receiver.grid].set(receiver.node, k, value);
                    }
                }
                self.overlap.set_holes(fields, f64::NAN);
                fields.iter_mut().for_each(Field::wrap);
            }
        }
    }

    /// A boundary node that comes into use needs its ghosts.
    fn activate_boundary_nodes(&mut self) {
        for (index, grid) in self.grids.iter().enumerate() {
            for fields in self.velocity.past.iter_mut().chain(&mut self.pressure.past) {
                grid.fill_inactive_ghosts(&mut fields[index]);
            }
        }
        mark_active_boundary_nodes(&mut self.grids, &self.overlap);
    }

    /// Nⁿ⁻¹ holds the grid's velocity, so it is computed, not interpolated, at new interior nodes.
    /// It serves only the predictor, where the present metrics and force are accurate enough.
    fn recompute_promoted(&mut self, weights: &Weights) {
        let mut explicit = std::mem::take(&mut self.explicit[1]);
        let (v, p) = (&self.velocity.past[1], &self.pressure.past[1]);
        for &(grid, node) in self.overlap.promoted() {
            explicit[grid].set_vector(
                node,
                self.explicit_kernel(grid, &v[grid], &p[grid], weights.dt).at(node),
            );
        }
        self.explicit[1] = explicit;
    }

    /// The connectivity now, and as multigrid was built for it, each with the owner of its stored
    /// arrays; none where it never changes.
    pub fn changing_overlaps(&mut self) -> Vec<(&'static str, &mut Overlap<D>)> {
        if self.overlap_moves() {
            vec![("fluid", &mut self.overlap), ("cache", self.preconditioner.overlap_mut())]
        } else {
            Vec::new()
        }
    }
}

/// Where a receiver lay in its donor grid a time `age` ago.
fn earlier_stencil<const D: usize>(
    grids: &[ComponentGrid<D>],
    receiver: &Receiver<D>,
    age: f64,
) -> Interpolant<D> {
    let (stencil, donor) = (receiver.donor.stencil, &grids[receiver.donor.grid]);
    let centre = donor.geometry.layout.node(stencil.centre);
    let velocity = |grid: &ComponentGrid<D>, node| {
        grid.motion.as_ref().map_or([0.0; D], |motion| motion.velocity.vector(node))
    };
    let drift = minus(velocity(donor, centre), velocity(&grids[receiver.grid], receiver.node));
    Interpolant {
        offset: add_scaled(stencil.offset, age, times(donor.geometry.metric(centre).grad_r, drift)),
        ..stencil
    }
}
