//! How well shaped a grid's cells are.

use super::tensor::{minus, norm};
use super::{Geometry, GridSpec};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Quality {
    /// The least and the greatest distance between neighbouring grid lines.
    pub min_spacing: f64,
    pub max_spacing: f64,
    pub max_aspect: f64,
    /// The sharpest angle between crossing grid lines.
    pub min_angle_degrees: f64,
    /// The greatest ratio of two successive edges along a grid line.
    pub max_stretch: f64,
    /// A point where the grid folds. The other figures then mean nothing.
    pub folded_at: Option<Vec<f64>>,
}

pub(crate) fn quality<const D: usize>(spec: &GridSpec<D>) -> Quality {
    let mut worst = Quality {
        min_spacing: f64::INFINITY,
        max_spacing: 0.0,
        max_aspect: 1.0,
        min_angle_degrees: 90.0,
        max_stretch: 1.0,
        folded_at: None,
    };
    let grid = match Geometry::new(spec) {
        Ok(grid) => grid,
        Err(place) => return Quality { folded_at: Some(place.to_vec()), ..worst },
    };
    let ratio = |a: f64, b: f64| (a / b).max(b / a);
    for node in grid.layout.all() {
        let metric = grid.metric(node);
        let h: [f64; D] = std::array::from_fn(|axis| metric.spacing(axis));
        for (a, b) in (0..D).flat_map(|b| (0..b).map(move |a| (a, b))) {
            let cosine = (metric.product(a, b) * h[a] * h[b]).abs().min(1.0);
            worst.min_spacing = worst.min_spacing.min(h[a].min(h[b]));
            worst.max_spacing = worst.max_spacing.max(h[a].max(h[b]));
            worst.max_aspect = worst.max_aspect.max(ratio(h[a], h[b]));
            worst.min_angle_degrees = worst.min_angle_degrees.min(cosine.acos().to_degrees());
        }
        let ends = grid.layout.ends(grid.layout.index(node));
        for axis in (0..D).filter(|&axis| ends[axis] == 0) {
            let edge = |by| {
                norm(minus(grid.x.vector(grid.layout.shift(node, axis, by)), grid.x.vector(node)))
            };
            worst.max_stretch = worst.max_stretch.max(ratio(edge(-1), edge(1)));
        }
    }
    worst
}
