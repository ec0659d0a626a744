//! Refuses grids that the machine cannot hold.

use std::sync::LazyLock;

use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

use super::error::{Checked, Key};
use super::scope::Scope;
use crate::message::brief;
use crate::parallel::share_of_machine;

/// An estimate of what a run stores for each node. Measured runs take from 520 bytes on one grid to
/// 1,050 on small overlapping ones, where the program's own few megabytes count. It is a
/// round figure near the top of that range, and not a bound.
pub(crate) const BYTES_PER_NODE: f64 = 1000.0;

/// The bytes that this process may take, and what sets them; a terabyte if the system will not say.
static CAPACITY: LazyLock<(f64, &str)> = LazyLock::new(|| {
    let limits = limits().into_iter().filter_map(|(bytes, owner)| Some((bytes?, owner)));
    let least = limits.filter(|limit| limit.0 > 0).min_by_key(|limit| limit.0);
    least.map_or((1e12, MACHINE), |(bytes, owner)| (bytes as f64, owner))
});

const MACHINE: &str = "this machine has";

fn limits() -> Vec<(Option<u64>, &'static str)> {
    let mut limits = Vec::new();
    if let Ok(mut system) = System::new() {
        system.refresh_memory();
        limits.push((Some(system.total_memory()), MACHINE));
        limits.push((system.cgroup_limits().map(|group| group.total_memory), "this container has"));
        if let Ok(own) = sysinfo::get_current_pid() {
            system.refresh_processes_specifics(
                ProcessesToUpdate::Some(&[own]),
                false,
                ProcessRefreshKind::nothing(),
            );
            let group = system.process(own).and_then(|process| process.cgroup_limits());
            limits.push((group.map(|group| group.total_memory), "this job's cgroup allows"));
        }
    }
    #[cfg(unix)]
    for (resource, owner) in
        [(rlimit::Resource::AS, "ulimit -v allows"), (rlimit::Resource::DATA, "ulimit -d allows")]
    {
        limits.push((resource.get().ok().map(|(soft, _)| soft), owner));
    }
    limits
}

/// Replaces the count of nodes by the equivalent of a finite-element mesh, and refuses the mesh if
/// it does not fit. `change` tells the user how to make it smaller.
pub(crate) fn reserve_for_elements(
    vertices: f64,
    scope: &mut Scope,
    key: &Key,
    change: &str,
) -> Checked<()> {
    /// The matrices and their sparse factors, whose fill depends on the mesh. Runs on thousands of
    /// vertices peak near 60 kB for each.
    const BYTES_PER_VERTEX: f64 = 75_000.0;
    scope.nodes = vertices * BYTES_PER_VERTEX / BYTES_PER_NODE;
    check_bytes(vertices, vertices * BYTES_PER_VERTEX, key, change)
}

/// Adds what implicit solids with so many nodes need, and refuses them if the total does not fit.
pub(crate) fn reserve_for_implicit_solids(nodes: f64, scope: &mut Scope, key: &Key) -> Checked<()> {
    /// Measured: 12 kB for the tangent and two sets of factors at 7,000 nodes, rising slowly.
    const BYTES_PER_IMPLICIT_NODE: f64 = 15_000.0;
    /// A node in space has three unknowns and five times the neighbours, and the factors fill in more.
    const FACTOR_IN_SPACE: f64 = 6.0;
    let (all, factor) = (scope.nodes, if scope.dimension == 2 { 1.0 } else { FACTOR_IN_SPACE });
    // Every rank on this machine has the whole solid.
    scope.nodes += share_of_machine().0 * nodes * factor * BYTES_PER_IMPLICIT_NODE / BYTES_PER_NODE;
    check_bytes(
        all,
        scope.nodes * BYTES_PER_NODE,
        key,
        "an implicit solid takes at least fifteen times the memory of an explicit one",
    )
}

/// Adds the nodes of one more grid to the count, and refuses the grid if the total does not fit.
pub(crate) fn reserve_nodes(nodes: f64, scope: &mut Scope, key: &Key, change: &str) -> Checked<()> {
    /// A node in space takes from 720 bytes on one grid to 1,640 on small overlapping ones.
    const FACTOR_IN_SPACE: f64 = 1.6;
    let factor = share_of_machine().1 * if scope.dimension == 2 { 1.0 } else { FACTOR_IN_SPACE };
    scope.nodes += factor * nodes;
    check_bytes(scope.nodes / factor, scope.nodes * BYTES_PER_NODE, key, change)
}

fn check_bytes(nodes: f64, needed: f64, key: &Key, change: &str) -> Checked<()> {
    let (capacity, owner) = *CAPACITY;
    if needed <= capacity {
        return Ok(());
    }
    let [needed, capacity] = [needed, capacity].map(|bytes| brief((bytes / 1e8).round() / 10.0));
    let predicate = format!(
        "brings the grids to {} nodes, which need {needed} GB of memory; {owner} {capacity} GB",
        brief(nodes)
    );
    Err(key.fault(predicate, format!("use fewer cells: {change}")))
}
