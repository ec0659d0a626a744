//! A grid's table. The unit square is clustered, shaped, mapped, rotated and shifted, in that
//! order.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::cluster::ClusterTable;
use crate::exact::Rotation;
use crate::expression::Program;
use crate::geometry::{between, clustered, coons_patch, is_closed, period, samples};
use crate::grid::{GridSpec, Mapping, Side};
use crate::input::{
    Abbreviated, Checked, Formula, Key, Pair, Scope, Tuple, each, only_keys, required,
    reserve_nodes,
};
use crate::message::show_point;

/// A structured grid.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct GridTable {
    /// A grid file, a Plot3D file or a shipped grid. Keys given here replace the file's.
    pub(super) file: Option<String>,
    /// Which block of a Plot3D file, counted from 1; needed if it has several.
    pub(super) block: Option<usize>,
    /// The default is "rectangle", or "nodes" if they are given.
    pub(super) shape: Option<Shape>,
    /// The number of cells from left to right, and from bottom to top; in space also from back to front.
    pub(super) cells: Option<Tuple>,
    /// A rectangle's extent in x; by default [0, 1].
    pub(super) x: Option<Pair>,
    /// A rectangle's extent in y; by default [0, 1].
    pub(super) y: Option<Pair>,
    /// In space, the extent in z over which the shape is drawn out; by default [0, 1].
    pub(super) z: Option<Pair>,
    /// The inner and the outer radius of an annulus, or of a hollow tube, where they may depend on s.
    pub(super) radii: Option<Pair>,
    /// The radius of a filled tube, which may depend on s.
    pub(super) radius: Option<Formula>,
    /// A tube's centre line, as x, y and z in terms of s, from 0 at the back to 1 at the front.
    pub(super) centre: Option<Tuple>,
    /// A sector's first and last angle in degrees; by default the whole annulus.
    pub(super) angles: Option<Pair>,
    /// A patch's left side, as x and y in terms of s, from 0 at the bottom to 1 at the top.
    pub(super) left: Option<Pair>,
    /// A patch's right side, from the bottom to the top.
    pub(super) right: Option<Pair>,
    /// A patch's bottom side, from left to right.
    pub(super) bottom: Option<Pair>,
    /// A patch's top side, from left to right.
    pub(super) top: Option<Pair>,
    /// The rows of nodes from the bottom to the top, each from left to right.
    pub(super) nodes: Option<Vec<Vec<[f64; 2]>>>,
    /// In space, such rows for each plane from the back to the front.
    pub(super) planes: Option<Vec<Vec<Vec<[f64; 3]>>>>,
    /// Makes the cells thinner toward some sides.
    pub(super) cluster: Option<ClusterTable>,
    /// Moves each point (x, y) of the shape to the point that these formulas give.
    pub(super) map: Option<Tuple>,
    /// Turns the grid counter-clockwise about the origin, by this many degrees.
    pub(super) rotate: Option<Formula>,
    /// In space, the axis of that turn; by default z.
    pub(super) axis: Option<Tuple>,
    /// Moves the grid by this vector, last of all.
    pub(super) shift: Option<Tuple>,
}

