//! Stops the copies of the program that an MPI launcher starts, since each would run the whole case.

use crate::error::Error;

/// The variables in which Open MPI, and MPICH with its relatives, give the number of ranks and one's own.
const VARIABLES: [[&str; 2]; 2] =
    [["OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"], ["PMI_SIZE", "PMI_RANK"]];
/// Set by a user whose ranks are meant to run cases of their own.
const INDEPENDENT: &str = "AMPFSI_INDEPENDENT";

/// The refusal if this is one of several ranks, and whether it is the one that should report it.
pub(super) fn refusal() -> Option<(Error, bool)> {
    let number = |name| std::env::var(name).ok()?.parse::<usize>().ok();
    let (count, rank) =
        VARIABLES.into_iter().find_map(|[size, rank]| Some((number(size)?, number(rank)?)))?;
    let message = format!(
        "an MPI launcher has started {count} copies of ampfsi, which has no MPI and would run the whole case in \
         each; start it once, and it uses all the cores of one machine. If each copy has a case of its own, set {INDEPENDENT}=1"
    );
    (count > 1 && std::env::var_os(INDEPENDENT).is_none())
        .then(|| (Error::input(message), rank == 0))
}
