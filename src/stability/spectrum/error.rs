//! Why a spectrum could not be computed.

use crate::simulation::SetupError;
use crate::solver::Failure;

#[derive(Debug, thiserror::Error)]
pub(crate) enum SpectrumError {
    #[error(transparent)]
    Setup(#[from] SetupError),
    #[error("the linearised {0}")]
    Step(#[from] Failure),
    #[error("{0}; leave the method to be chosen")]
    Unsuitable(&'static str),
    #[error("the eigenvalue iteration broke down; try another method or resolution")]
    Breakdown,
}
