//! What a scheme on triangles measures for the watch on its health.

use std::collections::{HashMap, HashSet};

use ndarray::s;

use super::Triangles;
use crate::grid::tensor::{add_scaled, dot, minus, norm, scaled, times, trace};
use crate::linalg::Vector;
use crate::mesh::Facet;
use crate::mesh::element::{Barycentric, Cell, on_side};
use crate::mesh::plane::{Point, turned};
use crate::mesh::space::pair;
use crate::problem::Surface;
use crate::problem::{FluidSide, Law, SolidSide};
use crate::rivals::solution::Solution;
use crate::solver::health::{Budget, Deformation, Flows, Swept, WallPoint, WallSums, Watched};

/// Integrals over triangles take one point, which is second order.
const CENTRE: Barycentric = [1.0 / 3.0; 3];

/// A side's length times its outward normal.
fn area(cell: &Cell, side: usize) -> Point {
    turned(minus(cell.corners[side], cell.corners[(side + 1) % 3]))
}

impl Triangles {
    fn fluid_cell(&self, triangle: usize) -> Cell {
        self.forms.moved_cell(triangle, &self.now.shift)
    }

    /// The cells between two vertices: one, or two for quadratic elements.
    fn degree(&self, facet: &Facet) -> usize {
        self.forms.velocity.facet_nodes(facet).count() - 1
    }

    /// The nodes of a facet with their shares of its present area, by the trapezoidal rule or Simpson's.
    fn facet_rule(&self, facet: &Facet) -> impl Iterator<Item = (usize, f64, Point)> {
        let area = area(&self.fluid_cell(facet.triangle), facet.side);
        let weights = if self.degree(facet) == 1 { [0.5, 0.5, 0.0] } else { [1.0, 1.0, 4.0] };
        let total: f64 = weights.iter().sum();
        let nodes = self.forms.velocity.facet_nodes(facet).zip(weights);
        nodes.map(move |((index, _), weight)| (index, weight / total, area))
    }

    /// The flow of a `field` out through a facet.
    fn outflow(&self, facet: &Facet, field: &Vector) -> f64 {
        self.facet_rule(facet).map(|(i, weight, area)| weight * dot(pair(field, i), area)).sum()
    }

    /// The volume that the mass source adds to a cell in unit time.
    fn source(&self, cell: &Cell) -> f64 {
        let source = self.forms.model.fluid.mass_source.as_ref();
        source.map_or(0.0, |source| cell.area * source(cell.point(CENTRE), self.step.time))
    }

    /// The power ∫ (f·v + (p + ½ρv²) s) + ∮ (σn·v − ½ρv² v·n), whose ½ρv² is that of advection.
    fn add_fluid(&self, budget: &mut Budget) {
        let (model, time) = (&self.forms.model, self.step.time);
        let half_density = 0.5 * model.fluid.density;
        let carried = |v: Point| if model.linearised { 0.0 } else { half_density * dot(v, v) };
        for cell in model.mesh.fluid_triangles().map(|triangle| self.fluid_cell(triangle)) {
            let fluid = self.fluid_in(cell.triangle, CENTRE);
            let (x, v) = (fluid.position, fluid.velocity);
            budget.speed = budget.speed.max(norm(v));
            budget.pressure = budget.pressure.max(fluid.pressure.abs());
            budget.note_density(half_density * dot(v, v), || x);
            budget.add_power((fluid.pressure + carried(v)) * self.source(&cell));
            if let Some(force) = &model.fluid.force {
                budget.add_power(cell.area * dot(force(x, time), v));
            }
        }
        for (facet, _) in model.fluid_sides() {
            let cell = self.fluid_cell(facet.triangle);
            let normal = cell.normal(facet.side);
            for (at, weight) in cell.side_quadrature(facet.side) {
                let v = self.forms.velocity.vector_at(&self.now.flow, &cell, at).0;
                let traction = times(self.forms.fluid_stress(&self.now.flow, &cell, at), normal);
                budget.add_power(weight * dot(add_scaled(traction, -carried(v), normal), v));
            }
        }
    }

    fn solid_velocity(&self, cell: &Cell, at: Barycentric) -> Point {
        self.forms.velocity.vector_at(&self.now.velocity, cell, at).0
    }

    /// The power of the solids' body forces.
    fn add_solids(&self, budget: &mut Budget) {
        let (forms, time) = (&self.forms, self.step.time);
        for cell in &self.scheme.solid().cells {
            let (body, x, v) =
                (forms.body(cell), cell.point(CENTRE), self.solid_velocity(cell, CENTRE));
            budget.note_density(0.5 * body.material.density * dot(v, v), || x);
            if let Some(force) = &body.force {
                budget.add_power(cell.area * dot(force(x, time), v));
            }
        }
    }

    /// The power of the tractions and the moving supports, and of the interfaces' `loads` if wanted.
    fn add_solid_sides(&self, budget: &mut Budget, loads: bool) {
        let (Self { forms, now, .. }, time) = (self, self.step.time);
        let mesh = &forms.model.mesh;
        for facet in mesh.facets.iter().filter(|facet| !mesh.is_fluid(facet.triangle)) {
            let Some(boundary) = facet.label.map(|label| &forms.model.boundaries[label]) else {
                continue;
            };
            let load = boundary.load.as_ref().filter(|_| loads);
            let has_data = matches!(
                boundary.solid,
                Some(
                    SolidSide::Traction(Some(_))
                        | SolidSide::Displacement(Some(_))
                        | SolidSide::Follower { .. }
                )
            );
            if load.is_none() && !has_data {
                continue;
            }
            let cell = forms.cell(facet.triangle);
            let normal = cell.normal(facet.side);
            for (at, weight) in cell.side_quadrature(facet.side) {
                let traction = match (load, &boundary.solid) {
                    (Some(load), _) => load(cell.point(at), normal, time),
                    (_, Some(SolidSide::Traction(Some(data)))) => data(cell.point(at), time),
                    _ => times(forms.solid_stress(&now.displacement, &cell, at), normal),
                };
                budget.add_power(weight * dot(traction, self.solid_velocity(&cell, at)));
            }
        }
    }
}

