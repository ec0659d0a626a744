//! The solid's two time levels, its initial data and its step.

use super::boundary::Sides;
use super::godunov::{FullStep, HalfStep, Inputs};
use super::relaxation;
use super::state::{State, Waves, displacement_component};
use crate::grid::overlap::{Fringe, Overlap, OverlapError};
use crate::grid::tensor::{matrix, norm, sum, vector};
use crate::grid::{Extrapolation, Field, Geometry, Node, Side, sweep};
use crate::parallel::Places;
use crate::problem::{Material, SolidSpec, VectorData};
use crate::solid::SurfacePoint;

/// A side that the fluid wets.
pub(super) struct WetSide<const D: usize> {
    pub grid: usize,
    pub side: Side,
    /// This rank's nodes, and their places among the points of the whole side.
    pub nodes: Vec<Node>,
    pub places: Places,
    pub points: Vec<SurfacePoint<D>>,
}

impl<const D: usize> WetSide<D> {
    /// This rank's nodes, each with its point and its entry in a list of the whole side.
    #[inline]
    pub fn own<'a, T>(
        &'a self,
        list: &'a [T],
    ) -> impl Iterator<Item = (Node, &'a SurfacePoint<D>, &'a T)> {
        self.nodes.iter().zip(&self.places.own).map(|(&node, &k)| (node, &self.points[k], &list[k]))
    }
}

pub(crate) struct ExplicitSolid<const D: usize> {
    pub(super) spec: SolidSpec<D>,
    pub(super) grids: Vec<Geometry<D>>,
    pub(super) overlap: Overlap<D>,
    /// The material as the waves see it; see [`SolidSpec::plate_stiffening`].
    pub(super) instantaneous: Material,
    pub(super) waves: Waves,
    /// Velocity, stress and displacement, at the current and at the next time level.
    pub(super) now: Vec<Field<D>>,
    pub(super) next: Vec<Field<D>>,
    pub(super) wetted: Vec<WetSide<D>>,
    /// Whether each grid takes the cheaper kernels.
    pub(super) is_cartesian: Vec<bool>,
    half: Vec<Field<D>>,
    relaxation: Vec<Field<D>>,
    force: Vec<Option<Field<D>>>,
    /// σ₀, laid out as a state; none if the body has no prestress.
    prestress: Vec<Field<D>>,
    /// The largest Σ_a c_p/h_a, plus the spring's frequency.
    pub(super) wave_rate: f64,
}

impl<const D: usize> ExplicitSolid<D> {
    pub fn new(spec: SolidSpec<D>, mut grids: Vec<Geometry<D>>) -> Result<Self, OverlapError> {
        let overlap = Overlap::new(&grids, spec.members(), Fringe::Double)?;
        let mut lines_per_length = 0.0_f64;
        for grid in &mut grids {
            // The half step also runs on the first ghost line.
            grid.extrapolate_metrics();
            let lines = |node| sum::<f64, D>(|a| norm(grid.metric(node).grad_r[a]));
            lines_per_length = grid.layout.all().map(lines).fold(lines_per_length, f64::max);
        }
        let lines_per_length = overlap.ranks().max(lines_per_length);
        let fields =
            |components| grids.iter().map(|grid| Field::new(grid.layout, components)).collect();
        let (Material { density, lambda, mu }, stiffening) = (spec.material, spec.stiffening);
        let instantaneous = Material { density, lambda: stiffening * lambda, mu: stiffening * mu };
        Ok(Self {
            overlap,
            wetted: Vec::new(),
            is_cartesian: grids.iter().map(Geometry::is_cartesian).collect(),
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
            relaxation: relaxation::shares(&spec, &grids),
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
            let nodes = field.layout.among_all();
            for (node, c) in
                nodes.flat_map(|node| (0..displacement_component::<D>(0)).map(move |c| (node, c)))
            {
                let change = noise() * if c < D { 1.0 } else { self.spec.material.p_impedance() };
                node.into_iter().for_each(|node| field.set(node, c, field.get(node, c) + change));
            }
        }
    }

    /// Computes the next level from the current one, which is at `time`.
    pub fn advance(&mut self, time: f64, dt: f64) {
        for index in 0..self.grids.len() {
            match self.is_cartesian[index] {
                true => self.advance_interior::<true>(index, time, dt),
                false => self.advance_interior::<false>(index, time, dt),
            }
        }
        self.on_sides(time + dt, dt, |sides, now, next| sides.impose(now, next));
        self.overlap.set_holes(&mut self.next, 0.0);
    }

    fn advance_interior<const CARTESIAN: bool>(&mut self, index: usize, time: f64, dt: f64) {
        let grid = &self.grids[index];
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
        sweep(HalfStep::<D, CARTESIAN>(inputs), &mut self.half[index], 1);
        sweep(
            FullStep::<D, CARTESIAN> {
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
    pub fn finish_step(&mut self, time: f64) {
        self.on_sides(time, 0.0, |sides, _, next| sides.close_corners(next));
        std::mem::swap(&mut self.now, &mut self.next);
        self.fill_level();
    }

    /// Fills the current level's periodic ghosts, fringes and holes.
    pub fn fill_level(&mut self) {
        self.overlap.set_holes(&mut self.now, 0.0);
        self.overlap.fill_nodes(&mut self.now);
        self.now.iter_mut().for_each(Field::wrap);
    }

    /// The state and the displacement, from a reading of each component of the current level.
    pub(super) fn read(
        &self,
        grid: usize,
        value: impl Fn(&Field<D>, usize) -> f64,
    ) -> (State<f64, D>, [f64; D]) {
        let value = |component| value(&self.now[grid], component);
        (State::from_components(value), vector(|k| value(displacement_component::<D>(k))))
    }

    /// A place where the next level's velocity is not finite, or is above `limit`.
    pub fn find_speed_above(&self, limit: f64) -> Option<[f64; D]> {
        let is_sound = |value: &f64| value.abs() <= limit;
        self.overlap.ranks().first(self.grids.iter().zip(&self.next).find_map(|(grid, field)| {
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
        }))
    }
}
