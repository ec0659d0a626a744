//! What stands for hypre in a build without MPI, where no matrix is shared among ranks.

use super::{Preconditioner, Sparse};
use crate::parallel::Ranks;

pub(crate) enum BoomerAmg {}

pub(crate) fn has_expected_indices(_: Ranks) -> bool {
    true
}

impl BoomerAmg {
    pub fn new(_: Ranks, _: usize, _: &Sparse) -> Option<Self> {
        None
    }
}

impl Preconditioner<f32> for BoomerAmg {
    fn input(&mut self) -> &mut [f32] {
        match *self {}
    }

    fn apply(&mut self) {}

    fn output(&self) -> &[f32] {
        match *self {}
    }
}
