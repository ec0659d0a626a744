//! The fluid's values at points, its integrals, and its part of a snapshot.

use super::Fluid;
use super::boundary::SideKind;
use crate::grid::Field;
use crate::grid::overlap::Status;
use crate::grid::tensor::{add_scaled, dot, resized, scaled, trace};
use crate::problem::Stretch;
use crate::snapshot::{Block, Components, Gather, Medium};
use crate::solver::{Diagnostics, FluidSample, Moments, SideIntegrals};

/// The vorticity's components: one in the plane, and three in space.
const fn vorticity_components(dimension: usize) -> usize {
    dimension * (dimension - 1) / 2
}

impl<const D: usize> Fluid<D> {
    /// At a point of the present geometry.
    pub fn sample(&self, x: [f64; D]) -> Option<FluidSample> {
        let values = self.overlap.sample(&self.grids, x, |grid, stencil| {
            let [vx, vy, vz] = resized(stencil.vector(&self.velocity()[grid]));
            [vx, vy, vz, stencil.value(&self.pressure()[grid], 0)]
        })?;
        Some(FluidSample { velocity: values[..D].iter().copied().collect(), pressure: values[3] })
    }

    pub fn side_integrals(&self, stretch: Stretch) -> SideIntegrals {
        let (Stretch { grid, side, .. }, x) = (stretch, &self.grids[stretch.grid].geometry.x);
        let (v, p) = (&self.velocity()[grid], &self.pressure()[grid]);
        let (mut pressure_force, mut viscous_force, mut outflow) = ([0.0; D], [0.0; D], 0.0);
        let mut moments = Moments::default();
        let areas = self.overlap.side_weights(&self.grids, grid, side);
        let area = |node| areas[x.layout.side_ordinal(side, x.layout.index(node))];
        let nodes =
            self.grids[grid].along(stretch).iter().map(|boundary| (boundary, area(boundary.node)));
        for (boundary, area) in nodes.filter(|pair| pair.1 != 0.0) {
            let (normal, pressure) = (boundary.normal(), area * p.get(boundary.node, 0));
            let viscous = self.viscous_traction(v, boundary);
            pressure_force = add_scaled(pressure_force, pressure, normal);
            viscous_force = add_scaled(viscous_force, -area, viscous);
            outflow += area * dot(v.vector(boundary.node), normal);
            moments.add_area(x.vector(boundary.node), normal, area);
            moments.add_force(
                x.vector(boundary.node),
                add_scaled(scaled(normal, pressure), -area, viscous),
            );
        }
        let forces = pressure_force.iter_mut().chain(&mut viscous_force);
        x.layout.ranks.add_up(forces.chain([&mut outflow]).chain(moments.terms()));
        SideIntegrals { moments, ..SideIntegrals::new(pressure_force, viscous_force, outflow) }
    }

    /// Adds this rank's share of the fluid's diagnostics, and the whole net inflow.
    pub fn add_diagnostics(&self, total: &mut Diagnostics) {
        let volumes = self.overlap.volume_weights(&self.grids);
        for (index, (grid, v)) in self.grids.iter().zip(self.velocity()).enumerate() {
            let layout = v.layout;
            let nodes = layout.all().zip(self.overlap.statuses(index));
            for (node, &status) in nodes.filter(|pair| *pair.1 != Status::Hole) {
                let volume = volumes[index].get(node, 0);
                total.fluid_volume += volume;
                total.fluid_kinetic +=
                    0.5 * self.spec.density * volume * dot(v.vector(node), v.vector(node));
                if status == Status::Interior && layout.ends(layout.index(node)) == [0; D] {
                    let divergence =
                        trace(grid.geometry.metric(node).vector_gradient(v.view(), node));
                    total.max_divergence = total.max_divergence.max(divergence.abs());
                }
            }
            let open = self.spec.surfaces().filter(|(stretch, condition)| {
                stretch.grid == index
                    && SideKind::of(condition).is_some_and(|kind| kind != SideKind::Interface)
            });
            total.net_inflow -= open.map(|side| self.side_integrals(side.0).outflow).sum::<f64>();
        }
    }

    pub fn blocks(&self) -> Vec<Block> {
        let derivatives = self.divergence_and_vorticity();
        let block = |(index, derivatives): (usize, &Field<D>)| {
            let x = &self.grids[index].geometry.x;
            let gather = Gather::new(x.layout, &self.overlap, index);
            let count = vorticity_components(D);
            let vorticity =
                |node| (1..=count).map(|k| derivatives.get(node, k)).collect::<Components>();
            Block {
                name: self.spec.grids[index].grid.name.clone(),
                reference: gather.points(|node| self.reference(index).vector(node)),
                position: gather.points(|node| x.vector(node)),
                used: gather.used(),
                velocity: gather.values(D, |node| self.velocity()[index].vector(node)),
                medium: Medium::Fluid {
                    pressure: gather.scalars(|node| self.pressure()[index].get(node, 0)),
                    vorticity: gather.values(count, vorticity),
                    divergence: gather.scalars(|node| derivatives.get(node, 0)),
                },
                cells: gather.cells,
                piece: gather.piece,
            }
        };
        derivatives.iter().enumerate().map(block).collect()
    }

    fn divergence_and_vorticity(&self) -> Vec<Field<D>> {
        let count = vorticity_components(D);
        let mut fields: Vec<_> =
            self.velocity().iter().map(|v| Field::new(v.layout, 1 + count)).collect();
        for (index, field) in fields.iter_mut().enumerate() {
            for node in field.layout.all() {
                let gradient = self.velocity_gradient(index, node);
                field.set(node, 0, trace(gradient));
                // In the plane, only the component along z is left.
                for (component, axis) in (3 - count..3).enumerate() {
                    let (a, b) = ((axis + 1) % 3, (axis + 2) % 3);
                    field.set(node, 1 + component, gradient[b][a] - gradient[a][b]);
                }
            }
            field.wrap();
        }
        self.overlap.fill(&mut fields);
        fields
    }
}
