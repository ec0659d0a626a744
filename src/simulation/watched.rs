//! What the finite-difference solver measures for the watch. On one rank none of it allocates.

use super::coupled::Coupled;
use crate::problem::{FluidSide, Surface};
use crate::snapshot::Components;
use crate::solver::health::{Budget, Deformation, Divergence, Flows, Swept, WallSums, Watched};

impl<const D: usize> Watched for Coupled<D> {
    fn flows(&self) -> Flows {
        let (mut flows, mut sides) = (Flows::default(), Budget::default());
        self.counted_solids()
            .for_each(|(_, solid)| solid.add_side_power(&mut sides, self.clock.time));
        flows.power = sides.power;
        let Some(fluid) = &self.fluid else { return flows.of_all(self.ranks) };
        fluid.add_inflows(&mut flows);
        for spec in self.interfaces.iter().map(|interface| &interface.spec) {
            fluid.add_interface_flow(&mut flows, spec.fluid);
        }
        flows.speeds[1] = self.advection_rate;
        flows.of_all(self.ranks)
    }

    fn swept(&self) -> Swept {
        let mut swept = Swept::default();
        let Some(fluid) = &self.fluid else { return swept };
        for interface in &self.interfaces {
            fluid.add_swept(&mut swept, interface.spec.fluid, &interface.whole_displacement());
        }
        swept.of_all(self.ranks)
    }

    fn leak(&self) -> Option<Components> {
        self.fluid.as_ref()?.sources().1.map(Components::from)
    }

    fn divergence(&self) -> Option<Divergence> {
        self.fluid.as_ref()?.divergence(self.dt)
    }

    fn budget(&self, time: f64) -> Budget {
        let mut budget = Budget { courant: self.dt * self.limiting_rate(), ..Budget::default() };
        self.fluid.iter().for_each(|fluid| fluid.add_budget(&mut budget, time));
        self.counted_solids().for_each(|(_, solid)| {
            solid.add_budget(&mut budget, time);
            solid.add_side_power(&mut budget, time);
        });
        for interface in &self.interfaces {
            let solid = self.counted_solids().find(|solid| solid.0 == interface.spec.solid);
            if let Some((load, (_, solid))) = interface.spec.load.as_ref().zip(solid) {
                solid.add_load_power(&mut budget, interface.surface, load, time);
            }
        }
        budget.of_all(self.ranks)
    }

    fn deformation(&self, body: usize) -> Deformation {
        self.solids[body].deformation()
    }

    fn wall(&self, surface: Surface) -> WallSums {
        match (&self.fluid, surface) {
            (Some(fluid), Surface::Side(stretch)) => fluid.wall_sums(stretch),
            _ => WallSums::default(),
        }
    }
}

impl<const D: usize> Coupled<D> {
    /// The name and the surface of each closed curve or tube that bounds the fluid.
    pub(super) fn closed_walls(&self) -> Vec<(&str, Surface)> {
        let mut walls = Vec::new();
        let Some(fluid) = &self.fluid else { return walls };
        for (stretch, condition) in fluid.spec.surfaces() {
            let (part, closed) =
                (&fluid.spec.grids[stretch.grid], fluid.grids[stretch.grid].geometry.closed_axes());
            let mut specs = self.interfaces.iter().map(|interface| &interface.spec);
            let wetted = specs.find(|spec| spec.fluid == stretch);
            let name = wetted.map_or(&part.grid.name, |spec| &self.solids[spec.solid].spec().name);
            let is_closed = (0..D).any(|axis| axis != stretch.side.axis && closed[axis]);
            if is_closed && (wetted.is_some() || matches!(condition, FluidSide::Velocity(_))) {
                walls.push((name.as_str(), Surface::Side(stretch)));
            }
        }
        walls
    }
}
