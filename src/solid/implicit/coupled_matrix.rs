//! The matrix ∂R/∂u + rate Wᵀ K W of one of the fluid's solves, and its factors.
//!
//! A linear solid keeps them while the fluid's dashpots K change little. The load always has the
//! present dashpots, so the next pass corrects what the old ones leave.

use crate::grid::stored::Stored;
use crate::grid::tensor::{contract, matrix};
use crate::linalg::{Entries, Factor, Sparse};
use crate::problem::CoupledSolve;
use crate::solid::surface::WetSurface;

type Dashpot<const D: usize> = [[f64; D]; D];

/// The share by which a dashpot may change before the factors are renewed. A pass leaves that share
/// of the error in its guess, which is about what its linear solves leave.
const GREATEST_CHANGE: f64 = 0.01;
/// In space the factors cost as much as many steps, and two passes leave only the square of this.
const GREATEST_CHANGE_IN_SPACE: f64 = 0.1;

#[derive(Default)]
pub(super) struct CoupledMatrix<const D: usize> {
    /// What the matrix is made from. It is part of the state, so that a restart repeats every bit.
    rate: [f64; 1],
    dashpots: Vec<Dashpot<D>>,
    /// The rate and the dashpots with which the factors were last computed.
    factorised: Option<(f64, Vec<Dashpot<D>>)>,
    pub factor: Option<Factor>,
}

impl<const D: usize> CoupledMatrix<D> {
    pub fn add_points(&mut self, count: usize) {
        self.dashpots.resize(self.dashpots.len() + count, [[0.0; D]; D]);
    }

    /// Takes the present rate and dashpots, unless the tangent `stands` and they have hardly changed.
    /// Says whether it did.
    pub fn renew(
        &mut self,
        (surfaces, solve): (&[WetSurface<D>], CoupledSolve),
        rate: f64,
        stands: bool,
    ) -> bool {
        let present = || surfaces.iter().flat_map(|surface| &surface.port.dashpots[solve as usize]);
        let greatest = if D == 2 { GREATEST_CHANGE } else { GREATEST_CHANGE_IN_SPACE };
        let is_near = |(&new, &old): (&Dashpot<D>, &Dashpot<D>)| {
            let change: Dashpot<D> = matrix(|i, j| new[i][j] - old[i][j]);
            contract(change, change) <= greatest.powi(2) * contract(old, old)
        };
        if stands && self.rate == [rate] && present().zip(&self.dashpots).all(is_near) {
            return false;
        }
        self.dashpots.iter_mut().zip(present()).for_each(|(old, &new)| *old = new);
        (self.rate, self.factorised) = ([rate], None);
        true
    }

    /// The matrix, if the factors are not yet its own. The caller then factorises it.
    pub fn unfactorised(&mut self, tangent: &Sparse, surfaces: &[WetSurface<D>]) -> Option<Sparse> {
        let is_own =
            |(rate, dashpots): &(f64, Vec<_>)| [*rate] == self.rate && *dashpots == self.dashpots;
        if self.factor.is_some() && self.factorised.as_ref().is_some_and(is_own) {
            return None;
        }
        self.factorised = Some((self.rate[0], self.dashpots.clone()));
        let rows = surfaces
            .iter()
            .flat_map(|surface| (0..surface.points.len()).map(|point| surface.means.row(point)));
        let mut entries = Entries::new();
        for (row, dashpot) in rows.zip(&self.dashpots) {
            for ((a, left), i) in row.clone().flat_map(|a| (0..D).map(move |i| (a, i))) {
                for (b, right) in row.clone() {
                    entries.extend(
                        (0..D).map(|j| (D * a + i, D * b + j, left * dashpot[i][j] * right)),
                    );
                }
            }
        }
        Some(Sparse::sum(&[(1.0, tangent), (self.rate[0], &Sparse::new(tangent.rows(), &entries))]))
    }

    pub fn stored(&mut self, name: &str) -> [Stored<'_, D>; 2] {
        let dashpots = self.dashpots.as_flattened_mut().as_flattened_mut();
        [("rate", &mut self.rate[..]), ("dashpots", dashpots)]
            .map(|(part, list)| Stored::solver_list(format!("{name}-{part}"), list).optional())
    }
}
