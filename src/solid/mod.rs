//! A linear elastic body, as the first-order system (2.2) on its undeformed grids.

mod boundary;
mod godunov;
mod relaxation;
mod state;
#[cfg(test)]
mod tests;

pub(crate) use boundary::SideNode;
pub(crate) use state::State;

use crate::grid::overlap::{Overlap, OverlapError, Purpose};
use crate::grid::stored::{Role, Stored};
use crate::grid::tensor::{along, dot, matrix, minus, norm, sum, trace, vector};
use crate::grid::{Extrapolation, Field, Geometry, Layout, Node, Side, sweep};
use crate::problem::{Material, SolidSpec, VectorData};
use boundary::Sides;
use godunov::{FullStep, HalfStep, Inputs};
use state::{Waves, displacement_component};

/// cos² of the depth over three cells. The side's extrapolated ghosts would lose much of the
/// momentum of a blow to its node alone.
const PUSH_PROFILE: [f64; 3] = [1.0, 0.75, 0.25];

fn pushed_nodes<const D: usize>(
    layout: &Layout<D>,
    side: Side,
    node: Node,
) -> impl Iterator<Item = (Node, f64)> + use<D> {
    let layout = *layout;
    (0..).map(move |depth| layout.shift(node, side.axis, -depth * side.outward())).zip(PUSH_PROFILE)
}

pub(crate) struct Solid<const D: usize> {
    pub spec: SolidSpec<D>,
    pub grids: Vec<Geometry<D>>,
    pub overlap: Overlap<D>,
    /// The material as the waves see it; see [`SolidSpec::plate_stiffening`].
    pub instantaneous: Material,
    waves: Waves,
    /// Velocity, stress and displacement, at the current and at the next time level.
    now: Vec<Field<D>>,
    next: Vec<Field<D>>,
    half: Vec<Field<D>>,
    relaxation: Vec<Field<D>>,
    force: Vec<Option<Field<D>>>,
    /// σ₀, laid out as a state; none if the body has no prestress.
    prestress: Vec<Field<D>>,
    /// The largest Σ_a c_p/h_a, plus the spring's frequency.
    pub wave_rate: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    Now,
    Next,
}

impl<const D: usize> Solid<D> {
    pub fn new(spec: SolidSpec<D>, mut grids: Vec<Geometry<D>>) -> Result<Self, OverlapError> {
        let overlap = Overlap::new(&grids, spec.members(), Purpose::Wide)?;
        let mut lines_per_length = 0.0_f64;
        for grid in &mut grids {
            // The half step also runs on the first ghost line.
            grid.extrapolate_metrics();
            let lines = |node| sum::<f64, D>(|a| norm(grid.metric(node).grad_r[a]));
            lines_per_length = grid.layout.all().map(lines).fold(lines_per_length, f64::max);
        }
        let fields =
            |components| grids.iter().map(|grid| Field::new(grid.layout, components)).collect();
        let (Material { density, lambda, mu }, stiffening) = (spec.material, spec.stiffening);
        let instantaneous = Material { density, lambda: stiffening * lambda, mu: stiffening * mu };
        Ok(Self {
            overlap,
            instantaneous,
            waves: Waves::new(&instantaneous),
            prestress: if spec.prestressed {
                fields(displacement_component::<D>(0))
            } else {
                Vec::new()
            },
            now: fields(displacement_component::<D>(D)),
            next: fields(displacement_component::<D>(D)),
            half: fields(displacement_component::<D>(0)),
            relaxation: relaxation::shares(&spec),
            force: grids
                .iter()
                .map(|grid| spec.force.as_ref().map(|_| Field::new(grid.layout, D)))
                .collect(),
            wave_rate: instantaneous.p_speed() * lines_per_length
                + (spec.spring / spec.material.density).sqrt(),
            spec,
            grids,
        })
    }

