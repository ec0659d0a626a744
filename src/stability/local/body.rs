//! A solid that no fluid touches, with its ends and corners, if it is small enough to take whole.
//!
//! A thin beam can grow by the treatment of its corners while every periodic cut of it is stable.

use std::sync::Arc;

use crate::problem::{Problem, SolidSpec};

/// Velocity, stress and displacement.
const UNKNOWNS_PER_NODE: f64 = 7.0;
/// The cost of the dense method over the cube of the unknowns, in steps of one node of a run.
const DENSE_COST: f64 = 4e-3;
/// A beam that is shortened stays at least this many times as long as thick, in cells.
const LEAST_SLENDERNESS: usize = 2;

/// Whether a solid is explicit, and has corners and no interface.
pub(super) fn is_dry_body(whole: &Problem<2>, solid: usize) -> bool {
    !whole.solids[solid].is_implicit
        && whole.interfaces.iter().all(|interface| interface.solid != solid)
        && whole.solids[solid].grids.iter().any(|part| part.grid.periodic == [false; 2])
}

pub(super) fn nodes(spec: &SolidSpec<2>) -> usize {
    spec.grids.iter().map(|part| part.grid.nodes().iter().product::<usize>()).sum()
}

/// The solid alone. A single grid that the `budget` cannot pay for loses the end of its long axis.
pub(super) fn alone(whole: &Problem<2>, solid: usize, budget: f64) -> Option<Problem<2>> {
    let affordable = ((budget / DENSE_COST).cbrt() / UNKNOWNS_PER_NODE) as usize;
    let mut spec: SolidSpec<2> = whole.solids[solid].clone();
    if nodes(&spec) > affordable {
        let [part] = &mut spec.grids[..] else { return None };
        let grid = &mut part.grid;
        let long = usize::from(grid.cells[1] > grid.cells[0]);
        let cells = (affordable / (grid.cells[1 - long] + 1)).saturating_sub(1);
        if cells < LEAST_SLENDERNESS * grid.cells[1 - long] {
            return None;
        }
        let (mapping, share) = (grid.mapping.clone(), cells as f64 / grid.cells[long] as f64);
        grid.mapping = Arc::new(move |mut r| {
            r[long] *= share;
            mapping(r)
        });
        grid.cells[long] = cells;
    }
    Some(Problem { fluid: None, solids: vec![spec], interfaces: Vec::new(), ..whole.clone() })
}
