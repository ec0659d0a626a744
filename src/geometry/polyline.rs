//! Lines that bound a mesh, and their division into edges of equal length.

use super::plane::{Point, distance, on_segment};

/// An allowance for the vertices that grading adds for each point of an outline. Triangles of
/// size h + s/5 at the distance s add about ∫ h/(h + s/5)² ds = 5 on one side, and the point is
/// one.
const VERTICES_PER_OUTLINE_POINT: f64 = 6.0;

/// A named line whose points all become vertices. Outlines may meet only at their points.
#[derive(Clone, Debug)]
pub(crate) struct Polyline {
    pub name: String,
    pub points: Vec<Point>,
}

/// The length of a path up to each of its points.
pub(crate) fn arc_lengths(path: &[Point]) -> Vec<f64> {
    let mut lengths = vec![0.0];
    path.windows(2)
        .for_each(|pair| lengths.push(lengths[lengths.len() - 1] + distance(pair[0], pair[1])));
    lengths
}

/// The ends of `count` equal parts of a path, whose [`arc_lengths`] are `lengths`.
pub(crate) fn divide(path: &[Point], lengths: &[f64], count: f64) -> Vec<Point> {
    let last = path.len() - 1;
    let point = |k: usize| {
        let wanted = lengths[last] * (k as f64 / count);
        let end = lengths.partition_point(|&length| length < wanted).clamp(1, last);
        let share =
            (wanted - lengths[end - 1]) / (lengths[end] - lengths[end - 1]).max(f64::MIN_POSITIVE);
        on_segment([path[end - 1], path[end]], share)
    };
    (0..=count as usize).map(point).collect()
}

/// An estimate of the vertices of the mesh.
pub(crate) fn expected_vertices(outlines: &[Polyline], spacing: f64) -> f64 {
    let points = || outlines.iter().flat_map(|outline| &outline.points);
    let [low, high] = crate::mesh::plane::bounds(points().copied());
    ((high[0] - low[0]) / spacing + 1.0) * ((high[1] - low[1]) / spacing + 1.0)
        + VERTICES_PER_OUTLINE_POINT * points().count() as f64
}