    /// Sets the current level to the initial data at `time`.
    pub fn load(&mut self, time: f64) {
        let spec = &self.spec;
        let law = Waves::new(&spec.material);
        for (index, (grid, field)) in self.grids.iter().zip(&mut self.now).enumerate() {
            let given = |data: &Option<VectorData<D>>, node| {
                data.as_ref().map_or([0.0; D], |f| f(grid.x.vector(node), time))
            };
            let mut displacement = Field::new(grid.layout, D);
            grid.layout.all().for_each(|node| {
                displacement.set_vector(node, given(&spec.initial_displacement, node))
            });
            displacement.fill_ghosts(Extrapolation::CUBIC);
            for node in grid.layout.all() {
                let hooke = law.hooke(grid.metric(node).vector_gradient(displacement.view(), node));
                let stress =
                    spec.initial_stress.as_ref().map_or(hooke, |f| f(grid.x.vector(node), time));
                if let Some(prestress) = self.prestress.get_mut(index) {
                    State { velocity: [0.0; D], stress: matrix(|i, j| stress[i][j] - hooke[i][j]) }
                        .store(|c, value| prestress.set(node, c, value));
                }
                State { velocity: given(&spec.initial_velocity, node), stress }
                    .store(|c, value| field.set(node, c, value));
                (0..D).for_each(|k| {
                    field.set(node, displacement_component::<D>(k), displacement.get(node, k))
                });
            }
        }
    }

    /// Adds `noise()` to each velocity component, and z_p `noise()` to each stress component.
    pub fn perturb(&mut self, noise: &mut dyn FnMut() -> f64) {
        for field in &mut self.now {
            for (node, c) in field
                .layout
                .all()
                .flat_map(|node| (0..displacement_component::<D>(0)).map(move |c| (node, c)))
            {
                let scale = if c < D { 1.0 } else { self.spec.material.p_impedance() };
                field.set(node, c, field.get(node, c) + scale * noise());
            }
        }
    }

    /// Step 1: computes the next level from the current one, which is at `time`.
    pub fn predict(&mut self, time: f64, dt: f64) {
        for (index, grid) in self.grids.iter().enumerate() {
            self.now[index].fill_ghosts(Extrapolation::QUADRATIC);
            if let (Some(field), Some(force)) = (&mut self.force[index], &self.spec.force) {
                grid.evaluate(field, &|x| force(x, time + 0.5 * dt));
                field.fill_ghosts(Extrapolation::QUADRATIC);
            }
            let inputs = Inputs {
                waves: self.waves,
                spring: self.spec.spring,
                dt,
                metrics: grid.metrics(),
                state: self.now[index].view(),
                force: self.force[index].as_ref().map(Field::view),
            };
            sweep(HalfStep(inputs), &mut self.half[index], 1);
            sweep(
                FullStep {
                    inputs,
                    half: self.half[index].view(),
                    relaxation: self.relaxation[index].view(),
                    courant: (dt * self.wave_rate).min(1.0),
                    softening: 1.0 / self.spec.stiffening,
                    prestress: self.prestress.get(index).map(Field::view),
                },
                &mut self.next[index],
                0,
            );
        }
        self.on_sides(time + dt, dt, |sides, now, next| sides.impose(now, next));
        self.overlap.set_holes(&mut self.next, 0.0);
    }

    /// Calls `work` with each grid's sides at `time`, and its current and next level.
    fn on_sides(&mut self, time: f64, dt: f64, work: fn(&Sides<D>, &Field<D>, &mut Field<D>)) {
        for (((spec, geometry), now), next) in
            self.spec.grids.iter().zip(&self.grids).zip(&self.now).zip(&mut self.next)
        {
            work(
                &Sides { conditions: &spec.sides, geometry, waves: self.waves, time, dt },
                now,
                next,
            );
        }
    }

    /// Makes the next level, which is at `time`, the current one.
    pub fn commit(&mut self, time: f64) {
        self.on_sides(time, 0.0, |sides, _, next| sides.close_corners(next));
        std::mem::swap(&mut self.now, &mut self.next);
        self.complete_level();
    }

    /// The mass per area that [`Solid::push`] moves.
    pub fn surface_mass(&self, grid: usize, side: Side, node: Node) -> f64 {
        let grid = &self.grids[grid];
        let volume = pushed_nodes(&grid.layout, side, node)
            .map(|(node, share)| share * grid.volume_weight(node));
        self.spec.material.density * volume.sum::<f64>() / grid.area_weight(node, side)
    }

