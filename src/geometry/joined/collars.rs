//! The stretches of the fluid's boundary that need a strip of grid.

use super::path::Path;
use crate::geometry::plane::Point;

/// The parts of a closed `boundary` that belong to bodies, each with a length `reach` of the walls at
/// its ends. Parts that would then meet are one. It fails at a corner of the walls within that reach.
pub(crate) fn collars(
    boundary: &Path,
    is_wall: impl Fn(usize) -> bool,
    reach: impl Fn(Point) -> f64,
) -> Result<Vec<Path>, Point> {
    let count = boundary.owners.len();
    if !boundary.owners.iter().any(|&owner| is_wall(owner)) {
        return Ok(vec![boundary.clone()]);
    }
    let is_between_walls = |path: &Path, k: usize| {
        let [before, after] = [(k + count - 1) % count, k % count].map(|edge| path.owners[edge]);
        before != after && is_wall(before) && is_wall(after)
    };
    let start = (0..count).find(|&k| is_between_walls(boundary, k)).ok_or(boundary.points[0])?;
    let path = boundary.starting_at(start);
    let lengths = path.lengths();
    let mut spans: Vec<[f64; 2]> = Vec::new();
    for (_, edges) in path.runs().into_iter().filter(|run| !is_wall(run.0)) {
        let [back, ahead] = [edges.start, edges.end].map(|k| reach(path.points[k]));
        let span = [lengths[edges.start] - back, lengths[edges.end] + ahead];
        match spans.last_mut() {
            // Two strips end to end would leave the background no room between them.
            Some(last) if span[0] < last[1] + back => last[1] = span[1],
            _ => spans.push(span),
        }
    }
    let is_reached = |k: usize| spans.iter().any(|span| (span[0]..span[1]).contains(&lengths[k]));
    match (0..=count).find(|&k| is_between_walls(&path, k) && is_reached(k)) {
        Some(k) => Err(path.points[k]),
        None => Ok(spans.into_iter().map(|span| path.part(&lengths, span)).collect()),
    }
}
