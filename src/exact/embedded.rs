//! A solution in the plane as one in space, which is the same in every plane of z and may be turned.

use std::sync::Arc;

use super::{Elastic, Exact, ExactFluid, ExactSolid};
use crate::grid::tensor::{product, resized, times, transposed};
use crate::problem::VectorData;

impl Exact {
    /// For linear `solids`, and a solution that needs no force. Plane strain gives σ_zz.
    pub fn embedded(self, solids: &[Elastic], turn: [[f64; 3]; 3]) -> Exact<3> {
        let plane = move |x: [f64; 3]| resized(times(transposed(turn), x));
        let vector = |field: VectorData<2>| -> VectorData<3> {
            Arc::new(move |x, t| times(turn, resized(field(plane(x), t))))
        };
        let fluid = self.fluid.map(|ExactFluid { velocity, pressure, .. }| ExactFluid {
            velocity: vector(velocity),
            pressure: Arc::new(move |x, t| pressure(plane(x), t)),
            force: None,
        });
        let solid = |(solid, Elastic { material, .. }): (ExactSolid, &Elastic)| {
            let poisson = 0.5 * material.lambda / (material.lambda + material.mu);
            let stress = move |x, t| {
                let [[xx, xy], [_, yy]] = (solid.stress)(plane(x), t);
                let upright = [[xx, xy, 0.0], [xy, yy, 0.0], [0.0, 0.0, poisson * (xx + yy)]];
                product(product(turn, upright), transposed(turn))
            };
            let [displacement, velocity] = [solid.displacement, solid.velocity].map(vector);
            ExactSolid { displacement, velocity, stress: Arc::new(stress), force: None, load: None }
        };
        let solids = self.solids.into_iter().zip(solids).map(solid).collect();
        Exact { fluid, solids, floating_pressure: self.floating_pressure }
    }
}
