//! Refuses grids that the machine cannot hold.

use std::sync::LazyLock;

use sysinfo::System;

use crate::case::error::{Checked, Key};
use crate::case::scope::{Scope, brief};

/// An estimate of what a run stores for each node. Measured runs take from 360 bytes on one grid to
/// 1,020 on small overlapping ones, where the program's own few megabytes count.
pub(in crate::case) const BYTES_PER_NODE: f64 = 1000.0;

/// The machine's memory, or a container's share of it; a terabyte if the system will not say.
static CAPACITY: LazyLock<f64> = LazyLock::new(|| installed().map_or(1e12, |bytes| bytes as f64));

fn installed() -> Option<u64> {
    let mut system = System::new().ok()?;
    system.refresh_memory();
    let share = system.cgroup_limits().map(|limits| limits.total_memory);
    [system.total_memory()].into_iter().chain(share).filter(|&bytes| bytes > 0).min()
}

/// Counts the vertices of a finite-element mesh, whose matrices and factors take far more.
pub(in crate::case) fn reserve_for_elements(
    vertices: f64,
    scope: &mut Scope,
    key: &Key,
    change: &str,
) -> Checked<()> {
    const BYTES_PER_VERTEX: f64 = 50_000.0;
    scope.nodes = vertices * BYTES_PER_VERTEX / BYTES_PER_NODE;
    check_bytes(vertices, vertices * BYTES_PER_VERTEX, key, change)
}

/// Counts the nodes of one more grid.
pub(in crate::case) fn reserve_nodes(
    nodes: f64,
    scope: &mut Scope,
    key: &Key,
    change: &str,
) -> Checked<()> {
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
