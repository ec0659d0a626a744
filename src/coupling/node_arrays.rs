//! The arrays that a [`Coupling`] is given for one interface, kept from step to step.

use ndarray::Array2;

use crate::problem::{Coupling, FluidScales, Impedances, Trace};

/// One entry for each node that is free to move. A second index is the direction, the normal first.
pub(super) struct NodeArrays {
    /// Those nodes' indices along the interface.
    pub free: Vec<usize>,
    scales: Vec<FluidScales>,
    /// z_f, as it was last asked for.
    pub fluid_impedances: Vec<f64>,
    pub impedances: Array2<Impedances>,
    pub robin: Array2<f64>,
    pub fluid: Array2<Trace>,
    pub solid: Array2<Trace>,
}

impl NodeArrays {
    pub fn new<const D: usize>(free: Vec<usize>) -> Self {
        let (count, shape) = (free.len(), (free.len(), D));
        Self {
            free,
            scales: Vec::with_capacity(count),
            fluid_impedances: vec![0.0; count],
            impedances: Array2::from_elem(shape, Impedances { fluid: 0.0, solid: 0.0 }),
            robin: Array2::zeros(shape),
            fluid: Array2::default(shape),
            solid: Array2::default(shape),
        }
    }

    /// Asks the coupling for z_f, given the `scales` at a node with some index along the interface.
    pub fn find_fluid_impedances(
        &mut self,
        coupling: &dyn Coupling,
        scales: impl Fn(usize) -> FluidScales,
    ) {
        self.scales.clear();
        self.scales.extend(self.free.iter().map(|&index| scales(index)));
        coupling.fluid_impedance_all(&self.scales, &mut self.fluid_impedances);
    }
}
