//! A short-range repulsion that keeps an implicit or rigid solid off the walls and the other bodies.
//!
//! Overlapping grids need some cells of fluid between two walls, and the true film is often thinner.
//! At a gap d below the range R, the solid's surface is pushed away with the pressure
//!
//! P ((R − d)/(d − R/2))²,
//!
//! so the gap stays above R/2. P is the greatest range of the fluid's pressure before the contact.
//! Points that start close together, as at the root of a flap, have a range within their first gap.

use super::interface::Interface;
use crate::digits::rounded;
use crate::fluid::Fluid;
use crate::grid::tensor::{add_scaled, dot, minus, norm, scaled};
use crate::message::brief;

/// The usual range, in thicknesses of the strips' outer cells. Half of it still lets the grids connect.
const RANGE_IN_CELLS: f64 = 7.0;
/// The range between two points is at most this share of their gap at the start.
const SHARE_OF_FIRST_GAP: f64 = 0.6;
/// The most that (R − d)/(d − R/2) may be, so that a step which overshoots gives a finite push.
const STEEPEST: f64 = 10.0;

pub(crate) struct Repulsion {
    pub range: f64,
    /// P, the steps in which it has acted, and the least gap in them.
    pub state: [f64; 3],
    /// The least gap at which it acts in the present step.
    gap: f64,
}

/// An edge of the fluid's boundary: its ends now, its first end at the start, and the solid there.
type WallEdge<const D: usize> = ([[f64; D]; 2], [f64; D], Option<usize>);

impl Repulsion {
    /// `None` in space, without such a solid, or if the `range` is zero. A single grid has no usual range.
    pub fn new<const D: usize>(
        range: Option<f64>,
        fluid: &Fluid<D>,
        interfaces: &[Interface<D>],
    ) -> Option<Self> {
        let strips = || {
            interfaces
                .iter()
                .filter(|side| side.is_implicit && (range.is_some() || !fluid.overlap.is_trivial()))
        };
        let usual = strips()
            .map(|side| RANGE_IN_CELLS * fluid.outer_spacing(side.spec.fluid))
            .reduce(f64::max)?;
        let range = range.unwrap_or(usual);
        (range > 0.0 && D == 2).then_some(Self { range, state: [0.0; 3], gap: f64::INFINITY })
    }

    /// Adds the push to the load on each interface, where the grids now stand.
    pub fn push<const D: usize>(&mut self, fluid: &Fluid<D>, interfaces: &mut [Interface<D>]) {
        let mut edges: Vec<WallEdge<D>> = Vec::new();
        for stretch in fluid.impermeable() {
            let solid = interfaces
                .iter()
                .find(|side| side.spec.fluid == stretch)
                .map(|side| side.spec.solid);
            let (grid, reference) = (&fluid.grids[stretch.grid], fluid.reference(stretch.grid));
            let [now, first] = [&grid.geometry.x, reference]
                .map(|x| grid.tabulate(stretch, |own| x.vector(own.node)));
            edges.extend(
                now.windows(2).zip(first).map(|(ends, first)| ([ends[0], ends[1]], first, solid)),
            );
        }
        self.gap = f64::INFINITY;
        for interface in interfaces.iter_mut().filter(|interface| interface.is_implicit) {
            let (grid, solid) = (interface.spec.fluid.grid, interface.spec.solid);
            let places = interface.boundary_nodes(fluid).iter().map(|boundary| {
                [&fluid.grids[grid].geometry.x, fluid.reference(grid)]
                    .map(|x| x.vector(boundary.node))
            });
            let places: Vec<_> = places.collect();
            let extreme = |pick: fn(f64, f64) -> f64, k: usize| {
                places.iter().map(|place| place[0][k]).reduce(pick).unwrap_or(0.0)
            };
            let bounds: [_; D] = std::array::from_fn(|k| {
                [extreme(f64::min, k) - self.range, extreme(f64::max, k) + self.range]
            });
            let is_near = |([a, b], _, other): &&WallEdge<D>| {
                *other != Some(solid)
                    && (0..D)
                        .all(|k| a[k].max(b[k]) > bounds[k][0] && a[k].min(b[k]) < bounds[k][1])
            };
            let near: Vec<_> = edges.iter().filter(is_near).collect();
            for (node, [x, start]) in interface.nodes.iter_mut().zip(places) {
                let (steepness, away) = self.closest(x, start, &near);
                if steepness > 0.0 {
                    self.gap = self.gap.min(norm(away));
                    node.load =
                        add_scaled(node.load, self.state[0] * steepness.powi(2) / norm(away), away);
                }
            }
        }
        self.gap = fluid.overlap.ranks().min(self.gap);
    }

    /// The greatest (R − d)/(d − R/2) of any edge at a point, and the vector from that edge to it.
    fn closest<const D: usize>(
        &self,
        x: [f64; D],
        start: [f64; D],
        edges: &[&WallEdge<D>],
    ) -> (f64, [f64; D]) {
        let mut closest = (0.0, [0.0; D]);
        for &&([a, b], first, _) in edges {
            let (edge, offset) = (minus(b, a), minus(x, a));
            let away =
                minus(offset, scaled(edge, (dot(offset, edge) / dot(edge, edge)).clamp(0.0, 1.0)));
            if dot(away, away) < self.range * self.range {
                let range =
                    self.range.min(SHARE_OF_FIRST_GAP * (norm(minus(start, first)) - norm(edge)));
                let gap = norm(away);
                let steepness =
                    ((range - gap) / (gap - 0.5 * range).max(f64::MIN_POSITIVE)).min(STEEPEST);
                closest = if steepness > closest.0 { (steepness, away) } else { closest };
            }
        }
        closest
    }

    /// After a step in which the fluid's pressure had this range.
    pub fn commit(&mut self, spread: f64) {
        let [pressure, steps, least] = self.state;
        self.state = match self.gap.is_finite() {
            true => {
                [pressure, steps + 1.0, if steps > 0.0 { least.min(self.gap) } else { self.gap }]
            }
            false if steps > 0.0 => self.state,
            false => [pressure.max(spread), steps, least],
        };
    }

    /// The repulsion is no part of the user's problem, and can hold a body far from its true path.
    pub fn warning(&self) -> Option<String> {
        let [_, steps, gap] = self.state;
        (steps > 0.0).then(|| {
            format!(
                "a repulsion has kept a solid {} or more from a wall or another body for {steps} \
                 steps, so the answer depends on its range of {}; refine the grids, or lower \
                 fluid.repulsion_range, to see by how much",
                brief(rounded(gap, 3)),
                brief(rounded(self.range, 3))
            )
        })
    }

    /// What the run reports, once it has acted.
    pub fn figures(&self) -> Vec<(&'static str, f64)> {
        let all = [
            ("repulsion_range", self.range),
            ("repulsion_steps", self.state[1]),
            ("least_gap", self.state[2]),
        ];
        all.into_iter().filter(|_| self.state[1] > 0.0).collect()
    }
}
