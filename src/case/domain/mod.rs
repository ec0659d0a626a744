//! The grids of each medium: those that the case lists, and those made from its outlines.

mod clearance;
mod outline;
mod region;
mod rim;
mod tables;

pub(super) use clearance::JOIN_ON_A_MESH;
pub(super) use outline::OutlineTable;
pub(super) use tables::{Contour, HoleTable, PartTable, Plan, Sources, StripTable};

use super::error::{Checked, Key};
use super::file::CaseFile;
use super::grid::{Edge, samples};
use super::scope::Scope;
use super::sides::SideTable;
use super::{fluid::FluidSideTable, solid_side::SolidSideTable};
use crate::geometry::outline::{Facing, Point, contact};
use crate::grid::{GridSpec, Side};
use region::Region;

/// The overlap that strips need, in cells of the grid beneath, at rest and in motion.
const STILL_OVERLAP: f64 = 5.0;
const MOVING_OVERLAP: f64 = 6.0;

/// One grid, and the conditions on its sides.
#[derive(Clone)]
pub(super) struct Part<T> {
    pub grid: GridSpec<2>,
    /// What to blame for the grid.
    pub key: Key,
    /// In the order of [`Side::all`], each with its key; `None` if periodic.
    pub sides: [Option<(T, Key)>; 4],
}

impl<T> Part<T> {
    pub fn edges(&self) -> impl Iterator<Item = (Edge<'_>, &T, &Key)> {
        Side::all::<2>().filter_map(|side| {
            let (table, key) = self.sides[side.index()].as_ref()?;
            Some((Edge { grid: &self.grid, side }, table, key))
        })
    }

    /// Converts each side that is not `periodic`.
    pub fn conditions<C: Clone>(
        &self,
        periodic: C,
        mut convert: impl FnMut(&T, Edge, &Key) -> Checked<C>,
    ) -> Checked<Vec<C>> {
        let mut conditions = vec![periodic; 4];
        for (edge, table, key) in self.edges() {
            conditions[edge.side.index()] = convert(table, edge, key)?;
        }
        Ok(conditions)
    }
}

/// The grids of the fluid or of one solid, in rising priority.
pub(super) struct Medium<T> {
    pub parts: Vec<Part<T>>,
    /// Points of the medium, at which its data must be finite.
    pub samples: Vec<Point>,
}

/// Without grids if the case has a mesh.
pub(super) struct Domain {
    pub fluid: Option<Medium<FluidSideTable>>,
    pub solids: Vec<Medium<SolidSideTable>>,
}

impl CaseFile {
    pub fn lay_out(&self, scope: &mut Scope) -> Checked<Domain> {
        let mut fluid =
            self.fluid.as_ref().map(|fluid| Region::new(fluid.plan(), scope)).transpose()?;
        let mut solids = Vec::new();
        for (name, key, table) in self.solids() {
            let solid = Region::new(table.plan(name, &key, fluid.is_some()), scope)?;
            let wet =
                solid.rims.iter().find(|rim| rim.facing == Facing::Inward && rim.is_interface());
            let strip_key = key.at("fluid_strip");
            match (wet, &mut fluid) {
                (Some(rim), Some(fluid)) => {
                    fluid.rims.push(rim.wetted(&table.fluid_strip, strip_key))
                }
                _ if table.fluid_strip.is_some() => {
                    let predicate = "needs an `outline` whose surface meets the fluid";
                    return Err(strip_key.fault(predicate, "remove it"));
                }
                _ => {}
            }
            solids.push(solid);
        }
        let wetted = fluid.iter().flat_map(|fluid| &fluid.rims).any(|rim| rim.is_interface());
        let overlap = if wetted && !self.linearised { MOVING_OVERLAP } else { STILL_OVERLAP };
        let solids = solids.into_iter().map(|solid| solid.annulus_or_grids(scope));
        let solids = solids.collect::<Checked<_>>();
        let solids = solids.map_err(|fault| clearance::first_cause(fluid.as_ref(), fault))?;
        let grids = |fluid: &Region<_>| {
            fluid.grids(overlap, scope).map_err(|fault| clearance::first_cause(Some(fluid), fault))
        };
        let fluid = fluid.as_ref().map(grids).transpose()?;
        let domain = Domain { fluid, solids };
        domain.check_names().map(|()| domain)
    }
}

impl Domain {
    /// Each grid's name, and the key to blame for it.
    pub fn grid_keys(&self) -> Vec<(String, Key)> {
        fn keys<T>(medium: &Medium<T>) -> impl Iterator<Item = (String, Key)> {
            medium.parts.iter().map(|part| (part.grid.name.clone(), part.key.clone()))
        }
        self.fluid.iter().flat_map(keys).chain(self.solids.iter().flat_map(keys)).collect()
    }

    fn check_names(&self) -> Checked<()> {
        let grids = self.grid_keys();
        for (k, (name, key)) in grids.iter().enumerate() {
            if name.is_empty() || grids[..k].iter().any(|(other, _)| other == name) {
                let predicate =
                    format!("makes a grid called \"{name}\", which needs a name of its own");
                return Err(key.fault(predicate, "rename it"));
            }
        }
        Ok(())
    }
}

impl<T: SideTable> Medium<T> {
    /// Leaves out the samples that the `rims` cut off.
    fn new(parts: Vec<Part<T>>, rims: &[rim::Rim<T>]) -> Self {
        let mut points: Vec<_> = parts.iter().flat_map(|part| samples(&part.grid)).collect();
        for rim in rims {
            let line = rim.outline.points(256);
            points.retain(|&x| contact::encloses(&line, x) == (rim.facing == Facing::Inward));
        }
        Self { parts, samples: points }
    }
}
