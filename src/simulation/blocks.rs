//! The grids of a medium, cut into one block for each rank.

use super::errors::SetupError;
use crate::grid::overlap::{Fringe, Member, Overlap, Status};
use crate::grid::{Geometry, GridSpec, Layout, Partition};
use crate::parallel::Ranks;

fn block<const D: usize>(
    spec: &GridSpec<D>,
    partition: Partition<D>,
) -> Result<Geometry<D>, SetupError> {
    Geometry::cut(spec, partition)
        .map_err(|place| SetupError::Folded { grid: spec.name.clone(), place: place.to_vec() })
}

/// This rank's block of each grid, which comes with the axes that may not be cut. The `members` and the
/// kind of `fringe` give the holes, by which the blocks are balanced.
pub(super) fn blocks<'a, const D: usize>(
    ranks: Ranks,
    specs: impl Iterator<Item = (&'a GridSpec<D>, [bool; D])>,
    (members, fringe): (Vec<Member>, Fringe),
) -> Result<Vec<Geometry<D>>, SetupError> {
    let mut next_rank = 0;
    let even = |(spec, kept): (&GridSpec<D>, _)| {
        let whole = Layout::new(spec.nodes(), spec.periodic);
        block(spec, Partition::even(whole, ranks, kept, &mut next_rank))
    };
    let grids: Vec<_> = specs.map(even).collect::<Result<_, _>>()?;
    if !ranks.are_several() || grids.len() < 2 {
        return Ok(grids);
    }
    let overlap = Overlap::new(&grids, members, fringe)?;
    let balanced = |(index, grid): (usize, Geometry<D>)| {
        let statuses = overlap.whole_statuses(index);
        match grid.partition.balanced(|ordinal| statuses[ordinal] == Status::Interior) {
            Some(partition) => block(&grid.spec, partition),
            None => Ok(grid),
        }
    };
    grids.into_iter().enumerate().map(balanced).collect()
}
