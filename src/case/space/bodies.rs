//! Spheres and ellipsoids: as obstacles, and as solids in the fluid.

use std::sync::Arc;

use crate::case::domain::{MediumGrids, OutlineKeys, ShapeKeys, StripTable, check_keys};
use crate::case::layout::CaseGrids;
use crate::case::sides::{ComponentGrid, SideTable};
use crate::case::solid::SolidTable;
use crate::case::solid_side::SolidSideTable;
use crate::geometry::{Ellipsoid, Layers, cell_size_near};
use crate::grid::{GridSpec, Side};
use crate::input::{Checked, Key, Scope, Short, reserve_for_implicit_solids, reserve_nodes};
use crate::mesh::{Face, QuadraticCells};
use crate::problem::{Law, SolidCells, SolidSide};

/// A shell is this many cells of the background thick, round a fixed body and round a moving one.
/// Three are the overlap of explicit interpolation, and the rest leave room for the hole to jump.
const THICKNESS_IN_CELLS: [f64; 2] = [4.0, 5.5];
/// With fewer layers, the boundary conditions would read the fringe.
const LEAST_LAYERS: f64 = 6.0;
/// The elements along a right angle of a rigid body. They give its mass to 0.01%.
const RIGID_ELEMENTS: f64 = 4.0;
/// An elastic body's elements span this many of the fluid's cells, so that each bears loads at
/// more places than it has nodes.
const CELLS_PER_ELEMENT: f64 = 3.0;

