//! What becomes of the copies of the program that an MPI launcher starts.
//!
//! With MPI they join in one run. Without it they stop, since each would run the whole case.

use std::time::Duration;

use super::stderr::print_to_stderr;
use crate::error::Error;
use crate::linalg::has_expected_indices;
use crate::parallel::Job;

/// The variables in which Open MPI, MPICH with its relatives, and Slurm's `srun` with PMIx give the
/// number of ranks and one's own.
const VARIABLES: [[&str; 2]; 3] = [
    ["OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"],
    ["PMI_SIZE", "PMI_RANK"],
    ["SLURM_STEP_NUM_TASKS", "PMIX_RANK"],
];
/// Set by a user whose ranks are meant to run cases of their own.
const INDEPENDENT: &str = "AMPFSI_INDEPENDENT";
/// The status of a Rust program that has panicked.
const PANICKED: i32 = 101;
/// A later rank that panics waits this long, so that a fault of all ranks is told once, by the first.
const PANIC_DELAY: Duration = Duration::from_secs(2);

/// This process as one of several that a launcher has started.
pub(super) struct Launch {
    count: usize,
    rank: usize,
}

impl Launch {
    pub fn detect() -> Option<Self> {
        let number = |name| std::env::var(name).ok()?.parse::<usize>().ok();
        let (count, rank) =
            VARIABLES.into_iter().find_map(|[size, rank]| Some((number(size)?, number(rank)?)))?;
        (count > 1 && std::env::var_os(INDEPENDENT).is_none()).then_some(Self { count, rank })
    }

    /// Whether this is the copy that reports an error from before they have joined. A launcher ends
    /// all of them when one fails, so the others leave that to the one with the message.
    pub fn is_first(&self) -> bool {
        self.rank == 0
    }

    /// Joins the other copies, if the command `is_shared` among ranks.
    pub fn join(&self, is_shared: bool) -> Result<Job, Error> {
        let refuse = |cause: &str, remedy: &str| {
            Error::input(format_args!(
                "an MPI launcher has started {} copies of ampfsi, {cause}; {remedy}. If each copy has a case \
                 of its own, set {INDEPENDENT}=1",
                self.count
            ))
        };
        if !is_shared {
            return Err(refuse(
                "and only `ampfsi run` shares its work among them",
                "start this command once",
            ));
        }
        let job = Job::join().ok_or_else(|| {
            refuse(
                "which has no MPI and would run the whole case in each",
                "start it once, and it uses all the cores of one machine, or build it with --features mpi",
            )
        })?;
        if job.ranks.count() != self.count {
            let remedy = "use the mpirun of the MPI that ampfsi was built with";
            return Err(refuse("which do not see one another", remedy));
        } else if !has_expected_indices(job.ranks) {
            return Err(Error::input(
                "hypre has 64-bit indices; link ampfsi to a build with 32-bit ones",
            ));
        }
        self.abort_on_panic();
        Ok(job)
    }

    /// A rank that unwound would leave the others waiting for it for ever.
    fn abort_on_panic(&self) {
        let rank = self.rank;
        std::panic::set_hook(Box::new(move |panic| {
            if rank > 0 {
                std::thread::sleep(PANIC_DELAY);
            }
            print_to_stderr(format_args!(
                "error: rank {rank} {panic}\nThis is a fault in ampfsi, and all ranks are stopped. The newest \
                 checkpoint is whole; add --resume to carry on from it"
            ));
            Job::abort(PANICKED);
        }));
    }
}
