//! Values at points, integrals, and the numbers that describe the discretisation.

use super::Simulation;
use super::interface::Meeting;
use crate::grid::Side;
use crate::grid::overlap::{Donor, Status};
use crate::grid::tensor::{along, dot, trace};
use crate::problem::Stepper;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FluidSample {
    pub velocity: [f64; 2],
    pub pressure: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SolidSample {
    pub displacement: [f64; 2],
    pub velocity: [f64; 2],
    /// xx, xy, yy.
    pub stress: [f64; 3],
}

/// The force of the fluid on a side, and the volume that leaves through the side in unit time.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct SideIntegrals {
    pub pressure_force: [f64; 2],
    pub viscous_force: [f64; 2],
    pub outflow: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Diagnostics {
    pub fluid_kinetic: f64,
    pub solid_kinetic: f64,
    /// The springs' energy included.
    pub solid_elastic: f64,
    /// Off the sides, where the conditions hold it at zero.
    pub max_divergence: f64,
    pub fluid_volume: f64,
    /// Through every side but the interfaces.
    pub net_inflow: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Numbers {
    /// Never [`Stepper::Auto`].
    pub stepper: Stepper,
    /// νΔt/h² for the least spacing; zero without a fluid.
    pub viscous_cfl: f64,
    /// The step that the run would settle at with the present flow. The first ones may be shorter.
    pub settled_dt: f64,
    pub interfaces: Vec<InterfaceNumbers>,
}

/// At the node of an interface where the normal spacing is least.
#[derive(Clone, Copy, Debug)]
pub(crate) struct InterfaceNumbers {
    pub solid: usize,
    pub z_f: f64,
    pub z_p: f64,
    pub z_s: f64,
    pub normal_spacing: f64,
    pub tangential_spacing: f64,
}

impl Simulation {
    /// At a point of the present geometry.
    pub(crate) fn sample_fluid(&self, x: [f64; 2]) -> Option<FluidSample> {
        let fluid = self.0.fluid.as_ref()?;
        let Donor { grid, stencil, .. } = fluid.overlap.locate(&fluid.grids, x)?;
        Some(FluidSample {
            velocity: stencil.vector(&fluid.velocity()[grid]),
            pressure: stencil.value(&fluid.pressure()[grid], 0),
        })
    }

    /// At a point of the undeformed geometry.
    pub(crate) fn sample_solid(&self, x: [f64; 2]) -> Option<SolidSample> {
        self.0.solids.iter().find_map(|solid| {
            let Donor { grid, stencil, .. } = solid.overlap.locate(&solid.grids, x)?;
            let (state, displacement) =
                solid.read(grid, |field, component| stencil.value(field, component));
            let [[xx, xy], [_, yy]] = state.stress;
            Some(SolidSample { displacement, velocity: state.velocity, stress: [xx, xy, yy] })
        })
    }

    pub(crate) fn side_integrals(&self, grid: usize, side: Side) -> SideIntegrals {
        let mut total = SideIntegrals::default();
        let Some(fluid) = &self.0.fluid else { return total };
        let (v, p) = (&fluid.velocity()[grid], &fluid.pressure()[grid]);
        let faces = &fluid.grids[grid].sides[side.index()];
        if faces.is_empty() {
            return total;
        }
        let areas = fluid.overlap.side_weights(&fluid.grids, grid, side);
        for (face, area) in faces.iter().zip(areas).filter(|pair| pair.1 != 0.0) {
            total.pressure_force =
                along(total.pressure_force, area * p.get(face.node, 0), face.normal());
            total.viscous_force =
                along(total.viscous_force, -area, fluid.viscous_traction(v, face));
            total.outflow += area * dot(v.vector(face.node), face.normal());
        }
        total
    }

    pub(crate) fn diagnostics(&self) -> Diagnostics {
        let mut total = Diagnostics::default();
        for solid in &self.0.solids {
            for (index, volumes) in solid.overlap.volume_weights(&solid.grids).iter().enumerate() {
                for node in volumes.layout.all() {
                    let [kinetic, elastic] = solid.energy_densities(index, node);
                    let volume = volumes.get(node, 0);
                    total.solid_kinetic += volume * kinetic;
                    total.solid_elastic += volume * elastic;
                }
            }
        }
        let Some(fluid) = &self.0.fluid else { return total };
        let volumes = fluid.overlap.volume_weights(&fluid.grids);
        for (index, (grid, v)) in fluid.grids.iter().zip(fluid.velocity()).enumerate() {
            let (grid, layout) = (&grid.geometry, v.layout);
            for (node, &status) in layout
                .all()
                .zip(fluid.overlap.statuses(index))
                .filter(|pair| *pair.1 != Status::Hole)
            {
                let volume = volumes[index].get(node, 0);
                total.fluid_volume += volume;
                total.fluid_kinetic +=
                    0.5 * fluid.spec.density * volume * dot(v.vector(node), v.vector(node));
                if status == Status::Interior && layout.ends(layout.index(node)) == [0; 2] {
                    let divergence = trace(grid.metric(node).vector_gradient(v.view(), node));
                    total.max_divergence = total.max_divergence.max(divergence.abs());
                }
            }
            let is_interface = |side| {
                self.0
                    .interfaces
                    .iter()
                    .any(|i| (i.spec.fluid_grid, i.spec.fluid_side) == (index, side))
            };
            let open = Side::all::<2>().filter(|&side| !is_interface(side));
            total.net_inflow -=
                open.map(|side| self.side_integrals(index, side).outflow).sum::<f64>();
        }
        total
    }

    pub(crate) fn numbers(&self) -> Numbers {
        let coupled = &self.0;
        let limits = coupled.control.expected_limits(coupled.advection_rate, self.end_time());
        let dt = coupled.clock.settled_step(limits);
        let mut numbers = Numbers {
            stepper: coupled.stepper(dt),
            viscous_cfl: 0.0,
            settled_dt: dt,
            interfaces: Vec::new(),
        };
        let Some(fluid) = &coupled.fluid else { return numbers };
        numbers.viscous_cfl = fluid.viscous_cfl(dt);
        for interface in &coupled.interfaces {
            let spec = &interface.spec;
            let Some(face) =
                interface.faces(fluid).iter().min_by(|a, b| a.spacing.total_cmp(&b.spacing))
            else {
                continue;
            };
            let meeting = Meeting::new(&*coupled.coupling, fluid, &coupled.solids[spec.solid], dt);
            let [normal, shear] = meeting.impedances(face.spacing, 1.0);
            numbers.interfaces.push(InterfaceNumbers {
                solid: spec.solid,
                z_f: normal.fluid,
                z_p: normal.solid,
                z_s: shear.solid,
                normal_spacing: face.spacing,
                tangential_spacing: face.area(),
            });
        }
        numbers
    }
}
