//! A grid's table in three dimensions: a box, a shape of the plane drawn out along z, or a tube.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::table::{COMMON_KEYS, GridTable, Shape};
use crate::expression::{Program, Variable};
use crate::geometry::tube::{CORE_OVERLAP, CentreLine, SHELL_DEPTH};
use crate::geometry::{between, clustered, is_closed, samples};
use crate::grid::tensor::{add_scaled, norm, resized, rotation, scaled, times};
use crate::grid::{GridSpec, Mapping};
use crate::input::{Checked, Formula, Key, Scope, Tuple, only_keys, required, reserve_nodes};
use crate::message::show_point;

/// The core of a filled tube has at least this many cells to a radius, which its overlap needs.
const LEAST_CORE_CELLS: f64 = 8.0;
/// The places along a tube at which its formulas are checked.
const TUBE_SAMPLES: u32 = 256;

/// How the grids of the plane are drawn out along z.
#[derive(Clone)]
pub(crate) struct Extrusion {
    /// z, at a share of the way through the cells.
    pub height: Arc<dyn Fn(f64) -> f64 + Send + Sync>,
    pub cells: usize,
}

impl Extrusion {
    pub fn of(&self, plane: &GridSpec<2>) -> GridSpec<3> {
        let (section, height) = (plane.mapping.clone(), self.height.clone());
        GridSpec {
            name: plane.name.clone(),
            mapping: Arc::new(move |[a, b, c]| {
                let [x, y] = section([a, b]);
                [x, y, height(c)]
            }),
            cells: [plane.cells[0], plane.cells[1], self.cells],
            periodic: [plane.periodic[0], plane.periodic[1], false],
        }
    }
}

/// The turn by `rotate` degrees about an `axis`, which is z by default.
pub(crate) fn turn_about(
    (angle, axis): (&Option<Formula>, &Option<Tuple>),
    scope: &mut Scope,
    key: &Key,
) -> Checked<[[f64; 3]; 3]> {
    let given = axis.as_ref().map(|axis| scope.point::<3>(axis, &key.at("axis"))).transpose()?;
    let axis = given.unwrap_or([0.0, 0.0, 1.0]);
    if !norm(axis).is_normal() || (given.is_some() && angle.is_none()) {
        let remedy = "give both, as in rotate = 30, axis = [1, 1, 0]";
        return Err(key.at("axis").fault("needs a direction, and an angle in `rotate`", remedy));
    }
    let angle = scope.number_or(angle, &key.at("rotate"), 0.0)?.to_radians();
    Ok(rotation(scaled(axis, angle / norm(axis))))
}

impl GridTable {
    /// Whether it describes a grid in space.
    pub fn is_spatial(&self) -> bool {
        self.z.is_some()
            || self.cells.as_ref().is_some_and(|cells| cells.0.len() == 3)
            || matches!(self.shape, Some(Shape::Tube))
            || self.planes.is_some()
    }

    /// Whether it leaves its cells to the program.
    pub fn is_open(&self) -> bool {
        self.cells.is_none()
            && self.nodes.is_none()
            && self.planes.is_none()
            && self.shape.is_none()
    }

    /// Whether it is a tube whose shell has a core, and so has no bottom.
    pub fn is_filled(&self) -> bool {
        matches!(self.shape, Some(Shape::Tube)) && self.radius.is_some()
    }

