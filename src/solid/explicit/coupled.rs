//! The explicit solid as the coupling sees it.

use super::boundary::{SideNode, integrate_velocity};
use super::levels::{ExplicitSolid, WetSide};
use super::state::{State, displacement_component};
use crate::grid::stored::{StateRole, Stored};
use crate::grid::tensor::{add_scaled, times, vector};
use crate::grid::{Layout, Node, Side};
use crate::parallel::Places;
use crate::problem::{SolidSide, SolidSpec, SurfaceLoad};
use crate::snapshot::Block;
use crate::solid::{
    Level, Response, Solid, SolidFault, SurfaceChange, SurfacePoint, SurfaceTrace, Wetting,
};
use crate::solver::health::{Budget, Deformation};
use crate::solver::{Diagnostics, SolidSample};

/// The speed over c_p at which the solution has blown up. It is so high because a light solid near
/// resonance can move very fast inside.
const SPEED_LIMIT: f64 = 1e9;

/// An impulse moves three nodes, by cos² of their depth. The side's extrapolated ghosts would lose
/// much of the momentum of one that moved the boundary node alone.
const IMPULSE_PROFILE: [f64; 3] = [1.0, 0.75, 0.25];

/// The nodes that an impulse on a boundary node moves, each with its share of the velocity.
fn impelled_nodes<const D: usize>(
    layout: Layout<D>,
    side: Side,
    node: Node,
) -> impl Iterator<Item = (Node, f64)> {
    (0..)
        .map(move |depth| layout.shift(node, side.axis, -depth * side.outward()))
        .zip(IMPULSE_PROFILE)
}

impl<const D: usize> Solid<D> for ExplicitSolid<D> {
    fn spec(&self) -> &SolidSpec<D> {
        &self.spec
    }

    fn nodes(&self) -> usize {
        self.grids.iter().map(|grid| grid.layout.of_whole_grid().count()).sum()
    }

    fn limiting_rate(&self) -> f64 {
        self.wave_rate
    }

    fn initialise(&mut self, time: f64, noise: &mut dyn FnMut() -> f64) -> Result<(), [f64; D]> {
        self.load(time);
        self.perturb(noise);
        self.overlap.find_not_finite(&self.grids, &self.now).map_or(Ok(()), Err)
    }

    fn predict(&mut self, time: f64, dt: f64) -> Result<(), SolidFault<D>> {
        self.advance(time, dt);
        let limit = SPEED_LIMIT * self.spec.material.p_speed();
        let Some(place) = self.find_speed_above(limit) else { return Ok(()) };
        Err(self
            .find_speed_above(f64::MAX)
            .map_or(SolidFault::TooFast { limit, place }, SolidFault::NotFinite))
    }

    fn commit(&mut self, time: f64) {
        self.finish_step(time);
    }

    fn wet(&mut self, wetting: Wetting<D>) -> usize {
        let Wetting::Side { grid, side, .. } = wetting else {
            unreachable!("only an implicit solid meets a piece of a side")
        };
        let (geometry, conditions) = (&self.grids[grid], &self.spec.grids[grid].sides);
        let layout = geometry.layout;
        let is_held_and_mass = |&node: &Node| {
            let ends = layout.ends(layout.index(node));
            let mut sides = Side::all::<D>().filter(|side| ends[side.axis] == side.outward());
            let volumes = impelled_nodes(layout, side, node)
                .map(|(node, share)| share * geometry.volume_weight(node));
            [
                sides
                    .any(|side| matches!(conditions[side.index()], SolidSide::Displacement(_)))
                    .into(),
                self.spec.material.density * volumes.sum::<f64>()
                    / geometry.area_weight(node, side),
            ]
        };
        let (nodes, whole) = (Vec::from_iter(layout.side(side)), layout.of_whole_grid());
        let own = nodes.iter().map(|&node| whole.side_ordinal(side, layout.index(node))).collect();
        let places = Places { ranks: layout.ranks, own, count: whole.side(side).count() };
        let positions = places.table(nodes.iter().map(|&node| geometry.x.vector(node)));
        let normals =
            places.table(nodes.iter().map(|&node| geometry.metric(node).outward_normal(side)));
        let rows = positions
            .into_iter()
            .zip(normals)
            .zip(places.table(nodes.iter().map(is_held_and_mass)));
        let point = |((position, normal), [is_held, mass]): (_, [f64; 2])| SurfacePoint {
            position,
            normal,
            is_held: is_held > 0.0,
            mass,
        };
        self.wetted.push(WetSide { grid, side, nodes, places, points: rows.map(point).collect() });
        self.wetted.len() - 1
    }

