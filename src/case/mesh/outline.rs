//! The outlines of a mesh, cut into edges of the wanted length.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::geometry::{Point, Polyline, arc_lengths, divide};
use crate::input::{Checked, Formula, Key, Pair, Scope};

/// The most edges in all outlines.
const MAX_EDGES: f64 = 20_000.0;
/// The chords that stand for a curve. The value is a convention: the mesh's vertices lie on these
/// chords, which for a circle depart from it by 1.2e-6 of its radius.
const CHORDS: usize = 2000;
/// The fewest edges of a curve, by convention: a small circle then becomes at least an octagon.
const LEAST_EDGES: f64 = 8.0;

/// A piece of a boundary. Pieces may meet only at their ends and corners.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct PieceTable {
    /// The corners of a broken line.
    points: Option<Vec<Pair>>,
    /// In place of corners, x and y in terms of s, which runs from 0 to 1.
    curve: Option<Pair>,
    /// The length of its edges; by default the mesh's spacing.
    spacing: Option<Formula>,
}

pub(super) fn build(
    boundaries: &BTreeMap<String, Vec<PieceTable>>,
    spacing: f64,
    scope: &mut Scope,
    key: &Key,
) -> Checked<Vec<Polyline>> {
    let (mut outlines, mut edges) = (Vec::new(), 0.0);
    for (name, pieces) in boundaries {
        for (index, piece) in pieces.iter().enumerate() {
            let key = key.at(name).at(index);
            let spacing =
                scope.optional_positive(&piece.spacing, &key.at("spacing"))?.unwrap_or(spacing);
            for path in piece.paths(scope, &key)? {
                let lengths = arc_lengths(&path);
                let least = if piece.curve.is_some() { LEAST_EDGES } else { 1.0 };
                let (length, count) = (lengths[path.len() - 1], lengths[path.len() - 1] / spacing);
                edges += count.max(least);
                if !length.is_normal() {
                    return Err(key.fault("has a part with no finite length", "check its points"));
                } else if edges > MAX_EDGES {
                    let predicate = format!("brings the outlines to over {MAX_EDGES} edges");
                    return Err(key.fault(predicate, "raise the spacing, or mesh with Gmsh"));
                }
                outlines.push(Polyline {
                    name: name.clone(),
                    points: divide(&path, &lengths, count.round().max(least)),
                });
            }
        }
    }
    if outlines.is_empty() {
        return Err(key.fault("is missing", "add wall = [{ points = [[0, 0], [1, 0]] }] and so on"));
    }
    Ok(outlines)
}

impl PieceTable {
    /// The smooth parts of the piece, each as a list of points.
    fn paths(&self, scope: &mut Scope, key: &Key) -> Checked<Vec<Vec<Point>>> {
        match (&self.points, &self.curve) {
            (Some(corners), None) if corners.len() > 1 => {
                let corner = |(k, pair)| scope.numbers(pair, &key.at("points").at(k));
                let corners =
                    corners.iter().enumerate().map(corner).collect::<Checked<Vec<Point>>>()?;
                Ok(corners.windows(2).map(<[Point]>::to_vec).collect())
            }
            (None, Some(curve)) => {
                let curve = scope.curve(curve, &key.at("curve"))?;
                Ok(vec![
                    (0..=CHORDS)
                        .map(|k| curve.evaluate([k as f64 / CHORDS as f64, 0.0], 0.0))
                        .collect(),
                ])
            }
            _ => Err(key
                .fault("is neither a line nor a curve", "give two or more `points`, or a `curve`")),
        }
    }
}
