//! `[forces]`: the force of the fluid on some of its sides.

use std::collections::HashSet;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::mesh::find_boundary;
use crate::diagnosis::suggest;
use crate::grid::Side;
use crate::grid::tensor::resized;
use crate::input::{Checked, Formula, Key, Scope, Tuple};
use crate::mesh::{NamedMesh, undirected};
use crate::message::shortened;
use crate::problem::{FluidGrid, FluidSide, FluidSpec, MeshSpec, Problem, Stretch, Surface};

/// The force of the fluid on some of its sides, recorded through the run.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct ForceTable {
    /// Any of "left", "right", "bottom" and "top", obstacles and solids by name, or boundaries of
    /// the mesh; their forces are added.
    sides: Vec<String>,
    /// Multiplies the force, to give a coefficient; by default 1.
    scale: Option<Formula>,
    /// The point about which the torque is taken; by default the present centre of the sides.
    about: Option<Tuple>,
}

#[derive(Clone, Debug)]
pub(crate) struct Force {
    pub name: String,
    pub sides: Vec<Surface>,
    pub scale: f64,
    pub about: Option<[f64; 3]>,
    pub dimension: usize,
}

impl ForceTable {
    pub fn build<const D: usize>(
        &self,
        name: &str,
        problem: &Problem<D>,
        mesh: Option<&NamedMesh>,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<Force> {
        let fluid = problem.fluid.as_ref();
        let fluid = fluid.ok_or_else(|| key.fault("needs a fluid", "remove it, or add [fluid]"))?;
        if self.sides.is_empty() {
            return Err(key.at("sides").fault("is empty", "name a side, as in sides = [\"top\"]"));
        }
        let mut sides = Vec::new();
        for (k, name) in self.sides.iter().enumerate() {
            let key = key.at("sides").at(k);
            let found = match (mesh, body_sides(name, fluid, problem)) {
                (Some(mesh), _) => vec![Surface::Named(find_boundary(mesh, name, &key)?)],
                (None, body) if body.is_empty() => find_side(name, fluid, problem, &key)?,
                (None, body) => body,
            };
            if found.iter().any(|side| sides.contains(side)) {
                return Err(key.fault("names a side for the second time", "remove it"));
            }
            sides.extend(found);
        }
        if let Some(spec) = problem.mesh.as_ref().filter(|_| mesh.is_some()) {
            check_groups(spec, &sides, &key.at("sides"))?;
        }
        let scale = scope.number_or(&self.scale, &key.at("scale"), 1.0)?;
        let about = self
            .about
            .as_ref()
            .map(|point| scope.point::<D>(point, &key.at("about")).map(resized))
            .transpose()?;
        Ok(Force { name: name.into(), sides, scale, about, dimension: D })
    }
}

/// Refuses boundaries of a mesh that the fluid does not meet, or whose forces would count twice.
fn check_groups<const D: usize>(spec: &MeshSpec<D>, sides: &[Surface], key: &Key) -> Checked<()> {
    let Ok(mesh) = spec.connect() else { return Ok(()) };
    let ends = mesh.fluid_facets().map(|facet| undirected(mesh.ends(facet.triangle, facet.side)));
    let (wet, mut counted): (HashSet<_>, _) = (ends.collect(), HashSet::new());
    for (k, side) in sides.iter().enumerate() {
        let &Surface::Named(label) = side else { continue };
        let edges = spec.mesh.boundaries[label].1.iter().copied().map(undirected);
        let own: HashSet<_> = edges.filter(|edge| wet.contains(edge)).collect();
        if own.is_empty() && !spec.mesh.boundaries[label].1.is_empty() {
            return Err(key
                .at(k)
                .fault("does not bound the fluid, so no force acts on it", "remove it"));
        } else if !own.into_iter().all(|edge| counted.insert(edge)) {
            return Err(key
                .at(k)
                .fault("shares edges with a side before it", "name each edge once"));
        }
    }
    Ok(())
}

/// The wetted sides of the solid of this name, or the wall of the strip of an obstacle.
fn body_sides<const D: usize>(
    name: &str,
    fluid: &FluidSpec<D>,
    problem: &Problem<D>,
) -> Vec<Surface> {
    let wetted = problem.interfaces.iter().filter(|side| problem.solids[side.solid].name == name);
    let wall = obstacles(fluid).filter(|obstacle| obstacle.1 == name);
    let wall =
        wall.map(|(grid, _)| Surface::Side(Stretch::whole(grid, Side { axis: 1, high: false })));
    let is_side = Side::all::<D>().any(|side| side.name() == name);
    let others = pieces(fluid).filter(|piece| piece.1 == name && !is_side).map(|piece| piece.0);
    wetted.map(|side| Surface::Side(side.fluid)).chain(wall).chain(others).collect()
}

/// Each piece of a side that is no interface of a joined body, with its name.
fn pieces<const D: usize>(fluid: &FluidSpec<D>) -> impl Iterator<Item = (Surface, &str)> {
    fluid.grids.iter().enumerate().flat_map(|(grid, part)| {
        Side::all::<D>().zip(&part.sides).flat_map(move |(side, condition)| {
            let pieces = if let FluidSide::Pieces(pieces) = condition { &pieces[..] } else { &[] };
            let named = pieces
                .iter()
                .filter(move |piece| grid == 0 || !matches!(piece.condition, FluidSide::Interface));
            named.map(move |piece| {
                (Surface::Side(Stretch::new(grid, side, piece.nodes.clone())), piece.name.as_str())
            })
        })
    })
}

/// The index and the name of each closed strip with a rigid wall at its bottom, and of each
/// patch of such a wall in space, which has its body's name.
fn obstacles<const D: usize>(fluid: &FluidSpec<D>) -> impl Iterator<Item = (usize, &str)> {
    use FluidSide::{Interface, Overlap, Periodic, Pieces};
    fluid.grids.iter().enumerate().filter_map(|(grid, part)| match &part.sides[..] {
        [_, _, Interface | Overlap | Pieces(_), ..] => None,
        [Periodic, _, _, Overlap, ..] => Some((grid, part.grid.name.as_str())),
        [Overlap, Overlap, _, Overlap, Overlap, Overlap] => {
            let name = part.grid.name.as_str();
            Some((grid, name.strip_suffix("-yin").or(name.strip_suffix("-yang")).unwrap_or(name)))
        }
        _ => None,
    })
}

/// The side called `SIDE` on the first grid, or `GRID.SIDE`.
fn find_side<const D: usize>(
    name: &str,
    fluid: &FluidSpec<D>,
    problem: &Problem<D>,
    key: &Key,
) -> Checked<Vec<Surface>> {
    let named = |name: &str| fluid.grids.iter().position(|part| part.grid.name == name);
    let core_of = |name: &str| named(&format!("{name}-core")).filter(|_| D == 3);
    let first = if core_of("fluid") == Some(0) { "fluid" } else { &fluid.grids[0].grid.name };
    let (grid_name, side_name) = name.rsplit_once('.').unwrap_or((first, name));
    let grid = named(grid_name);
    let Some((grid, side)) = grid.zip(Side::all::<D>().find(|side| side.name() == side_name))
    else {
        let solids = problem.interfaces.iter().map(|side| problem.solids[side.solid].name.as_str());
        let bodies = obstacles(fluid)
            .map(|(_, name)| name)
            .chain(solids)
            .chain(pieces(fluid).map(|piece| piece.1));
        let remedy = suggest(side_name, Side::all::<D>().map(|side| side.name()).chain(bodies));
        return Err(key.fault(format!("cannot be \"{}\"", shortened(name)), remedy));
    };
    if fluid.grids[grid].grid.periodic[side.axis] {
        return Err(key.fault("is a periodic side, on which nothing pushes", "name another side"));
    }
    if matches!(fluid.grids[grid].sides[side.index()], FluidSide::Overlap) {
        return Err(key.fault("is an overlap, on which nothing pushes", "name another side"));
    }
    // A strip may have taken over a part of the first grid's side.
    let is_whole = !matches!(fluid.grids[grid].sides[side.index()], FluidSide::Pieces(_));
    let own =
        pieces(fluid).filter(|piece| grid == 0 && piece.1 == side.name()).map(|piece| piece.0);
    // The end of a tube lies on its core too, and strips that are drawn out end on the first grid's.
    let shares = |&other: &usize| {
        let FluidGrid { grid: own, sides } = &fluid.grids[other];
        let is_strip = grid == 0 && (own.periodic[0] || sides[2].has_pieces());
        other != grid && side.axis == 2 && (is_strip || core_of(grid_name) == Some(other))
    };
    let others = (0..fluid.grids.len())
        .filter(shares)
        .map(|other| Surface::Side(Stretch::whole(other, side)));
    let own = own.chain(others);
    Ok(is_whole
        .then_some(Surface::Side(Stretch::whole(grid, side)))
        .into_iter()
        .chain(own)
        .collect())
}
