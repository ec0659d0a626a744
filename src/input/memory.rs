//! Refuses grids that the machine cannot hold.

use std::sync::LazyLock;

use sysinfo::System;

use super::error::{Checked, Key};
use super::scope::Scope;
use crate::message::brief;

/// An estimate of what a run stores for each node. Measured runs take from 360 bytes on one grid to
/// 1,021 on small overlapping ones, where the program's own few megabytes count. It is a
/// round figure near the top of that range, and not a bound.
pub(crate) const BYTES_PER_NODE: f64 = 1000.0;

/// The machine's memory, or a container's share of it; a terabyte if the system will not say.
static CAPACITY: LazyLock<f64> = LazyLock::new(|| installed().map_or(1e12, |bytes| bytes as f64));

fn installed() -> Option<u64> {
    let mut system = System::new().ok()?;
    system.refresh_memory();
    let share = system.cgroup_limits().map(|limits| limits.total_memory);
    [system.total_memory()].into_iter().chain(share).filter(|&bytes| bytes > 0).min()
}

/// Replaces the count of nodes by the equivalent of a finite-element mesh, and refuses the mesh if
/// it does not fit. `change` tells the user how to make it smaller.
pub(crate) fn reserve_for_elements(
    vertices: f64,
    scope: &mut Scope,
    key: &Key,
    change: &str,
) -> Checked<()> {
    /// A rough allowance for the matrices and their sparse factors, whose fill depends on the mesh.
    const BYTES_PER_VERTEX: f64 = 50_000.0;
    scope.nodes = vertices * BYTES_PER_VERTEX / BYTES_PER_NODE;
    check_bytes(vertices, vertices * BYTES_PER_VERTEX, key, change)
}

/// Adds what implicit solids with so many nodes need, and refuses them if the total does not fit.
pub(crate) fn reserve_for_implicit_solids(nodes: f64, scope: &mut Scope, key: &Key) -> Checked<()> {
    /// Measured: 12 kB for the tangent and two sets of factors at 7,000 nodes, rising slowly.
    const BYTES_PER_IMPLICIT_NODE: f64 = 15_000.0;
    let all = scope.nodes;
    scope.nodes += nodes * BYTES_PER_IMPLICIT_NODE / BYTES_PER_NODE;
    check_bytes(
        all,
        scope.nodes * BYTES_PER_NODE,
        key,
        "an implicit solid takes fifteen times the memory of an explicit one",
    )
}

/// Adds the nodes of one more grid to the count, and refuses the grid if the total does not fit.
pub(crate) fn reserve_nodes(nodes: f64, scope: &mut Scope, key: &Key, change: &str) -> Checked<()> {
    scope.nodes += nodes;
    check_bytes(scope.nodes, scope.nodes * BYTES_PER_NODE, key, change)
}

fn check_bytes(nodes: f64, needed: f64, key: &Key, change: &str) -> Checked<()> {
    if needed <= *CAPACITY {
        return Ok(());
    }
    let [needed, capacity] = [needed, *CAPACITY].map(|bytes| brief((bytes / 1e8).round() / 10.0));
    let predicate = format!(
        "brings the grids to {} nodes, which need {needed} GB of memory; this machine has \
         {capacity} GB",
        brief(nodes)
    );
    Err(key.fault(predicate, format!("use fewer cells: {change}")))
}