impl Abbreviated for GridTable {
    const KEY: &str = "file";
    type Word = String;
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Shape {
    /// Spans `x` and `y`.
    Rectangle,
    /// A ring about the origin. Left to right is counter-clockwise; the bottom is the inner circle.
    Annulus,
    /// Fills the space between four curves.
    Patch,
    /// Passes through the `nodes`.
    Nodes,
    /// In space, runs along a `centre` line. Left to right goes round it, and the top is its outside.
    Tube,
}

pub(super) const COMMON_KEYS: [&str; 5] = ["cells", "cluster", "map", "rotate", "shift"];

impl GridTable {
    /// The grid that the table describes. An axis whose two ends coincide is made periodic.
    pub fn build(&self, name: &str, scope: &mut Scope, key: &Key) -> Checked<GridSpec<2>> {
        let cells = self.cells(scope, &key.at("cells"))?;
        let mut grid = GridSpec {
            name: name.into(),
            mapping: self.shape(scope, key)?,
            cells,
            periodic: [false; 2],
        };
        if self.cluster.is_some() {
            grid.mapping = clustered(grid.mapping, self.cluster_factors(scope, key)?);
        }
        if let Some(map) = &self.map {
            let ids =
                scope.field(&map.sized::<2>(&key.at("map"))?, &key.at("map"), &samples(&grid))?;
            let (shape, map) = (grid.mapping, Program::new(&scope.graph, ids));
            grid.mapping = Arc::new(move |r| map.evaluate(shape(r), 0.0));
        }
        grid.mapping = self.placed(grid.mapping, scope, key)?;
        if let Some(x) = samples(&grid).into_iter().find(|x| !(x[0] + x[1]).is_finite()) {
            let remedy = "keep its formulas finite from s = 0 to 1";
            return Err(key.fault(format!("has a node at {}", show_point(x)), remedy));
        }
        grid.periodic = [0, 1].map(|axis| is_closed(&grid, axis));
        Ok(grid)
    }