impl Watched for Triangles {
    /// An interface moves with the solid, which a partitioned scheme's fluid need not follow.
    fn flows(&self) -> Flows {
        let (model, mut flows) = (&self.forms.model, Flows::default());
        let mut sides = Budget::default();
        self.add_solid_sides(&mut sides, false);
        flows.power = sides.power;
        for (facet, side) in model.fluid_sides() {
            if !matches!(side, FluidSide::Velocity(None) | FluidSide::Symmetry) {
                let inflow = -self.outflow(facet, &self.now.flow);
                let (cell, at) = (self.fluid_cell(facet.triangle), on_side(facet.side, 0.5));
                flows.add_inflow(inflow);
                flows.power += inflow * self.forms.pressure.scalar_at(&self.now.flow, &cell, at);
            }
        }
        for (index, weight, area) in model.mesh.interface().flat_map(|facet| self.facet_rule(facet))
        {
            flows.add_interface(pair(&self.now.velocity, index), scaled(area, weight));
        }
        for triangle in
            model.mesh.fluid_triangles().take_while(|_| model.fluid.mass_source.is_some())
        {
            flows.add_inflow(self.source(&self.fluid_cell(triangle)));
        }
        let components = self.now.flow.slice(s![..self.forms.velocity.end]);
        flows.speeds[1] =
            components.fold(0.0, |most, v| if v.abs() > most { v.abs() } else { most });
        flows
    }

    fn swept(&self) -> Swept {
        let mut swept = Swept::default();
        for facet in self.forms.model.mesh.interface() {
            let undeformed = area(&self.forms.cell(facet.triangle), facet.side);
            for (index, weight, area) in self.facet_rule(facet) {
                let mean = scaled(add_scaled(undeformed, 1.0, area), 0.5 * weight);
                swept.add(pair(&self.now.displacement, index), mean);
            }
        }
        swept
    }

    fn leak(&self) -> Option<crate::snapshot::Components> {
        let mesh = &self.forms.model.mesh;
        let inside = mesh.fluid_triangles().map(|triangle| {
            let (cell, fluid) = (self.fluid_cell(triangle), self.fluid_in(triangle, CENTRE));
            (cell.area * trace(fluid.gradient) - self.source(&cell), fluid.position)
        });
        let through = mesh.interface().map(|facet| {
            let flow =
                self.outflow(facet, &self.now.flow) - self.outflow(facet, &self.now.velocity);
            (flow, self.fluid_cell(facet.triangle).point(on_side(facet.side, 0.5)))
        });
        inside
            .chain(through)
            .max_by(|a, b| a.0.abs().total_cmp(&b.0.abs()))
            .map(|leak| leak.1.into())
    }

    fn budget(&self, _: f64) -> Budget {
        let mut budget = Budget::of(self.diagnostics());
        self.add_fluid(&mut budget);
        self.add_solids(&mut budget);
        self.add_solid_sides(&mut budget, true);
        budget
    }

    fn deformation(&self, body: usize) -> Deformation {
        let (forms, mut deformation) = (&self.forms, Deformation::default());
        let is_linear = forms.model.solids[body].law == Law::Linear;
        for (triangle, _) in
            forms.model.mesh.solid_triangles().filter(|own| own.1 == body && is_linear)
        {
            let cell = forms.cell(triangle);
            let gradient = forms.velocity.vector_at(&self.now.displacement, &cell, CENTRE).1;
            deformation.add(cell.point(CENTRE), cell.area, gradient);
        }
        deformation
    }

    fn wall(&self, surface: Surface) -> WallSums {
        let (model, label, mut sums) =
            (&self.forms.model, crate::rivals::model::label(surface), WallSums::default());
        let is_wall =
            |own: usize| matches!(model.boundaries[own].fluid, Some(FluidSide::Velocity(_)));
        let sticks = |facet: &&Facet| facet.label.is_some_and(is_wall) || facet.across.is_some();
        let facets = || model.mesh.fluid_facets().filter(|f| model.is_on(f, label)).filter(sticks);
        let normal = |facet: &Facet| self.fluid_cell(facet.triangle).normal(facet.side);
        let ends = |facet: &Facet| model.mesh.ends(facet.triangle, facet.side);
        let arriving: HashMap<_, _> =
            facets().map(|facet| (ends(facet)[1], normal(facet))).collect();
        let leaving: HashSet<_> = facets().map(|facet| ends(facet)[0]).collect();
        // The shear at the end of a wall may be singular, which no mesh resolves.
        for facet in facets().filter(|facet| leaving.contains(&ends(facet)[1])) {
            let Some(&before) = arriving.get(&ends(facet)[0]) else { continue };
            let (cell, middle) = (self.fluid_cell(facet.triangle), on_side(facet.side, 0.5));
            let (normal, length) = (normal(facet), cell.length(facet.side));
            let traction = times(self.forms.fluid_stress(&self.now.flow, &cell, middle), normal);
            sums.add(WallPoint {
                place: cell.point(middle).into(),
                length,
                spacing: 2.0 * cell.area / length / self.degree(facet) as f64,
                shear_rate: dot(traction, turned(normal)).abs() / model.fluid.viscosity,
                sensitivity: 1.0,
                turn: WallPoint::angle(before, normal),
            });
        }
        sums
    }
}
