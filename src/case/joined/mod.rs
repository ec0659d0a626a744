//! Cases whose bodies touch walls or obstacles, have sharp corners or come from a mesh.
//!
//! [`scene`] reads the shapes, and decides whether the case is one of these. Then [`solids`] fills each
//! solid with triangles, and the fluid gets either [`strips`] of grid or, for a finite-element scheme,
//! one [`whole_mesh`].

mod background;
mod body;
mod filling;
mod scene;
mod solids;
mod strips;
mod whole_mesh;

use super::domain::{MediumGrids, MediumLayout};
use super::file::CaseFile;
use super::fluid_side::FluidSideTable;
use super::solid_side::SolidSideTable;
use crate::geometry::outline::contact::encloses;
use crate::geometry::samples;
use crate::grid_file::Extrusion;
use crate::input::{Checked, Key, Scope};
use crate::mesh::NamedMesh;
use crate::problem::Problem;
use scene::Scene;
pub(super) use solids::Triangles;
use strips::Strip;
use whole_mesh::WholeMesh;

/// The grids of the fluid and of each solid, and the rest.
pub(super) type JoinedGrids =
    (Option<MediumGrids<FluidSideTable>>, Vec<MediumGrids<SolidSideTable>>, Joined);

/// What such a case has besides its background grid and its solids.
#[derive(Default)]
pub(super) struct Joined {
    strips: Vec<Strip>,
    mesh: Option<WholeMesh>,
    /// The solids that stand in the fluid.
    immersed: Vec<usize>,
    /// The solids that are filled with triangles, until [`CaseFile::fill_solids`] or a drawing out takes them.
    pub triangles: Vec<(usize, Triangles)>,
    /// In space, how the strips are drawn out.
    pub extrusion: Option<Extrusion>,
}

impl Joined {
    pub fn immerses(&self, solid: usize) -> bool {
        self.immersed.contains(&solid)
    }

    /// Renumbers the solids, whose indices among all those of the case are `indices`.
    pub fn renumber(&mut self, indices: &[usize]) {
        let solids = self.immersed.iter_mut().chain(self.strips.iter_mut().flat_map(Strip::solids));
        solids.for_each(|solid| *solid = indices[*solid]);
    }

    /// The nodes of the strips in the plane.
    pub fn nodes(&self) -> f64 {
        self.strips.iter().map(|strip| strip.grid.nodes().iter().product::<usize>() as f64).sum()
    }

    pub fn grid_keys(&self) -> impl Iterator<Item = (String, Key)> {
        self.strips.iter().map(|strip| (strip.grid.name.clone(), strip.key.clone()))
    }

    /// Adds the strips and their interfaces to a problem, or puts the mesh in place of its grids.
    pub fn attach(
        &self,
        problem: &mut Problem<2>,
        area_factor: bool,
        scope: &mut Scope,
    ) -> Checked<()> {
        let mut strips = self.strips.iter();
        strips
            .try_for_each(|strip| strip.attach(strip.grid.clone(), problem, area_factor, scope))?;
        self.mesh.iter().try_for_each(|mesh| mesh.attach(problem, scope))
    }

    /// The same in space.
    pub fn attach_drawn_out(
        &self,
        problem: &mut Problem<3>,
        area_factor: bool,
        scope: &mut Scope,
    ) -> Checked<()> {
        let Some(along) = &self.extrusion else { return Ok(()) };
        self.strips
            .iter()
            .try_for_each(|strip| strip.attach(along.of(&strip.grid), problem, area_factor, scope))
    }
}

impl CaseFile {
    /// Gives the solids in the plane their triangles.
    pub fn fill_solids(
        &self,
        (_, solids, joined): &mut JoinedGrids,
        scope: &mut Scope,
    ) -> Checked<()> {
        for (index, triangles) in joined.triangles.drain(..) {
            solids[index].mesh = Some(triangles.in_plane(self.solids()[index].2.law(), scope)?);
        }
        Ok(())
    }

    /// `None` if each body can have strips of its own, and the explicit solid's grids within it.
    pub fn lay_out_joined(
        &self,
        mesh: Option<&NamedMesh>,
        scope: &mut Scope,
    ) -> Checked<Option<JoinedGrids>> {
        let nodes = scope.nodes;
        let Some(scene) = Scene::new(self, mesh, scope)? else {
            scope.nodes = nodes;
            return Ok(None);
        };
        let is_meshed = self.coupling.scheme.is_galerkin() && scene.background.is_some();
        let immersed =
            scene.bodies.iter().filter(|body| body.is_wet).filter_map(|body| body.solid).collect();
        let mut joined = Joined { immersed, ..Joined::default() };
        let mut solids = Vec::new();
        for (index, (name, key, table)) in self.solids().into_iter().enumerate() {
            solids.push(match scene.bodies.iter().position(|body| body.solid == Some(index)) {
                Some(body) => {
                    let (medium, triangles) = scene.solid(body, table, is_meshed, scope)?;
                    joined.triangles.extend(triangles.map(|triangles| (index, triangles)));
                    medium
                }
                None => {
                    table.refuse_cut(&key)?;
                    let keys = table.shape_keys(name, &key, self.fluid.is_some());
                    MediumLayout::new(keys, None, scope)?.annulus_or_grids(scope)?
                }
            });
        }
        let mut fluid = None;
        if let Some(background) = &scene.background {
            let boundary = scene.fluid_boundary()?;
            match is_meshed {
                true => joined.mesh = Some(WholeMesh::new(&scene, &boundary, solids.len(), scope)?),
                false => joined.strips = scene.strips(&boundary, self.linearised, scope)?,
            }
            let mut points = samples(&background.grid);
            points.retain(|&x| {
                boundary.iter().enumerate().all(|(k, path)| encloses(&path.points, x) == (k == 0))
            });
            fluid = Some(MediumGrids::new(vec![background.clone()], points));
        }
        Ok(Some((fluid, solids, joined)))
    }
}
