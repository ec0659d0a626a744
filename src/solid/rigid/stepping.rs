//! The rigid body as the time step sees it.

use super::freedoms::count;
use super::motion::{RigidBody, TimeLevel};
use crate::grid::stored::{StateRole, Stored};
use crate::grid::tensor::{dot, sum, times};
use crate::mesh::Place;
use crate::problem::{SolidSpec, SurfaceLoad};
use crate::snapshot::{Block, Components};
use crate::solid::body::stored_levels;
use crate::solid::surface::WetSurface;
use crate::solid::{Admittance, Level, Solid, SolidFault, SurfacePoint, SurfaceTrace, Wetting};
use crate::solver::health::{Budget, Deformation};
use crate::solver::{Diagnostics, SolidSample};

impl<const D: usize> RigidBody<D> {
    /// The kinetic energy, and that of the springs.
    fn energies(&self) -> [f64; 2] {
        let (now, springs) = (&self.levels[1], self.springs_and_dampers()[0]);
        let stored = sum::<f64, 6>(|k| springs[k] * now.position[k] * now.position[k]);
        [0.5 * dot(now.velocity, times(self.masses(now), now.velocity)), 0.5 * stored]
    }

    /// A rigid body's stress is not determined, and is shown as zero.
    fn at(&self, (element, xi): Place<D>) -> SolidSample {
        let x = self.shape.mesh.elements[element].shapes(xi).position;
        let SurfaceTrace { displacement, velocity, .. } = self.point(&self.levels[1], x);
        SolidSample {
            displacement: displacement.into(),
            velocity: velocity.into(),
            stress: Components::of_symmetric([[0.0; D]; D]),
        }
    }
}

impl<const D: usize> Solid<D> for RigidBody<D> {
    fn spec(&self) -> &SolidSpec<D> {
        &self.spec
    }

    fn nodes(&self) -> usize {
        self.surfaces.iter().map(|surface| surface.points.len()).sum()
    }

    fn limiting_rate(&self) -> f64 {
        0.0
    }

    /// The highest frequency on its springs, which the fluid's added mass can only lower.
    fn resolving_rate(&self) -> Option<f64> {
        let (springs, masses) = (self.springs_and_dampers()[0], self.masses(&self.levels[1]));
        let squares = (0..count(D)).map(|k| springs[k] / masses[k][k]);
        Some(squares.filter(|square| square.is_finite()).fold(0.0, f64::max).sqrt())
    }

    fn initialise(&mut self, time: f64, noise: &mut dyn FnMut() -> f64) -> Result<(), [f64; D]> {
        self.load(time, noise)
    }

    fn predict(&mut self, time: f64, dt: f64) -> Result<(), SolidFault<D>> {
        self.advance(time, dt)
    }

    fn commit(&mut self, _: f64) {
        self.levels.rotate_right(1);
    }

    fn wet(&mut self, wetting: Wetting<D>) -> usize {
        self.surfaces.push(WetSurface::new(&self.spec, &self.shape, wetting));
        self.surfaces.len() - 1
    }

    fn points(&self, surface: usize) -> &[SurfacePoint<D>] {
        &self.surfaces[surface].points
    }

    fn trace(&self, surface: usize, level: Level, out: &mut [SurfaceTrace<D>]) {
        let level = &self.levels[usize::from(level == Level::Now)];
        out.iter_mut()
            .zip(self.points(surface))
            .for_each(|(out, point)| *out = self.point(level, point.position));
    }

    fn admittance(&mut self) -> Option<&mut dyn Admittance<D>> {
        Some(self)
    }

    fn stored(&mut self, owner: &str) -> Vec<Stored<'_, D>> {
        let (mut levels, mut orientations) = (Vec::new(), Vec::new());
        for (age, TimeLevel { position, velocity, orientation, numbers }) in
            self.levels[1..].iter_mut().enumerate()
        {
            levels.push([&mut position[..count(D)], &mut velocity[..count(D)], numbers]);
            let name = format!("{owner}/orientation-{age}");
            orientations.extend(
                (D == 3).then(|| Stored::solver_list(name, orientation.as_flattened_mut())),
            );
        }
        stored_levels(owner, StateRole::Freedoms, levels.into_iter())
            .into_iter()
            .chain(orientations)
            .collect()
    }

    fn complete_level(&mut self) {}

    fn sample(&self, x: [f64; D]) -> Option<SolidSample> {
        self.shown.locate(&self.shape, x).map(|place| self.at(place))
    }

    fn blocks(&self, body: usize) -> Vec<Block> {
        self.shown.blocks((body, &self.spec.name, &self.shape), |place| self.at(place))
    }

    fn add_energies(&self, total: &mut Diagnostics) {
        let [kinetic, elastic] = self.energies();
        total.solid_kinetic += kinetic;
        total.solid_elastic += elastic;
    }

    fn add_budget(&self, budget: &mut Budget, time: f64) {
        let now = &self.levels[1];
        budget.solid_energy += self.energies().iter().sum::<f64>();
        budget.add_power(dot(self.body_force(Self::rotation(now), time), now.velocity));
    }

    fn add_side_power(&self, budget: &mut Budget, _: f64) {
        budget.add_power(self.levels[1].numbers[1]);
    }

    fn add_load_power(
        &self,
        budget: &mut Budget,
        surface: usize,
        load: &SurfaceLoad<D>,
        time: f64,
    ) {
        let surface = &self.surfaces[surface];
        let velocity =
            |index: usize| self.point(&self.levels[1], surface.points[index].position).velocity;
        surface.add_power(budget, (load, time), velocity);
    }

    fn deformation(&self) -> Deformation {
        Deformation::default()
    }
}
