//! Meshes from outlines: a graded constrained Delaunay triangulation, by spade.
//!
//! The outlines divide the plane into parts. A part that holds a seed becomes that seed's
//! region, and the others are left empty.

use std::f64::consts::SQRT_2;

use spade::handles::{FixedFaceHandle, FixedVertexHandle, InnerTag};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::polyline::Polyline;
use crate::diagnosis::Diagnosis;
use crate::grid::tensor::{add_scaled, minus};
use crate::mesh::plane::{Point, bounds, distance, show};
use crate::mesh::{NamedMesh, group};

type Delaunay = ConstrainedDelaunayTriangulation<Point2<f64>>;

/// The wanted size of a triangle grows by this much per unit of distance from an outline, so that
/// neighbours differ by about a fifth. It is the usual rule of thumb: faster growth saves
/// triangles, and worsens their shape.
const GROWTH: f64 = 0.2;
/// The passes of Laplacian smoothing. The value is a convention: each pass evens out the steps in
/// the quadtree's sizes further, and costs a whole triangulation.
const SMOOTHING_PASSES: usize = 3;
/// Inner vertices start at least this many of an outline edge's lengths from its middle. Beyond one
/// half they lie outside the circle on that edge, and make no obtuse angle opposite it; the rest is
/// a margin by convention, short of the 0.87 of an equilateral triangle.
const EDGE_CLEARANCE: f64 = 0.7;
/// Points of the outlines are one vertex if they are closer than this fraction of the whole extent.
/// It is a convention, far above rounding error and far below any usable edge.
const MERGE_DISTANCE: f64 = 1e-7;

/// Fills the seeded parts with triangles whose sides are about `spacing` at most.
pub(crate) fn triangulate(
    outlines: &[Polyline],
    seeds: &[(String, Point)],
    spacing: f64,
) -> Result<NamedMesh, Diagnosis> {
    let mut delaunay = Delaunay::new();
    let mut mesh = NamedMesh::default();
    let [low, high] = bounds(outlines.iter().flat_map(|outline| outline.points.iter().copied()));
    for outline in outlines {
        let edges = constrain(&mut delaunay, outline, MERGE_DISTANCE * distance(low, high))?;
        group(&mut mesh.boundaries, &outline.name).extend(edges);
    }
    let outlined = delaunay.clone();
    let mut inner = quadtree_centres(outlines, [low, high], spacing);
    for _ in 0..SMOOTHING_PASSES {
        inner = smoothed(&filled(&outlined, &inner)?, outlined.num_vertices());
    }
    let delaunay = filled(&outlined, &inner)?;

    mesh.points = delaunay.vertices().map(|vertex| vertex.position().into()).collect();
    let mut taken = vec![false; delaunay.num_all_faces()];
    for (name, seed) in seeds {
        let triangles = flood_fill(&delaunay, *seed, &mut taken)
            .map_err(|fault| fault.prefixed(&format!("the point {} of `{name}` ", show(*seed))))?;
        group(&mut mesh.regions, name).extend(triangles);
    }
    Ok(mesh)
}

fn insert(delaunay: &mut Delaunay, x: Point) -> Result<FixedVertexHandle, Diagnosis> {
    let point = spade::mitigate_underflow(x.into());
    delaunay.insert(point).map_err(|_| {
        Diagnosis::new(
            format!("the point {} cannot be meshed", show(x)),
            "use units in which the coordinates are nearer to one",
        )
    })
}

/// Adds the edges of an outline. Points closer than `tolerance` are taken as one.
fn constrain(
    delaunay: &mut Delaunay,
    outline: &Polyline,
    tolerance: f64,
) -> Result<Vec<[usize; 2]>, Diagnosis> {
    let mut vertices = Vec::new();
    for &x in &outline.points {
        let known = delaunay.vertices().find(|v| distance(v.position().into(), x) <= tolerance);
        vertices.push(known.map(|vertex| vertex.fix()).map_or_else(|| insert(delaunay, x), Ok)?);
    }
    vertices.dedup();
    let mut edges = Vec::new();
    for pair in vertices.windows(2) {
        let added = delaunay.try_add_constraint(pair[0], pair[1]);
        if added.is_empty() {
            let place = show(delaunay.vertex(pair[0]).position().into());
            let cause = format!("the outline `{}` crosses an outline near {place}", outline.name);
            return Err(Diagnosis::new(cause, "split both where they meet"));
        }
        let ends = |&edge| delaunay.directed_edge(edge).vertices().map(|v| v.fix().index());
        edges.extend(added.iter().map(ends));
    }
    Ok(edges)
}

