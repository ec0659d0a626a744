//! A step allocates nothing. This is a program of its own because it counts every thread's calls.

use std::alloc::System;

use ampfsi::Case;
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

#[test]
fn a_step_allocates_nothing_and_iterates_little() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    for (name, n) in [
        ("longitudinal-piston", 80),
        ("transverse-piston", 40),
        ("pressure-wave-moving", 10),
        ("radial-piston", 40),
        ("free-disk", 32),
    ] {
        let case = Case::load(name).unwrap().set("n", n).unwrap();
        pool.install(|| {
            let mut simulation = case.simulation().unwrap();
            // The first step sizes the multigrid levels, whose storage later set-ups reuse.
            simulation.step().unwrap();
            let region = Region::new(ALLOCATOR);
            simulation.run().unwrap();
            let (calls, timings) = (region.change(), simulation.timings());
            // The lists of a moving overlap sometimes outgrow their room when the holes are cut anew.
            let allowed = if name == "free-disk" { timings.steps as usize / 2 } else { 0 };
            assert!(calls.allocations + calls.reallocations <= allowed, "{name}: {calls:?}");
            let per_solve = |iterations: usize| iterations as f64 / (2 * timings.steps) as f64;
            assert!(
                per_solve(timings.velocity_iterations.max(timings.pressure_iterations)) < 3.5,
                "{name}: {timings:?}"
            );
        });
    }
}
