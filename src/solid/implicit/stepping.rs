//! The implicit solid as the time step sees it.

use super::body::{ImplicitSolid, TimeLevel};
use super::element::Element;
use super::measures::Densities;
use crate::grid::stored::{StateRole, Stored};
use crate::grid::tensor::dot;
use crate::problem::{SolidSpec, SurfaceLoad};
use crate::snapshot::Block;
use crate::solid::body::stored_levels;
use crate::solid::surface::{WetSurface, row_times};
use crate::solid::{Admittance, Level, Solid, SolidFault, SurfacePoint, SurfaceTrace, Wetting};
use crate::solver::health::{Budget, Deformation};
use crate::solver::{Diagnostics, SolidSample};

impl<const D: usize> Solid<D> for ImplicitSolid<D> {
    fn spec(&self) -> &SolidSpec<D> {
        &self.form.spec
    }

    fn nodes(&self) -> usize {
        self.form.shape.mesh.points.len()
    }

    fn limiting_rate(&self) -> f64 {
        0.0
    }

    fn resolving_rate(&self) -> Option<f64> {
        let spec = &self.form.spec;
        let on_grids =
            self.shown.grids.iter().map(|grid| grid.inverse_square_spacing).reduce(f64::max);
        // Σ 1/h², where an element has two cells along each axis.
        let of_element = |element: &Element<D>| {
            let size: f64 = element.points.iter().map(|point| point.weight).sum();
            4.0 * D as f64 / if D == 2 { size } else { size.cbrt().powi(2) }
        };
        let finest = on_grids
            .unwrap_or_else(|| self.form.elements.iter().map(of_element).fold(0.0, f64::max));
        let waves = spec.material.s_speed() * finest.sqrt();
        (!spec.is_static).then(|| waves + (spec.spring / spec.material.density).sqrt())
    }

    fn second_derivative(&self) -> [f64; 2] {
        if self.form.spec.is_static || !self.surfaces.is_empty() {
            [0.0; 2]
        } else {
            self.velocity_curvature()
        }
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
        let surface = WetSurface::new(&self.form.spec, &self.form.shape, wetting);
        self.matrices.iter_mut().for_each(|matrix| matrix.add_points(surface.points.len()));
        self.surfaces.push(surface);
        self.surfaces.len() - 1
    }

    fn points(&self, surface: usize) -> &[SurfacePoint<D>] {
        &self.surfaces[surface].points
    }

    fn trace(&self, surface: usize, level: Level, out: &mut [SurfaceTrace<D>]) {
        let (surface, level) =
            (&self.surfaces[surface], &self.levels[usize::from(level == Level::Now)]);
        for (point, out) in out.iter_mut().enumerate() {
            *out = SurfaceTrace {
                displacement: row_times(&surface.values, point, &level.displacement),
                velocity: surface.velocity(point, &level.velocity),
                traction: [0.0; D],
            };
        }
    }

    fn admittance(&mut self) -> Option<&mut dyn Admittance<D>> {
        Some(self)
    }

    fn stored(&mut self, owner: &str) -> Vec<Stored<'_, D>> {
        let role = StateRole::Vectors { lines: self.form.shape.periodic_lines() };
        let levels = self.levels[1..].iter_mut().map(|level| {
            let TimeLevel { displacement, velocity, numbers } = level;
            let [displacement, velocity] = [displacement, velocity]
                .map(|field| field.as_slice_mut().expect("vectors are contiguous"));
            [displacement, velocity, numbers]
        });
        let matrices = self.matrices.iter_mut().zip(["velocity", "pressure"]);
        let matrices =
            matrices.flat_map(|(matrix, solve)| matrix.stored(&format!("{owner}/{solve}")));
        stored_levels(owner, role, levels).into_iter().chain(matrices).collect()
    }

    fn complete_level(&mut self) {}

    fn sample(&self, x: [f64; D]) -> Option<SolidSample> {
        self.shown.locate(&self.form.shape, x).map(|place| self.at(place))
    }

    fn blocks(&self, body: usize) -> Vec<Block> {
        self.shown.blocks((body, &self.form.spec.name, &self.form.shape), |place| self.at(place))
    }

    fn add_energies(&self, total: &mut Diagnostics) {
        self.for_each_point(|Densities { volume, energies: [kinetic, elastic], .. }| {
            total.solid_kinetic += volume * kinetic;
            total.solid_elastic += volume * elastic;
        });
    }

    /// A static solid has no motion that could grow, so it stays out of the balance.
    fn add_budget(&self, budget: &mut Budget, time: f64) {
        if self.form.spec.is_static {
            return;
        }
        self.for_each_point(
            |Densities { position, volume, velocity, energies: [kinetic, elastic] }| {
                budget.solid_energy += volume * (kinetic + elastic);
                budget.note_density(kinetic + elastic, || position);
                if let Some(force) = &self.form.spec.force {
                    budget.add_power(volume * dot(force(position, time), velocity));
                }
            },
        );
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
        let (surface, now) = (&self.surfaces[surface], &self.levels[1]);
        surface.add_power(budget, (load, time), |index| surface.velocity(index, &now.velocity));
    }

    fn deformation(&self) -> Deformation {
        self.linear_range()
    }
}
