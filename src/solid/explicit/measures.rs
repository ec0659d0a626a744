//! What can be read off the explicit solid's current level. What is added to a sum is this rank's share.

use super::levels::ExplicitSolid;
use super::state::{State, displacement_component};
use crate::grid::overlap::Status;
use crate::grid::tensor::{add_scaled, dot, times, vector};
use crate::grid::{Node, Side};
use crate::problem::SurfaceLoad;
use crate::snapshot::{Block, Components, Gather, Medium};
use crate::solver::health::{ALL_NODES, Budget, Deformation, for_each_node};
use crate::solver::{Diagnostics, SolidSample};

impl<const D: usize> ExplicitSolid<D> {
    fn at(&self, grid: usize, node: Node) -> (State<f64, D>, [f64; D]) {
        self.read(grid, |field, component| field.get(node, component))
    }

    pub(super) fn interpolate(&self, x: [f64; D]) -> Option<SolidSample> {
        let values: [f64; displacement_component::<3>(3)] =
            self.overlap.sample(&self.grids, x, |grid, stencil| {
                let field = &self.now[grid];
                std::array::from_fn(|c| {
                    if c < field.components() { stencil.value(field, c) } else { 0.0 }
                })
            })?;
        let state = State::<f64, D>::from_components(|c| values[c]);
        let displacement: [f64; D] = vector(|k| values[displacement_component::<D>(k)]);
        Some(SolidSample {
            displacement: displacement.into(),
            velocity: state.velocity.into(),
            stress: Components::of_symmetric(state.stress),
        })
    }

    pub(super) fn block(&self, body: usize, grid: usize) -> Block {
        let (x, at) = (&self.grids[grid].x, |node| self.at(grid, node));
        let gather = Gather::new(x.layout, &self.overlap, grid);
        Block {
            name: self.spec.grids[grid].grid.name.clone(),
            reference: gather.points(|node| x.vector(node)),
            position: gather.points(|node| add_scaled(x.vector(node), 1.0, at(node).1)),
            used: gather.used(),
            velocity: gather.values(D, |node| at(node).0.velocity),
            medium: Medium::Solid {
                body,
                displacement: gather.values(D, |node| at(node).1),
                stress: gather
                    .values(D * (D + 1) / 2, |node| Components::of_symmetric(at(node).0.stress)),
            },
            cells: gather.cells,
            piece: gather.piece,
        }
    }

    /// The kinetic and the elastic energy per volume, the spring's included.
    pub(super) fn energy_densities(&self, grid: usize, node: Node) -> [f64; 2] {
        let (State { velocity, stress }, u) = self.at(grid, node);
        let material = self.spec.material;
        [
            0.5 * material.density * dot(velocity, velocity),
            material.energy_density(stress) + 0.5 * (self.spec.spring * dot(u, u)),
        ]
    }

    pub(super) fn integrate_energies(&self, total: &mut Diagnostics) {
        for (grid, volumes) in self.overlap.volume_weights(&self.grids).iter().enumerate() {
            for node in volumes.layout.all() {
                let ([kinetic, elastic], volume) =
                    (self.energy_densities(grid, node), volumes.get(node, 0));
                total.solid_kinetic += volume * kinetic;
                total.solid_elastic += volume * elastic;
            }
        }
    }

    /// Adds the kinetic and elastic energy, and the power ∫ f·v.
    pub(super) fn estimate_budget(&self, budget: &mut Budget, time: f64) {
        for (grid, geometry) in self.grids.iter().enumerate() {
            for_each_node(geometry, self.overlap.statuses(grid), ALL_NODES, |node, volume| {
                let [kinetic, elastic] = self.energy_densities(grid, node);
                budget.solid_energy += volume * (kinetic + elastic);
                budget.note_density(kinetic + elastic, || geometry.x.vector(node));
                if let Some(force) = &self.spec.force {
                    let velocity = self.now[grid].vector(node);
                    budget.add_power(volume * dot(force(geometry.x.vector(node), time), velocity));
                }
            });
        }
    }

    /// Adds the power of a `load` on a side, or else of the traction σn there.
    pub(super) fn add_power(
        &self,
        budget: &mut Budget,
        grid: usize,
        side: Side,
        load: Option<&SurfaceLoad<D>>,
        time: f64,
    ) {
        let geometry = &self.grids[grid];
        let is_solved = |&node: &Node| self.overlap.status(grid, node) == Status::Interior;
        for node in geometry.layout.side(side).filter(is_solved) {
            let (state, normal) =
                (self.at(grid, node).0, geometry.metric(node).outward_normal(side));
            let traction = load.map_or(times(state.stress, normal), |load| {
                load(geometry.x.vector(node), normal, time)
            });
            budget.add_power(geometry.area_weight(node, side) * dot(traction, state.velocity));
        }
    }

    pub(super) fn estimate_deformation(&self) -> Deformation {
        let mut deformation = Deformation::default();
        for (grid, geometry) in self.grids.iter().enumerate() {
            // A mean needs no more than every other line.
            for_each_node(geometry, self.overlap.statuses(grid), [1, 2], |node, volume| {
                let slopes: [_; D] = std::array::from_fn(|axis| {
                    let [back, ahead] = [-1, 1].map(|by| geometry.layout.shift(node, axis, by));
                    self.read(grid, |field, c| 0.5 * (field.get(ahead, c) - field.get(back, c))).1
                });
                let row = |k: usize| geometry.metric(node).gradient(vector(|axis| slopes[axis][k]));
                deformation.add(geometry.x.vector(node), volume, std::array::from_fn(row));
            });
        }
        deformation.of_all(self.overlap.ranks())
    }
}