    pub(super) fn cluster_factors<const D: usize>(
        &self,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<[[Option<f64>; 2]; D]> {
        self.cluster
            .as_ref()
            .map_or(Ok([[None; 2]; D]), |own| own.factors(scope, &key.at("cluster")))
    }

    /// The extent along each axis, if the table gives nothing else and so leaves the cells open.
    pub fn bare_extent(&self, scope: &mut Scope, key: &Key) -> Checked<Option<[[f64; 2]; 2]>> {
        let (Some(x), Some(y), Ok(())) =
            (&self.x, &self.y, only_keys(self, key, "shape", &["x", "y"]))
        else {
            return Ok(None);
        };
        Ok(Some([scope.interval(x, &key.at("x"))?, scope.interval(y, &key.at("y"))?]))
    }

    /// Refuses an axis of `grid` that is periodic but does not join smoothly.
    pub fn check_periodic<const D: usize>(&self, grid: &GridSpec<D>, key: &Key) -> Checked<()> {
        for axis in (0..D).filter(|&axis| grid.periodic[axis]) {
            if self.cluster.as_ref().is_some_and(|cluster| cluster.acts_along(axis)) {
                let remedy = "cluster only toward sides that are not periodic";
                return Err(key.at("cluster").fault("acts along a periodic axis", remedy));
            }
            if period(grid, axis).is_none() {
                let remedy = "make each of the two sides a shifted copy of the other";
                return Err(key.fault("has periodic sides that differ in shape", remedy));
            }
        }
        Ok(())
    }

    pub(super) fn cells<const D: usize>(
        &self,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<[usize; D]> {
        fn first<T>(list: &[Vec<T>]) -> &[T] {
            list.first().map_or(&[], Vec::as_slice)
        }
        let of_rows = self.nodes.as_ref().map(|rows| vec![first(rows).len(), rows.len()]);
        let of_planes = self
            .planes
            .as_ref()
            .map(|all| vec![first(first(all)).len(), first(all).len(), all.len()]);
        let own = of_rows.or(of_planes).map(|counts| {
            Tuple(counts.into_iter().map(|n| Formula::Number(n.max(4) as f64 - 1.0)).collect())
        });
        let given = self.cells.clone().or(own);
        let example = if D == 2 { "cells = [40, 20]" } else { "cells = [40, 20, 20]" };
        let formulas = &required(&given, key, example)?.sized::<D>(key)?;
        let fewest = GridSpec::<2>::MIN_CELLS;
        let rule = format!("at least {fewest}");
        let cells = each(formulas, key, |formula, key| {
            scope.such_that(formula, key, &rule, |n| n.round() >= fewest as f64).map(f64::round)
        })?;
        let change = scope.change(formulas);
        reserve_nodes(cells.iter().map(|cells| cells + 1.0).product(), scope, key, &change)?;
        Ok(cells.map(|n| n as usize))
    }

    pub(super) fn shape(&self, scope: &mut Scope, key: &Key) -> Checked<Mapping<2>> {
        let shape =
            self.shape.or(self.nodes.as_ref().map(|_| Shape::Nodes)).unwrap_or(Shape::Rectangle);
        let own: &[&str] = match shape {
            Shape::Rectangle => &["x", "y"],
            Shape::Annulus => &["radii", "angles"],
            Shape::Patch => &["left", "right", "bottom", "top"],
            Shape::Nodes | Shape::Tube => &["nodes"],
        };
        let explicit = Self { shape: Some(shape), ..self.clone() };
        only_keys(&explicit, key, "shape", &[own, &COMMON_KEYS].concat())?;
        match shape {
            Shape::Rectangle => {
                let x = Self::interval_or(&self.x, [0.0, 1.0], scope, &key.at("x"))?;
                let y = Self::interval_or(&self.y, [0.0, 1.0], scope, &key.at("y"))?;
                Ok(Arc::new(move |r| [between(x, r[0]), between(y, r[1])]))
            }
            Shape::Annulus => self.annulus(scope, key),
            Shape::Nodes | Shape::Tube => self.tabulated(&key.at("nodes")),
            Shape::Patch => self.patch(scope, key),
        }
    }

    fn patch(&self, scope: &mut Scope, key: &Key) -> Checked<Mapping<2>> {
        let formulas = [&self.left, &self.right, &self.bottom, &self.top];
        let mut curves = [const { None }; 4];
        for side in Side::all::<2>() {
            let Some(pair) = formulas[side.index()] else { continue };
            let curve = scope.curve(pair, &key.at(side.name()))?;
            curves[side.index()] = Some(move |s| curve.evaluate([s], 0.0));
        }
        coons_patch(curves).map_err(|(side, why)| key.at(side.name()).fault(why.cause, why.remedy))
    }

    fn tabulated(&self, key: &Key) -> Checked<Mapping<2>> {
        let rows = required(&self.nodes, key, "a list of rows of points, or name a Plot3D `file`")?;
        let fewest = GridSpec::<2>::MIN_CELLS + 1;
        if rows.len() < fewest || rows.iter().any(|row| row.len() != rows[0].len().max(fewest)) {
            let remedy =
                format!("give {fewest} rows or more, each of the same {fewest} nodes or more");
            return Err(key.fault("do not make a grid", remedy));
        }
        Ok(GridSpec::through_nodes("", rows.clone()).mapping)
    }

    fn annulus(&self, scope: &mut Scope, key: &Key) -> Checked<Mapping<2>> {
        let formulas = required(&self.radii, &key.at("radii"), "radii = [0.5, 1]")?;
        scope.positive(&formulas[0], &key.at("radii").at(0))?;
        let radii = scope.interval(formulas, &key.at("radii"))?;
        let angles = Self::interval_or(&self.angles, [0.0, 360.0], scope, &key.at("angles"))?;
        if angles[1] - angles[0] > 360.0 + 1e-9 {
            return Err(key.at("angles").fault("span more than a full turn", "keep within 360°"));
        }
        Ok(Arc::new(move |r| {
            Rotation::by_degrees(between(angles, r[0])).vector([between(radii, r[1]), 0.0])
        }))
    }

    fn placed(&self, mapping: Mapping<2>, scope: &mut Scope, key: &Key) -> Checked<Mapping<2>> {
        let rotation =
            Rotation::by_degrees(scope.number_or(&self.rotate, &key.at("rotate"), 0.0)?);
        let shift = self.shift.as_ref().map(|pair| scope.point::<2>(pair, &key.at("shift")));
        let shift = shift.transpose()?.unwrap_or_default();
        Ok(Arc::new(move |r| {
            let [x, y] = rotation.vector(mapping(r));
            [x + shift[0], y + shift[1]]
        }))
    }

    pub(super) fn interval_or(
        pair: &Option<Pair>,
        default: [f64; 2],
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<[f64; 2]> {
        pair.as_ref().map_or(Ok(default), |pair| scope.interval(pair, key))
    }
}