/// The centres of a quadtree whose squares shrink toward the edges of the outlines.
fn quadtree_centres(outlines: &[Polyline], [low, high]: [Point; 2], spacing: f64) -> Vec<Point> {
    let pairs = outlines.iter().flat_map(|outline| outline.points.windows(2));
    let middle = |pair: &[Point]| add_scaled(pair[0], 0.5, minus(pair[1], pair[0]));
    let edges: Vec<_> = pairs.map(|pair| (middle(pair), distance(pair[0], pair[1]))).collect();
    let [nx, ny] = minus(high, low).map(|length| (length / spacing).ceil() as usize);
    let centre =
        |k: usize| add_scaled(low, spacing, [(k % nx) as f64 + 0.5, (k / nx) as f64 + 0.5]);
    let mut squares: Vec<_> = (0..nx * ny).map(|k| (centre(k), spacing)).collect();
    let mut centres = Vec::new();
    while let Some((centre, width)) = squares.pop() {
        if edges.iter().any(|&(x, size)| width > SQRT_2 * (size + GROWTH * distance(x, centre))) {
            let corners = [[-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]];
            squares.extend(
                corners.map(|corner| (add_scaled(centre, 0.25 * width, corner), 0.5 * width)),
            );
        } else if edges.iter().all(|&(x, size)| distance(x, centre) > EDGE_CLEARANCE * size) {
            centres.push(centre);
        }
    }
    centres
}

/// The triangulation of the outlines with the `inner` vertices added.
fn filled(outlined: &Delaunay, inner: &[Point]) -> Result<Delaunay, Diagnosis> {
    let mut delaunay = outlined.clone();
    inner.iter().try_for_each(|&x| insert(&mut delaunay, x).map(drop))?;
    Ok(delaunay)
}

/// The mean of the neighbours of each vertex after the first `fixed`.
fn smoothed(delaunay: &Delaunay, fixed: usize) -> Vec<Point> {
    let inner = delaunay.vertices().skip(fixed);
    let enclosed = inner.filter(|vertex| vertex.out_edges().all(|edge| !edge.is_outer_edge()));
    let means = enclosed.map(|vertex| {
        let share = 1.0 / vertex.out_edges().count() as f64;
        vertex
            .out_edges()
            .fold([0.0; 2], |mean, edge| add_scaled(mean, share, edge.to().position().into()))
    });
    means.collect()
}

/// The triangles that can be reached from the seed without crossing an outline.
fn flood_fill(
    delaunay: &Delaunay,
    seed: Point,
    taken: &mut [bool],
) -> Result<Vec<[usize; 3]>, Diagnosis> {
    const OPEN: [&str; 2] = ["is not enclosed by the outlines", "move it, or close them"];
    let holds_seed = |face: &FixedFaceHandle<InnerTag>| {
        let edges = delaunay.face(*face).adjacent_edges();
        edges.iter().all(|edge| edge.side_query(seed.into()).is_on_left_side_or_on_line())
    };
    let first = delaunay.fixed_inner_faces().find(holds_seed).ok_or(OPEN)?;
    if std::mem::replace(&mut taken[first.index()], true) {
        return Err(Diagnosis::new(
            "lies in the same part as an earlier one",
            "move it, or close the outlines",
        ));
    }
    let (mut waiting, mut triangles) = (vec![delaunay.face(first)], Vec::new());
    while let Some(face) = waiting.pop() {
        triangles.push(face.vertices().map(|vertex| vertex.fix().index()));
        for edge in face.adjacent_edges().into_iter().filter(|edge| !edge.is_constraint_edge()) {
            let next = edge.rev().face().as_inner().ok_or(OPEN)?;
            if !std::mem::replace(&mut taken[next.fix().index()], true) {
                waiting.push(next);
            }
        }
    }
    Ok(triangles)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::mesh::area;

    fn circle(name: &str, x: f64, radius: f64) -> Polyline {
        let point = |k| add_scaled([x, 0.0], radius, (TAU * f64::from(k) / 48.0).sin_cos().into());
        Polyline { name: name.into(), points: (0..=48).map(point).collect() }
    }

    #[test]
    fn seeded_parts_are_filled_with_well_shaped_triangles() {
        let outlines = [circle("out", 0.0, 1.0), circle("wet", 0.2, 0.4), circle("hole", 0.2, 0.1)];
        let seeds = [("fluid".to_owned(), [-0.8, 0.0]), ("ring".to_owned(), [0.45, 0.0])];
        let mesh = triangulate(&outlines, &seeds, 0.13).unwrap();
        let unit_polygon = 24.0 * (TAU / 48.0).sin();
        for ((_, triangles), share) in mesh.regions.iter().zip([1.0 - 0.16, 0.16 - 0.01]) {
            let corners = || triangles.iter().map(|t| t.map(|vertex| mesh.points[vertex]));
            assert!((corners().map(area).sum::<f64>() - share * unit_polygon).abs() < 1e-12);
            let longest =
                |[a, b, c]: [Point; 3]| distance(a, b).max(distance(b, c)).max(distance(c, a));
            assert!(corners().all(|t| area(t) > 0.1 * longest(t).powi(2)));
        }
    }

    #[test]
    fn crossing_and_open_outlines_are_refused() {
        let seeds = [("fluid".to_owned(), [-0.8, 0.0])];
        let crossing = triangulate(&[circle("a", 0.0, 1.0), circle("b", 0.9, 0.4)], &seeds, 0.2);
        assert!(crossing.unwrap_err().cause.contains("`b` crosses"));
        let mut open = circle("a", 0.0, 1.0);
        open.points.pop();
        assert!(triangulate(&[open], &seeds, 0.2).unwrap_err().cause.contains("not enclosed"));
    }
}
