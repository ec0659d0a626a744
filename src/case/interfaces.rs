//! Pairs each "interface" side of the fluid with the side of a solid that lies along it.

use super::domain::MediumGrids;
use super::layout::CaseGrids;
use super::sides::SideTable;
use crate::geometry::Edge;
use crate::grid::tensor::{minus, norm};
use crate::grid::{Mismatch, Pairing, SideNodes, parameters_along, side_indices};
use crate::input::{Checked, Key};
use crate::message::show_point;
use crate::problem::{FluidSide, FluidSpec, InterfaceSpec, SolidSpec, Stretch};

/// An "interface" side that has no partner yet.
struct UnpairedSide<'a, const D: usize> {
    edge: Edge<'a, D>,
    key: Key,
    body: usize,
    grid: usize,
}

/// The interfaces, without loads.
pub(super) fn pair<const D: usize>(
    domain: &CaseGrids<D>,
    fluid: Option<&FluidSpec<D>>,
    solids: &[SolidSpec<D>],
    area_factor: bool,
) -> Checked<Vec<InterfaceSpec<D>>> {
    let apart = domain.solids.iter().enumerate().filter(|(body, _)| !domain.joined.immerses(*body));
    let mut solid_sides: Vec<_> = apart.flat_map(unpaired_sides).collect();
    let mut interfaces = Vec::new();
    let pieces =
        fluid.iter().flat_map(|fluid| fluid.surfaces().map(move |surface| (fluid, surface)));
    for (fluid, (stretch, condition)) in pieces {
        if matches!(condition, FluidSide::Interface) && !stretch.is_whole() {
            let part = &fluid.grids[stretch.grid];
            let depth = part.grid.nodes()[2..].iter().product();
            let partner = along_piece(&part.points(stretch), depth, &mut solid_sides)?;
            interfaces.push(partner.interface(stretch, area_factor));
        }
    }
    for fluid_side in domain.fluid.iter().enumerate().flat_map(unpaired_sides) {
        let own = (fluid_side.grid, fluid_side.edge.side);
        if let Some(&(solid, grid, side)) =
            domain.wrapped.iter().find(|pair| (pair.1, pair.2) == own)
        {
            let nodes = fluid_side.edge.grid.nodes();
            let fluid =
                Stretch::new(grid, side, 0..nodes.iter().product::<usize>() / nodes[side.axis]);
            interfaces.push(InterfaceSpec {
                fluid,
                solid,
                solid_grid: 0,
                solid_side: side,
                load: None,
                area_factor,
            });
            continue;
        }
        let gap = |k: &usize| separation(fluid_side.edge, solid_sides[*k].edge);
        let nearest =
            (0..solid_sides.len()).min_by(|a, b| gap(a).total_cmp(&gap(b))).ok_or_else(|| {
                let remedy =
                    "make the solid's side along it an \"interface\" too, or this one a \"wall\"";
                fluid_side.key.fault("is an interface with no solid to meet", remedy)
            })?;
        let partner = solid_sides.remove(nearest);
        check_match(&fluid_side, &partner, solids[partner.body].is_implicit)?;
        interfaces.push(
            partner.interface(Stretch::whole(fluid_side.grid, fluid_side.edge.side), area_factor),
        );
    }
    let Some(single) = solid_sides.first() else { return Ok(interfaces) };
    let remedy = "make the fluid's side along it an \"interface\" too, or this one \"free\"";
    Err(single.key.fault("is an interface with no fluid to meet", remedy))
}

impl<const D: usize> UnpairedSide<'_, D> {
    /// The interface between this side of a solid and the fluid.
    fn interface(&self, fluid: Stretch, area_factor: bool) -> InterfaceSpec<D> {
        let (solid, solid_grid, solid_side) = (self.body, self.grid, self.edge.side);
        InterfaceSpec { fluid, solid, solid_grid, solid_side, load: None, area_factor }
    }
}