impl<T: SideTable> MediumGrids<T, 3> {
    /// Cuts an ellipsoid out of the medium.
    pub(super) fn add_hole(
        &mut self,
        name: &str,
        keys: OutlineKeys<T>,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<()> {
        let surface = keys.surface.clone().map_or(T::named(T::FIXED), |surface| surface.0);
        if surface.is_interface() || surface.is_overlap() || surface.is_periodic() {
            let remedy = "choose another type; a body that moves goes under [solids]";
            return Err(key.at("surface").fault("must be a boundary of the medium", remedy));
        }
        let strip = (keys.strip, key.at("strip"));
        self.wrap(name, &keys, (surface, strip), scope, key).map(drop)
    }

    /// Adds the two patches round a body. Gives the body, and the cells along a right angle of it.
    fn wrap<U>(
        &mut self,
        name: &str,
        keys: &OutlineKeys<U>,
        (surface, (strip, strip_key)): (T, (&Option<StripTable>, Key)),
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<(Ellipsoid<3>, f64)> {
        let Short(outline) = keys.outline.expect("the body has an outline in space");
        let body = outline.ellipsoid(scope, &key.at("outline"))?;
        let unit =
            |side: Side| std::array::from_fn(|k| f64::from(k == side.axis) * side.outward() as f64);
        let around = Side::all::<3>().map(|side| body.point(unit(side)));
        let grids: Vec<_> =
            self.parts.iter().filter(|part| !part.is_patch).map(|part| &part.grid).collect();
        let Some(background) = around
            .map(|x| cell_size_near(&grids, x))
            .try_fold(0.0, |most, size| Some(size?.max(most)))
        else {
            return Err(key
                .at("outline")
                .fault("does not lie within the grid", "move it, or make the grid larger"));
        };

        let StripTable { cluster, layers, thickness } = strip.clone().unwrap_or_default();
        let usual = THICKNESS_IN_CELLS[usize::from(surface.is_interface())] * background;
        let thickness =
            scope.optional_positive(&thickness, &strip_key.at("thickness"))?.unwrap_or(usual);
        // By default the outermost cells are about as wide as those of the background.
        let usual = background / (1.0 + 0.5 * thickness / body.greatest_radius());
        let spacing = scope.optional_positive(keys.spacing, &key.at("spacing"))?.unwrap_or(usual);
        let cluster =
            scope.optional_positive(&cluster, &strip_key.at("cluster"))?.unwrap_or(T::CLUSTER);
        let growth = (background * cluster / spacing).max(1.0 + 1e-3);
        let fitting = thickness * growth.ln() / (spacing / cluster * (growth - 1.0));
        let count = layers.map(|count| {
            scope.whole(&count, &strip_key.at("layers"), [LEAST_LAYERS as u32, 10_000])
        });
        let count = count.transpose()?.map_or(fitting.ceil().max(LEAST_LAYERS), f64::from);
        let quarter = body.quarter_cells(spacing);
        let nodes: f64 =
            Ellipsoid::<3>::patch_cells(quarter, count).iter().map(|cells| cells + 1.0).product();
        reserve_nodes(2.0 * nodes, scope, key, "raise its `spacing`")?;

        self.samples.retain(|&x| !body.contains(x));
        let part = |grid: GridSpec<3>| {
            let condition = |side: Side| match side.index() {
                2 => Some((surface.clone(), key.at("surface"))),
                _ => Some((T::named("overlap"), key.at("outline"))),
            };
            let sides = Side::all::<3>().map(condition).collect();
            ComponentGrid { is_patch: true, ..ComponentGrid::new(grid, key.at("outline"), sides) }
        };
        self.parts.extend(
            body.patches(name, quarter, Layers { thickness, count: count as usize, growth })
                .map(part),
        );
        Ok((body, quarter))
    }
}

impl CaseGrids<3> {
    /// Adds a solid ellipsoid, and the fluid's patches round it.
    pub(super) fn add_immersed_body(
        &mut self,
        keys: ShapeKeys<SolidSideTable>,
        table: &SolidTable,
        scope: &mut Scope,
    ) -> Checked<()> {
        check_keys(&keys, false)?;
        let ShapeKeys { name, key, outline_keys, .. } = &keys;
        let is_plain = |Short(own): &Short<SolidSideTable>| own.is_interface() && !own.has_load();
        let given = [
            ("holes", !keys.holes.is_empty()),
            ("grids", !keys.grids.is_empty()),
            ("strip", outline_keys.strip.is_some()),
            ("z", keys.z.is_some()),
            ("layers", keys.layers.is_some()),
            ("surface", !outline_keys.surface.iter().all(is_plain)),
        ];
        if let Some((stray, _)) = given.into_iter().find(|entry| entry.1) {
            return Err(key
                .at(stray)
                .fault("does not go with a sphere or an ellipsoid", "remove it"));
        }
        let Some(fluid) = &mut self.fluid else {
            return Err(key
                .at("outline")
                .fault("is a body in space, which needs a fluid round it", "add [fluid]"));
        };
        let (first, strip) = (fluid.parts.len(), (&table.fluid_strip, key.at("fluid_strip")));
        let (body, quarter) = fluid.wrap(
            &format!("fluid-{name}"),
            outline_keys,
            (SideTable::named("interface"), strip),
            scope,
            key,
        )?;
        self.wrapped.extend(
            (first..fluid.parts.len())
                .map(|grid| (self.solids.len(), grid, Side { axis: 1, high: false })),
        );

        let count = if table.law() == Law::Rigid {
            RIGID_ELEMENTS
        } else {
            (quarter / CELLS_PER_ELEMENT).round().max(2.0)
        };
        if table.law() != Law::Rigid {
            let nodes = scope.nodes;
            reserve_for_implicit_solids(32.0 * count.powi(3), scope, key)?;
            scope.nodes = nodes;
        }
        self.solids.push(MediumGrids::of_cells(fill(&body, count as usize)));
        Ok(())
    }
}

/// Hexahedra in a cube and six blocks round it, with `count` of them along a right angle.
fn fill(body: &Ellipsoid<3>, count: usize) -> SolidCells<3> {
    let (mut faces, mut blocks) = (Vec::new(), Vec::<QuadraticCells<3>>::new());
    for mapping in body.blocks() {
        let mut grid =
            GridSpec { name: String::new(), mapping, cells: [2 * count; 3], periodic: [false; 3] };
        if !blocks.is_empty() {
            grid.cells[0] = 2 * count.div_ceil(2);
            let first: usize = blocks.iter().map(|block| block.elements.len()).sum();
            let own = QuadraticCells::along(&grid, Side { axis: 0, high: true }).into_iter();
            faces.extend(own.map(|face| Face { element: first + face.element, ..face }));
        }
        blocks.push(QuadraticCells::new(&grid));
    }
    SolidCells {
        mesh: Arc::new(QuadraticCells::joined(blocks)),
        boundaries: vec![(faces, SolidSide::Interface)],
    }
}
