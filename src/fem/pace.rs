//! How fast the data vary, with those that only these schemes take.

use super::mesh::Region;
use super::model::{Additions, Boundary, Domain};
use super::plane::Point;
use crate::problem::{FluidSide, Problem, ScalarData, SolidSide, VectorData};
use crate::simulation::{Pace, Stride};

impl Additions {
    /// Follows the problem's data on its grids, or else on the mesh, and the mass source.
    pub fn pace(&self, problem: &Problem<2>, stride: Stride) -> Pace {
        let mut pace = Pace::new(problem, stride);
        for part in problem.fluid.iter().flat_map(|fluid| &fluid.grids) {
            let [nx, ny] = part.grid.cells;
            let nodes = (0..ny).flat_map(|j| (0..nx).map(move |i| [i, j]));
            let places: Vec<_> = nodes.map(|node| part.grid.point(node)).collect();
            watch_scalar(&mut pace, &self.mass_source, &places);
        }
        let Some(Domain { mesh, regions, boundaries }) = &self.domain else { return pace };
        for ((_, triangles), region) in mesh.regions.iter().zip(regions) {
            let places: Vec<_> = triangles.iter().map(|corners| mesh.points[corners[0]]).collect();
            match (region, &problem.fluid) {
                (&Region::Solid(body), _) => watch(&mut pace, &problem.solids[body].force, &places),
                (Region::Fluid, fluid) => {
                    fluid.iter().for_each(|fluid| watch(&mut pace, &fluid.force, &places));
                    watch_scalar(&mut pace, &self.mass_source, &places);
                }
            }
        }
        for ((_, edges), boundary) in mesh.boundaries.iter().zip(boundaries) {
            let places: Vec<_> = edges.iter().map(|ends| mesh.points[ends[0]]).collect();
            watch_boundary(&mut pace, boundary, &places);
        }
        pace
    }
}

fn watch_boundary(pace: &mut Pace, Boundary { fluid, solid, load }: &Boundary, places: &[Point]) {
    if let Some(FluidSide::Velocity(velocity) | FluidSide::Pressure { velocity, .. }) = fluid {
        watch(pace, velocity, places);
    }
    if let Some(FluidSide::Outflow { pressure } | FluidSide::Pressure { pressure, .. }) = fluid {
        watch_scalar(pace, pressure, places);
    }
    if let Some(SolidSide::Displacement(data) | SolidSide::Traction(data)) = solid {
        watch(pace, data, places);
    }
    if let Some(load) = load.clone() {
        // Any normal shows how fast a load varies.
        pace.watch(move |x, t| load(x, [0.6, 0.8], t), places);
    }
}

fn watch(pace: &mut Pace, data: &Option<VectorData<2>>, places: &[Point]) {
    if let Some(data) = data.clone() {
        pace.watch(move |x, t| data(x, t), places);
    }
}

fn watch_scalar(pace: &mut Pace, data: &Option<ScalarData<2>>, places: &[Point]) {
    if let Some(data) = data.clone() {
        pace.watch(move |x, t| [data(x, t)], places);
    }
}
