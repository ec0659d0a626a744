//! The fluid on overlapping grids, whose connectivity changes as they move.
//!
//! Fringe values follow explicitly from interior ones, so the linear systems treat them as they do
//! ghosts. Holes hold NaN: a stencil that strays into one stops the run in place of spoiling it.

use super::component::ComponentGrid;
use super::connectivity::{connect, mark_active_boundary_nodes};
use super::{Fluid, Weights};
use crate::grid::overlap::{Donor, Overlap, OverlapError};
use crate::grid::tensor::{add_scaled, minus, times, vector};
use crate::grid::{Field, Interpolant, Node};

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
        let (grids, overlap, exposed) = (&self.grids, &self.overlap, self.overlap.exposed());
        let (ranks, own_node) =
            (overlap.ranks(), |k: usize| overlap.own_node(exposed[k].grid, exposed[k].node));
        let own_velocity = |k: usize| Some(grids[exposed[k].grid].grid_velocity(own_node(k)?));
        let velocities = ranks.are_several().then(|| ranks.table(exposed.len(), own_velocity));
        for levels in [&mut self.velocity.past, &mut self.pressure.past] {
            for (fields, age) in levels.iter_mut().zip(ages) {
                let components = fields[0].components();
                let value = |k: usize, fields: &[Field<D>]| {
                    let velocity =
                        velocities.as_ref().map_or_else(|| own_velocity(k), |all| Some(all[k]))?;
                    let Donor { grid, stencil, .. } = exposed[k].donor;
                    let stencil = earlier_stencil(&grids[grid], stencil, velocity, age)?;
                    Some(vector::<f64, D>(|c| {
                        if c < components { stencil.value(&fields[grid], c) } else { 0.0 }
                    }))
                };
                let values =
                    ranks.are_several().then(|| ranks.table(exposed.len(), |k| value(k, fields)));
                for (k, receiver) in exposed.iter().enumerate() {
                    let value =
                        values.as_ref().map_or_else(|| value(k, fields), |all| Some(all[k]));
                    if let Some((node, value)) = own_node(k).zip(value) {
                        (0..components).for_each(|c| fields[receiver.grid].set(node, c, value[c]));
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
                fields[index].wrap();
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

impl<const D: usize> ComponentGrid<D> {
    fn grid_velocity(&self, node: Node) -> [f64; D] {
        self.motion.as_ref().map_or([0.0; D], |motion| motion.velocity.vector(node))
    }
}

/// Where a receiver whose grid has this `velocity` lay in its `donor` grid a time `age` ago. It is `None`
/// if another rank has the stencil.
fn earlier_stencil<const D: usize>(
    donor: &ComponentGrid<D>,
    stencil: Interpolant<D>,
    velocity: [f64; D],
    age: f64,
) -> Option<Interpolant<D>> {
    let centre = donor.geometry.layout.find(stencil.centre)?;
    let drift =
        times(donor.geometry.metric(centre).grad_r, minus(donor.grid_velocity(centre), velocity));
    Some(Interpolant { offset: add_scaled(stencil.offset, age, drift), ..stencil })
}
