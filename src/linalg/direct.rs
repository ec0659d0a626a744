//! The reference for the iterative solvers: the same system, solved by faer's sparse LU.

use faer::Col;
use faer::linalg::solvers::Solve;
use faer::sparse::{SparseColMat, Triplet};

use super::LinearSystem;
use super::vectors::zeros;
use crate::grid::{Field, Layout, Node};

/// Reads the matrix off the operator one column at a time, so it suits small grids only.
pub(crate) fn solve<const D: usize>(
    system: &mut dyn LinearSystem<Vec<Field<D>>>,
    layouts: &[Layout<D>],
    components: usize,
) -> Vec<Field<D>> {
    let on_grid = |(grid, layout): (usize, &Layout<D>)| {
        layout.all().flat_map(move |node| (0..components).map(move |k| (grid, node, k)))
    };
    let unknowns: Vec<(usize, Node, usize)> =
        layouts.iter().enumerate().flat_map(on_grid).collect();
    let (mut x, mut image) = (zeros(layouts, components), zeros(layouts, components));

    let mut entries = Vec::new();
    for (column, &(grid, node, k)) in unknowns.iter().enumerate() {
        x[grid].set(node, k, 1.0);
        system.apply(&mut x, &mut image);
        x[grid].set(node, k, 0.0);
        let values = unknowns.iter().map(|&(grid, node, k)| image[grid].get(node, k)).enumerate();
        entries.extend(
            values
                .filter(|entry| entry.1 != 0.0)
                .map(|(row, value)| Triplet::new(row, column, value)),
        );
    }
    system.residual(&mut x, &mut image);
    let rhs = Col::from_fn(unknowns.len(), |row| {
        -image[unknowns[row].0].get(unknowns[row].1, unknowns[row].2)
    });

    let matrix =
        SparseColMat::<usize, f64>::try_new_from_triplets(unknowns.len(), unknowns.len(), &entries)
            .unwrap();
    let solution = matrix.sp_lu().unwrap().solve(&rhs);
    unknowns
        .iter()
        .enumerate()
        .for_each(|(row, &(grid, node, k))| x[grid].set(node, k, solution[row]));
    system.residual(&mut x, &mut image);
    x
}
