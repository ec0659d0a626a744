//! Refuses grids that the machine cannot hold.

use std::sync::LazyLock;

use sysinfo::System;

use crate::case::error::{Checked, Key};
use crate::case::scope::brief;

/// A bound on what a run stores for each node.
pub(in crate::case) const BYTES_PER_NODE: f64 = 1000.0;

/// The machine's memory, or a container's share of it; a terabyte if the system will not say.
static CAPACITY: LazyLock<f64> = LazyLock::new(|| installed().map_or(1e12, |bytes| bytes as f64));

fn installed() -> Option<u64> {
    let mut system = System::new().ok()?;
    system.refresh_memory();
    let share = system.cgroup_limits().map(|limits| limits.total_memory);
    [system.total_memory()].into_iter().chain(share).filter(|&bytes| bytes > 0).min()
}

pub(super) fn check(nodes: f64, key: &Key, change: &str) -> Checked<()> {
    let needed = nodes * BYTES_PER_NODE;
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
