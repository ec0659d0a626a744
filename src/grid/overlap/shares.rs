//! Quadrature weights that count the overlap once, in three dimensions.
//!
//! Each grid has a function φ that is one at its interior nodes, zero at the others, and multilinear
//! between them. A node's share of its own cell is φ Π (1 − φ_k), over the grids k of higher
//! priority. That is a partition of unity, and is exact outside a band one cell wide.

use super::coverage::Coverage;
use super::donor::Candidate;
use super::input::{Grids, SideRole};
use super::lattice::Lattice;
use super::status::Status;
use crate::grid::Side;
use crate::grid::tensor::{add_scaled, dot, inverse, matrix, norm, times};

/// Patches make a closed wall if their area vectors add up to less than this share of their area.
/// The rule leaves a few thousandths, and one patch alone has over a third.
const OPENNESS: f64 = 0.02;

/// Overwrites `shares` with one for each slot.
pub(super) fn find<const D: usize>(
    (grids, lattices): (Grids<D>, &[Lattice<D>]),
    coverage: &Coverage<D>,
    status: &[Status],
    shares: &mut Vec<f64>,
) {
    shares.clear();
    for (grid, lattice) in lattices.iter().enumerate() {
        shares.extend(lattice.searched_nodes().map(|(slot, id, _)| {
            let higher = coverage.candidates(slot).iter().filter(|other| other.grid > grid);
            let left =
                |other: &Candidate<D>| 1.0 - presence(&lattices[other.grid], status, other.r);
            if status[id] == Status::Interior { higher.map(left).product() } else { 0.0 }
        }));
    }
    close_walls((grids, lattices), shares);
}

/// φ at a fractional index.
fn presence<const D: usize>(lattice: &Lattice<D>, status: &[Status], r: [f64; D]) -> f64 {
    let corner = |code: usize| {
        let (mut index, mut weight) = ([0; D], 1.0);
        for axis in 0..D {
            let last = lattice.layout.nodes[axis] as f64 - 1.0;
            let (r, most) = match lattice.layout.periodic[axis] {
                true => (r[axis], f64::INFINITY),
                false => (r[axis].clamp(0.0, last), last - 1.0),
            };
            let line = r.floor().min(most) + (code >> axis & 1) as f64;
            (index[axis], weight) = (line as isize, weight * (1.0 - (r - line).abs()));
        }
        weight * f64::from(status[lattice.id(index)] == Status::Interior)
    };
    (0..1 << D).map(corner).sum()
}

/// Makes ∮ n dA vanish on each wall that consecutive patches close, so that a uniform pressure
/// exerts no force on it. The least change that does so multiplies each share by 1 − λ·n.
fn close_walls<const D: usize>((grids, lattices): (Grids<D>, &[Lattice<D>]), shares: &mut [f64]) {
    let wall_of = |lattice: &Lattice<D>| {
        let mut walls = lattice.sides(SideRole::Physical);
        walls.next().filter(|_| walls.next().is_none() && !lattice.layout.periodic.contains(&true))
    };
    let nodes = |grid: usize, side: Side| {
        let (geometry, lattice) = (grids(grid), &lattices[grid]);
        geometry.layout.side(side).filter_map(move |node| {
            let normal = geometry.metric(node).outward_normal(side);
            Some((
                lattice.slot(geometry.layout.index(node))?,
                normal,
                geometry.area_weight(node, side),
            ))
        })
    };
    let mut first = 0;
    for last in 0..lattices.len() {
        if wall_of(&lattices[last]).is_none() {
            first = last + 1;
            continue;
        }
        let wall =
            || (first..=last).filter_map(|k| Some(nodes(k, wall_of(&lattices[k])?))).flatten();
        let (mut area, mut net, mut spread) = (0.0, [0.0; D], [[0.0; D]; D]);
        for (slot, normal, own) in wall() {
            let own = own * shares[slot];
            (area, net) = (area + own, add_scaled(net, own, normal));
            spread = matrix(|i, j| spread[i][j] + own * normal[i] * normal[j]);
        }
        let sums = net.iter_mut().chain(spread.as_flattened_mut()).chain([&mut area]);
        lattices[0].searched.ranks.add_up(sums);
        if norm(net) < OPENNESS * area {
            let lambda = times(inverse(spread), net);
            wall().for_each(|(slot, normal, _)| shares[slot] *= 1.0 - dot(lambda, normal));
            first = last + 1;
        }
    }
}