    /// The grid in space, and the core of a filled tube.
    pub fn build_in_space(
        &self,
        name: &str,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<(GridSpec<3>, Option<GridSpec<3>>)> {
        let cells = self.cells::<3>(scope, &key.at("cells"))?;
        let mut factors = self.cluster_factors::<3>(scope, key)?;
        let (shape, core) = match (self.shape, &self.planes) {
            (Some(Shape::Tube), _) => self.tube(cells, scope, key)?,
            (_, Some(planes)) => (self.block(planes, key)?, None),
            _ => {
                let section = self.without_height().shape(scope, key)?;
                let z = Self::interval_or(&self.z, [0.0, 1.0], scope, &key.at("z"))?;
                let mapping = move |[a, b, c]: [f64; 3]| {
                    let [x, y] = section([a, b]);
                    [x, y, between(z, c)]
                };
                (Arc::new(mapping) as Mapping<3>, None)
            }
        };
        let mut finish = |name: String, mapping, cells| {
            self.placed_in_space(
                GridSpec { name, mapping, cells, periodic: [false; 3] },
                scope,
                key,
            )
        };
        let grid = finish(name.into(), clustered(shape, factors), cells)?;
        factors[..2].fill([None; 2]);
        let core = core.map(|(core, across)| {
            finish(format!("{name}-core"), clustered(core, factors), [across, across, cells[2]])
        });
        Ok((grid, core.transpose()?))
    }

    fn without_height(&self) -> Self {
        Self { z: None, axis: None, ..self.clone() }
    }

    /// The table of the grid's section, and how that is drawn out. Outlines are laid on the section.
    /// A table without `cells` takes the `layers` along z.
    pub fn flattened(
        &self,
        layers: Option<usize>,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<(Self, Extrusion)> {
        let has_third = |list: &Option<Tuple>| list.as_ref().is_some_and(|list| list.0.len() > 2);
        let uneven = [
            ("shape", matches!(self.shape, Some(Shape::Tube)) || self.planes.is_some()),
            ("map", has_third(&self.map)),
            ("shift", has_third(&self.shift)),
            ("axis", self.axis.is_some()),
        ];
        if let Some((name, _)) = uneven.into_iter().find(|own| own.1) {
            let predicate =
                "must be the same in every plane of z, since an outline is drawn out along z";
            return Err(key
                .at(name)
                .fault(predicate, "give it for x and y alone, or remove the outline"));
        }
        let nodes = scope.nodes;
        let cells = match layers {
            Some(layers) => layers,
            None => self.cells::<3>(scope, &key.at("cells"))?[2],
        };
        scope.nodes = nodes;
        let z = Self::interval_or(&self.z, [0.0, 1.0], scope, &key.at("z"))?;
        let line: Mapping<1> = Arc::new(move |[c]| [between(z, c)]);
        let line = clustered(line, [self.cluster_factors::<3>(scope, key)?[2]]);
        let mut flat = self.without_height();
        flat.cells.iter_mut().for_each(|cells| cells.0.truncate(2));
        flat.cluster = flat.cluster.map(|cluster| cluster.flattened());
        Ok((flat, Extrusion { height: Arc::new(move |c| line([c])[0]), cells }))
    }

    fn block(&self, planes: &[Vec<Vec<[f64; 3]>>], key: &Key) -> Checked<Mapping<3>> {
        let explicit = Self { shape: Some(Shape::Nodes), ..self.clone() };
        only_keys(&explicit, key, "shape", &[&["planes", "axis"][..], &COMMON_KEYS].concat())?;
        GridSpec::through_planes(planes).ok_or_else(|| {
            key.at("planes").fault(
                "do not make a grid",
                "give four nodes or more along each axis, in equal rows",
            )
        })
    }

    /// The shell, and for a filled tube its core with the cells across that.
    fn tube(
        &self,
        cells: [usize; 3],
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<(Mapping<3>, Option<(Mapping<3>, usize)>)> {
        let own = ["centre", if self.is_filled() { "radius" } else { "radii" }, "axis"];
        only_keys(self, key, "shape", &[&own[..], &COMMON_KEYS].concat())?;
        let centre = required(&self.centre, &key.at("centre"), "centre = [0, 0, \"5*s\"]")?;
        let point =
            scope.formulas_in_s(&centre.sized::<3>(&key.at("centre"))?, &key.at("centre"))?;
        let slope = point.map(|id| scope.graph.derivative(id, Variable::X));
        let curve = Program::new(
            &scope.graph,
            [point[0], point[1], point[2], slope[0], slope[1], slope[2]],
        );
        let line = CentreLine::new(move |s| {
            let [x, y, z, dx, dy, dz] = curve.evaluate([s], 0.0);
            [[x, y, z], [dx, dy, dz]]
        });
        let (formulas, depth) = match &self.radius {
            Some(radius) => ([radius.clone(), radius.clone()], SHELL_DEPTH),
            None => {
                let example = "radii = [0.5, 0.6] for a wall, or radius = 0.5 for what fills it";
                (required(&self.radii, &key.at("radii"), example)?.clone(), 1.0)
            }
        };
        let (key, radii) = (key.at(own[1]), scope.curve(&formulas, &key.at(own[1]))?);
        let radii = Arc::new(move |s| {
            let [inner, outer] = radii.evaluate([s], 0.0);
            [depth * inner, outer]
        });
        let is_sound = |k| {
            let [inner, outer] = radii(f64::from(k) / f64::from(TUBE_SAMPLES));
            0.0 < inner && inner < outer
        };
        if !(0..=TUBE_SAMPLES).all(is_sound) {
            return Err(key.fault(
                "must be positive all along the tube, with the inner radius first",
                "change it",
            ));
        }
        let shell = line.clone().shell({
            let radii = radii.clone();
            move |s| radii(s)
        });
        if !self.is_filled() {
            return Ok((shell, None));
        }
        // As a share of the radius. The core's cells are as wide as the shell's innermost.
        let spacing = (TAU * SHELL_DEPTH / cells[0] as f64).min(LEAST_CORE_CELLS.recip());
        let half = (SHELL_DEPTH / spacing + CORE_OVERLAP).ceil();
        reserve_nodes(
            (2.0 * half + 1.0).powi(2) * (cells[2] + 1) as f64,
            scope,
            &key,
            "change `cells`",
        )?;
        Ok((shell, Some((line.core(move |s| half * spacing * radii(s)[1]), 2 * half as usize))))
    }

    /// Mapped, rotated and shifted. A `map` with two entries leaves z as it is.
    fn placed_in_space(
        &self,
        mut grid: GridSpec<3>,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<GridSpec<3>> {
        let padded = |list: &Tuple, third: &str, name: &str| {
            let third = (list.0.len() == 2).then(|| Formula::Text(third.into()));
            Tuple(list.0.iter().cloned().chain(third).collect()).sized::<3>(&key.at(name))
        };
        if let Some(map) = &self.map {
            let ids = scope.field(&padded(map, "z", "map")?, &key.at("map"), &samples(&grid))?;
            let (shape, map) = (grid.mapping, Program::new(&scope.graph, ids));
            grid.mapping = Arc::new(move |r| map.evaluate(shape(r), 0.0));
        }
        let turn = turn_about((&self.rotate, &self.axis), scope, key)?;
        let shift = self
            .shift
            .as_ref()
            .map(|shift| scope.numbers(&padded(shift, "0", "shift")?, &key.at("shift")));
        let (shape, shift) = (grid.mapping, shift.transpose()?.map_or([0.0; 3], resized));
        grid.mapping = Arc::new(move |r| add_scaled(times(turn, shape(r)), 1.0, shift));
        if let Some(x) = samples(&grid).into_iter().find(|&x| !norm(x).is_finite()) {
            let remedy = "keep its formulas finite from s = 0 to 1, and a centre line moving";
            return Err(key.fault(format!("has a node at {}", show_point(x)), remedy));
        }
        grid.periodic = [0, 1, 2].map(|axis| is_closed(&grid, axis));
        Ok(grid)
    }
}