    /// Gives a side node of the current level a blow that changes its velocity by `change`.
    pub fn push(&mut self, grid: usize, side: Side, node: Node, change: [f64; D]) {
        let field = &mut self.now[grid];
        for (node, share) in pushed_nodes(&field.layout, side, node) {
            field.set_vector(node, along(field.vector(node), share, change));
        }
    }

    /// Fills the current level's periodic ghosts, fringes and holes.
    pub fn complete_level(&mut self) {
        self.overlap.set_holes(&mut self.now, 0.0);
        self.overlap.fill(&mut self.now);
        self.now.iter_mut().for_each(Field::wrap);
    }

    pub fn side_node(
        &mut self,
        level: Level,
        grid: usize,
        side: Side,
        node: Node,
    ) -> SideNode<'_, D> {
        let field = if level == Level::Now { &mut self.now[grid] } else { &mut self.next[grid] };
        SideNode {
            field,
            waves: self.waves,
            node,
            normal: self.grids[grid].metric(node).outward_normal(side),
        }
    }

    /// The state and the displacement, from a reading of each component of the current level.
    pub fn read(
        &self,
        grid: usize,
        value: impl Fn(&Field<D>, usize) -> f64,
    ) -> (State<f64, D>, [f64; D]) {
        let value = |component| value(&self.now[grid], component);
        (State::from_components(value), vector(|k| value(displacement_component::<D>(k))))
    }

    /// The kinetic and the elastic energy per volume, the spring's included.
    pub fn energy_densities(&self, grid: usize, node: Node) -> [f64; 2] {
        let (State { velocity, stress }, u) = self.read(grid, |field, c| field.get(node, c));
        let material = self.spec.material;
        // σ:ε = (σ:σ − λ (tr σ)²/(Dλ + 2μ)) / 2μ.
        let bulk = material.lambda / (D as f64 * material.lambda + 2.0 * material.mu);
        let work = (sum::<f64, D>(|i| dot(stress[i], stress[i])) - bulk * trace(stress).powi(2))
            / (2.0 * material.mu);
        [
            0.5 * material.density * dot(velocity, velocity),
            0.5 * (work + self.spec.spring * dot(u, u)),
        ]
    }

    /// A place where a level's velocity is not finite, or is above `limit`.
    pub fn find_speed_above(&self, level: Level, limit: f64) -> Option<[f64; D]> {
        let fields = if level == Level::Now { &self.now } else { &self.next };
        let is_sound = |value: &f64| value.abs() <= limit;
        self.grids.iter().zip(fields).find_map(|(grid, field)| {
            // Counting has no early exit, so it vectorises.
            let faults = |start| {
                (0..D)
                    .map(|k| field.row(start, k).iter().filter(|v| !is_sound(v)).count())
                    .sum::<usize>()
            };
            grid.layout.row_starts().find(|&start| faults(start) > 0)?;
            grid.layout
                .all()
                .find(|&node| !field.vector(node).iter().all(is_sound))
                .map(|node| grid.x.vector(node))
        })
    }

    /// A place where the current level is not finite.
    pub fn find_not_finite(&self) -> Option<[f64; D]> {
        self.overlap.find_not_finite(&self.grids, &self.now)
    }

    /// Sets a node's next displacement by the Lax-Wendroff formula, with the acceleration that its
    /// own velocities show. `earlier` is its velocity a time `age` before the current level.
    pub fn integrate_velocity(
        &mut self,
        grid: usize,
        node: Node,
        earlier: [f64; D],
        age: f64,
        dt: f64,
    ) {
        boundary::integrate_velocity(
            &self.now[grid],
            &mut self.next[grid],
            node,
            earlier,
            [age, dt],
        );
    }

    pub fn next_velocity(&self, grid: usize, node: Node) -> [f64; D] {
        self.next[grid].vector(node)
    }

    /// The change of the velocity from the current level to the next.
    pub fn velocity_change(&self, grid: usize, node: Node) -> [f64; D] {
        minus(self.next[grid].vector(node), self.now[grid].vector(node))
    }

    pub fn stored(&mut self, name: &str) -> Vec<Stored<'_, D>> {
        Stored::fields(name, Role::Solid, &mut self.now)
    }
}
