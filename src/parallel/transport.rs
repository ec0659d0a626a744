//! The calls to MPI. All of them are on the world's communicator, and come from one thread at a time.

use mpi::collective::SystemOperation;
use mpi::datatype::PartitionMut;
use mpi::environment::{Threading, Universe};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Equivalence, Source};

/// A reduction takes this many values at a time, which bounds its buffer and keeps its count within an `int`.
const VALUES_PER_CALL: usize = 1 << 24;

/// MPI, from its start until this is dropped.
pub(super) struct Session(Universe);

impl Session {
    pub fn start() -> Option<Self> {
        mpi::initialize_with_threading(Threading::Serialized).map(|(universe, _)| Self(universe))
    }

    /// This rank, the number of ranks, and the number of them on this machine.
    pub fn ranks(&self) -> [usize; 3] {
        let world = self.0.world();
        [world.rank(), world.size(), world.split_shared(0).size()].map(|number| number as usize)
    }
}

/// No rank leaves before the first has printed its report, since a launcher ends them all when one fails.
impl Drop for Session {
    fn drop(&mut self) {
        self.0.world().barrier();
    }
}

fn all_reduce<T: Equivalence + Clone>(values: &mut [T], operation: SystemOperation) {
    for part in values.chunks_mut(VALUES_PER_CALL) {
        let own = part.to_vec();
        SimpleCommunicator::world().all_reduce_into(&own[..], part, operation);
    }
}

pub(super) fn sum(values: &mut [f64]) {
    all_reduce(values, SystemOperation::sum());
}

pub(super) fn max(values: &mut [f64]) {
    all_reduce(values, SystemOperation::max());
}

pub(super) fn or(values: &mut [u8]) {
    all_reduce(values, SystemOperation::bitwise_or());
}

/// The bytes of all ranks in turn, whose `lengths` are known.
pub(super) fn all_gather(own: &[u8], lengths: &[usize]) -> Vec<u8> {
    let count = |length: usize| i32::try_from(length).expect("a surface has less than 2 GB");
    let (mut starts, mut total) = (Vec::new(), 0);
    for length in lengths {
        starts.push(count(total));
        total += length;
    }
    let (mut all, counts) = (vec![0_u8; total], Vec::from_iter(lengths.iter().copied().map(count)));
    // An empty slice has the address 1, which Open MPI takes for MPI_IN_PLACE.
    let spare = [0_u8];
    let own = if own.is_empty() { &spare[..0] } else { own };
    if total > 0 {
        let mut parts = PartitionMut::new(&mut all[..], counts, starts);
        SimpleCommunicator::world().all_gather_varcount_into(own, &mut parts);
    }
    all
}

/// Posts the messages, each with its rank, runs `meanwhile`, and waits for them all. Those between two
/// ranks pair up in the order in which they are listed.
pub(super) fn exchange(
    sends: Vec<(usize, &[u8])>,
    receives: Vec<(usize, &mut [u8])>,
    meanwhile: impl FnOnce(),
) {
    let world = SimpleCommunicator::world();
    mpi::request::scope(|scope| {
        let peer = |rank: usize| world.process_at_rank(rank as i32);
        let mut requests = Vec::with_capacity(sends.len() + receives.len());
        for (rank, bytes) in receives {
            requests.push(peer(rank).immediate_receive_into(scope, bytes));
        }
        for (rank, bytes) in sends {
            requests.push(peer(rank).immediate_send(scope, bytes));
        }
        meanwhile();
        requests.into_iter().for_each(|request| request.wait_without_status());
    });
}

/// Ends every rank.
pub(super) fn abort(status: i32) -> ! {
    SimpleCommunicator::world().abort(status)
}