/// Takes the side of a solid that runs from the first of these nodes to the last. In space, `depth` of
/// them lie on each line from the back to the front.
fn along_piece<'a, const D: usize>(
    nodes: &[[f64; D]],
    depth: usize,
    sides: &mut Vec<UnpairedSide<'a, D>>,
) -> Checked<UnpairedSide<'a, D>> {
    /// In cells of the fluid: how far the solid's ends may lie from the piece's.
    const NEAR: f64 = 0.51;
    let ends = [[0, depth], [nodes.len() - depth, nodes.len() - 2 * depth]]
        .map(|pair| pair.map(|k| nodes[k]));
    let fits = |UnpairedSide { edge, .. }: &UnpairedSide<D>| {
        let corners =
            || side_indices([1; D], edge.side).map(|index| edge.point(index.map(|k| k as f64)));
        ends.iter().all(|&[end, next]| {
            corners().any(|x| norm(minus(x, end)) < NEAR * norm(minus(end, next)))
        })
    };
    sides.iter().position(fits).map(|k| sides.remove(k)).ok_or_else(|| {
        let [from, to] = ends.map(|pair| show_point(pair[0]));
        let predicate = format!("has an interface from {from} to {to}, with no solid to meet");
        Key::new("fluid")
            .at("pieces")
            .fault(predicate, "give a solid's `grid` an \"interface\" side with those ends")
    })
}

fn unpaired_sides<T: SideTable, const D: usize>(
    (body, medium): (usize, &MediumGrids<T, D>),
) -> Vec<UnpairedSide<'_, D>> {
    let mut found = Vec::new();
    for (grid, part) in medium.parts.iter().enumerate() {
        let interfaces = part.edges().filter(|(_, table, _)| table.is_interface());
        found.extend(interfaces.map(|(edge, _, key)| UnpairedSide {
            edge,
            key: key.clone(),
            body,
            grid,
        }));
    }
    found
}

/// How far apart two sides lie, whichever way they run.
fn separation<const D: usize>(a: Edge<D>, b: Edge<D>) -> f64 {
    Pairing::separation((a.grid, a.side), (b.grid, b.side))
}

fn check_match<const D: usize>(
    fluid_side: &UnpairedSide<D>,
    solid_side: &UnpairedSide<D>,
    is_implicit: bool,
) -> Checked<()> {
    let (fluid, solid) = (fluid_side.edge, solid_side.edge);
    let [wet, dry] = [fluid, solid].map(|edge| (edge.grid, edge.side));
    let pairing = Pairing::nearest(wet, dry);
    let is_alike = |axis: usize| {
        axis == solid.side.axis
            || solid.grid.periodic[axis] == fluid.grid.periodic[pairing.axis_along(axis)]
    };
    let located = || {
        if D == 2 {
            parameters_along(wet, dry).map(drop)
        } else {
            SideNodes::new(wet, dry).map(drop)
        }
    };
    let paired = match is_implicit.then(located) {
        None => Pairing::new(wet, dry).map(drop),
        Some(Ok(_)) if (0..D).all(is_alike) => Ok(()),
        Some(Ok(_)) => Err(Mismatch::Periodicity),
        Some(Err(x)) => {
            let predicate = format!(
                "does not run along {}, which has a node at {}",
                fluid_side.key,
                show_point(x)
            );
            return Err(solid_side
                .key
                .fault(predicate, "give both sides the same curve, with the same ends"));
        }
    };
    paired.map_err(|mismatch| match mismatch {
        Mismatch::Cells([own, other]) => solid_side.key.fault(
            format!("has {other} cells, but {} has {own}", fluid_side.key),
            "give both grids as many cells along the interface, or set method = \"implicit\"",
        ),
        Mismatch::Nodes([a, b]) => solid_side.key.fault(
            format!(
                "has a node at {} where {} has {}",
                show_point(b),
                fluid_side.key,
                show_point(a)
            ),
            "give both sides the same curve, and the same clustering along it",
        ),
        Mismatch::Periodicity => solid_side.key.fault(
            format!("and {} must both be periodic along their length", fluid_side.key),
            "make the ends of both grids periodic, or of neither",
        ),
    })?;
    // The outward normals are 2 apart if the media face each other, and equal if they overlap.
    if norm(minus(fluid.normal_at([0.5; D]), solid.normal_at([0.5; D]))) < 1.0 {
        let remedy = "put the solid and the fluid on opposite sides of the interface";
        return Err(solid_side.key.fault("belongs to a solid that overlaps the fluid", remedy));
    }
    Ok(())
}
