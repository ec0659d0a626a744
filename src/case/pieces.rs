//! Sides of the fluid that have several conditions. In space, each piece reaches from the back to the front.

use std::ops::Range;
use std::sync::Arc;

use super::fluid_side::{FluidSideTable, SidePieceTable};
use super::sides::{ComponentGrid, SideTable};
use crate::geometry::Edge;
use crate::grid::GridSpec;
use crate::grid::tensor::resized;
use crate::input::{Checked, Key, Scope};
use crate::problem::{FluidSide, Piece, Stretch};

/// The conditions on the sides of the grid with some index. The `tables` divide those of the first grid.
/// `build` makes the condition on one stretch.
pub(super) fn conditions_in_pieces<const D: usize>(
    tables: &[SidePieceTable],
    (grid, part): (usize, &ComponentGrid<FluidSideTable, D>),
    scope: &mut Scope,
    mut build: impl FnMut(
        &FluidSideTable,
        (Edge<D>, Stretch),
        &Key,
        &mut Scope,
    ) -> Checked<FluidSide<D>>,
) -> Checked<Vec<FluidSide<D>>> {
    let (section, depth) = (section(&part.grid), part.grid.nodes()[2..].iter().product::<usize>());
    let mut pieces = Vec::new();
    for (k, piece) in tables.iter().enumerate().filter(|_| grid == 0) {
        let key = Key::new("fluid").at("pieces").at(k);
        let (side, nodes) = piece.place(&section, scope, &key)?;
        let name = piece.name.as_deref().unwrap_or(side.name());
        pieces.push((side, nodes, name, &piece.condition.0, key.at("condition")));
    }
    pieces.sort_by_key(|piece| piece.1.start);
    part.conditions(FluidSide::Periodic, |table, edge @ Edge { side, .. }, key| {
        let own: Vec<_> = pieces.iter().filter(|piece| piece.0 == side).collect();
        if own.is_empty() {
            return build(table, (edge, Stretch::whole(grid, side)), key, scope);
        } else if table.is_interface() || table.is_overlap() {
            let remedy = "make the side a \"wall\", and the rest a piece of it";
            return Err(key.fault("has pieces, so it cannot be of this type", remedy));
        }
        let (mut parts, mut done) = (Vec::new(), 0);
        for (_, nodes, name, own_table, own_key) in own {
            if nodes.start + 1 < done {
                return Err(own_key.fault("lies on another piece", "shorten one of the two"));
            }
            parts.push((done..nodes.start, side.name(), table, key));
            parts.push((done.max(nodes.start)..nodes.end, name, own_table, own_key));
            done = nodes.end;
        }
        parts.push((done..section.cells[1 - side.axis] + 1, side.name(), table, key));
        let piece = |(lines, name, table, key): (Range<usize>, &str, _, _)| {
            let nodes = depth * lines.start..depth * lines.end;
            let condition =
                build(table, (edge, Stretch::new(grid, side, nodes.clone())), key, scope)?;
            Ok(Piece { name: name.into(), nodes, condition })
        };
        let parts = parts.into_iter().filter(|part| !part.0.is_empty());
        parts.map(piece).collect::<Checked<_>>().map(FluidSide::Pieces)
    })
}

/// The grid in the plane, or its back.
fn section<const D: usize>(grid: &GridSpec<D>) -> GridSpec<2> {
    let mapping = grid.mapping.clone();
    GridSpec {
        name: grid.name.clone(),
        mapping: Arc::new(move |r| resized(mapping(resized(r)))),
        cells: [grid.cells[0], grid.cells[1]],
        periodic: [grid.periodic[0], grid.periodic[1]],
    }
}

/// The part of a grid in space whose side is just a stretch of the `edge`, and which of its sides are
/// still those of the whole grid.
pub(super) fn part_of(Edge { grid, side }: Edge<3>, stretch: Stretch) -> (GridSpec<3>, [bool; 6]) {
    let (mut part, mut is_whole) = (grid.clone(), [true; 6]);
    if !stretch.is_whole() {
        let (axis, nodes, depth) = (1 - side.axis, stretch.nodes(usize::MAX), grid.nodes()[2]);
        let ([first, last], cells) =
            ([nodes.start / depth, nodes.end / depth - 1], grid.cells[axis]);
        let mapping = grid.mapping.clone();
        part.cells[axis] = (last - first).max(1);
        part.mapping = Arc::new(move |mut r| {
            r[axis] = (first as f64 + r[axis] * (last - first) as f64) / cells as f64;
            mapping(r)
        });
        (is_whole[2 * axis], is_whole[2 * axis + 1]) = (first == 0, last == cells);
    }
    (part, is_whole)
}