    fn points(&self, surface: usize) -> &[SurfacePoint<D>] {
        &self.wetted[surface].points
    }

    fn trace(&self, surface: usize, level: Level, out: &mut [SurfaceTrace<D>]) {
        let side @ WetSide { grid, places, .. } = &self.wetted[surface];
        let field = if level == Level::Now { &self.now[*grid] } else { &self.next[*grid] };
        let own = side.own(&side.points).map(|(node, point, _)| {
            let State { velocity, stress } = State::from_components(|c| field.get(node, c));
            let displacement = vector(|k| field.get(node, displacement_component::<D>(k)));
            [displacement, velocity, times(stress, point.normal)]
        });
        let set =
            |(out, [displacement, velocity, traction]): (&mut SurfaceTrace<D>, [[f64; D]; 3])| {
                *out = SurfaceTrace { displacement, velocity, traction }
            };
        if !places.ranks.are_several() {
            return out.iter_mut().zip(own).for_each(set);
        }
        let all = places.gather(own.flatten().flatten(), 3 * D);
        out.iter_mut().zip(all.as_chunks::<D>().0.as_chunks().0.iter().copied()).for_each(set);
    }

    fn response(&self, _: usize) -> Option<Response> {
        let material = self.instantaneous;
        Some(Response {
            normal: material.p_impedance(),
            shear: material.s_impedance(),
            wave_speed: material.s_speed(),
        })
    }

    fn accept(&mut self, surface: usize, changes: &[SurfaceChange<D>]) {
        let wet @ WetSide { grid, .. } = &self.wetted[surface];
        for (node, point, change) in wet.own(changes) {
            let mut at = SideNode {
                field: &mut self.next[*grid],
                waves: self.waves,
                node,
                normal: point.normal,
            };
            at.change(change.velocity, change.traction);
        }
    }

    fn integrate_velocity(&mut self, surface: usize, earlier: &[[f64; D]], age: f64, dt: f64) {
        let wet @ WetSide { grid, .. } = &self.wetted[surface];
        for (node, _, &earlier) in wet.own(earlier).filter(|own| !own.1.is_held) {
            integrate_velocity(&self.now[*grid], &mut self.next[*grid], node, earlier, [age, dt]);
        }
    }

    fn take_impulse(&mut self, surface: usize, changes: &[[f64; D]]) {
        let wet @ WetSide { grid, side, .. } = &self.wetted[surface];
        let field = &mut self.now[*grid];
        for (node, _, &change) in wet.own(changes).filter(|own| !own.1.is_held) {
            for (node, share) in impelled_nodes(field.layout, *side, node) {
                field.set_vector(node, add_scaled(field.vector(node), share, change));
            }
        }
    }

    fn stored(&mut self, owner: &str) -> Vec<Stored<'_, D>> {
        Stored::fields([owner, ""], StateRole::Solid, &mut self.now)
    }

    fn complete_level(&mut self) {
        self.fill_level();
    }

    fn sample(&self, x: [f64; D]) -> Option<SolidSample> {
        self.interpolate(x)
    }

    fn blocks(&self, body: usize) -> Vec<Block> {
        (0..self.grids.len()).map(|grid| self.block(body, grid)).collect()
    }

    fn add_energies(&self, total: &mut Diagnostics) {
        self.integrate_energies(total);
    }

    fn add_budget(&self, budget: &mut Budget, time: f64) {
        self.estimate_budget(budget, time);
    }

    fn add_side_power(&self, budget: &mut Budget, time: f64) {
        for (grid, part) in self.spec.grids.iter().enumerate() {
            for (side, condition) in Side::all::<D>().zip(&part.sides) {
                if let SolidSide::Displacement(Some(_)) | SolidSide::Traction(Some(_)) = condition {
                    self.add_power(budget, grid, side, None, time);
                }
            }
        }
    }

    fn add_load_power(
        &self,
        budget: &mut Budget,
        surface: usize,
        load: &SurfaceLoad<D>,
        time: f64,
    ) {
        let WetSide { grid, side, .. } = self.wetted[surface];
        self.add_power(budget, grid, side, Some(load), time);
    }

    fn deformation(&self) -> Deformation {
        self.estimate_deformation()
    }
}
