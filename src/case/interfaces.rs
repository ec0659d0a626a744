//! Pairs each "interface" side of the fluid with the side of a solid that lies along it.

use super::domain::MediumGrids;
use super::layout::CaseGrids;
use super::sides::SideTable;
use crate::geometry::{Edge, Point, distance};
use crate::grid::{Mismatch, Pairing, parameters_along};
use crate::input::{Checked, Key};
use crate::message::show_point;
use crate::problem::{FluidSide, FluidSpec, InterfaceSpec, SolidSpec, Stretch};

/// An "interface" side that has no partner yet.
struct UnpairedSide<'a> {
    edge: Edge<'a>,
    key: Key,
    body: usize,
    grid: usize,
}

/// The interfaces, without loads.
pub(super) fn pair(
    domain: &CaseGrids,
    fluid: Option<&FluidSpec<2>>,
    solids: &[SolidSpec<2>],
    area_factor: bool,
) -> Checked<Vec<InterfaceSpec<2>>> {
    let apart = domain.solids.iter().enumerate().filter(|(body, _)| !domain.joined.immerses(*body));
    let mut solid_sides: Vec<_> = apart.flat_map(unpaired_sides).collect();
    let mut interfaces = Vec::new();
    let pieces =
        fluid.iter().flat_map(|fluid| fluid.surfaces().map(move |surface| (fluid, surface)));
    for (fluid, (stretch, condition)) in pieces {
        if matches!(condition, FluidSide::Interface) && !stretch.is_whole() {
            let edge = Edge { grid: &fluid.grids[stretch.grid].grid, side: stretch.side };
            let partner =
                along_piece(&edge.nodes()[stretch.nodes(edge.cells() + 1)], &mut solid_sides)?;
            interfaces.push(partner.interface(stretch, area_factor));
        }
    }
    for fluid_side in domain.fluid.iter().enumerate().flat_map(unpaired_sides) {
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

impl UnpairedSide<'_> {
    /// The interface between this side of a solid and the fluid.
    fn interface(&self, fluid: Stretch, area_factor: bool) -> InterfaceSpec<2> {
        let (solid, solid_grid, solid_side) = (self.body, self.grid, self.edge.side);
        InterfaceSpec { fluid, solid, solid_grid, solid_side, load: None, area_factor }
    }
}

/// Takes the side of a solid that runs from the first of these nodes to the last.
fn along_piece<'a>(
    nodes: &[Point],
    sides: &mut Vec<UnpairedSide<'a>>,
) -> Checked<UnpairedSide<'a>> {
    /// In cells of the fluid: how far the solid's ends may lie from the piece's.
    const NEAR: f64 = 0.51;
    let ends = [[0, 1], [nodes.len() - 1, nodes.len() - 2]].map(|pair| pair.map(|k| nodes[k]));
    let fits = |side: &UnpairedSide| {
        ends.iter().all(|&[end, next]| {
            [0.0, 1.0].iter().any(|&s| distance(side.edge.at(s), end) < NEAR * distance(end, next))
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

fn unpaired_sides<T: SideTable>((body, medium): (usize, &MediumGrids<T>)) -> Vec<UnpairedSide<'_>> {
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
fn separation(a: Edge, b: Edge) -> f64 {
    let gap = |reversed: bool| -> f64 {
        let other = |s: f64| b.at(if reversed { 1.0 - s } else { s });
        [0.0, 0.25, 0.5, 0.75, 1.0].map(|s| distance(a.at(s), other(s))).iter().sum()
    };
    gap(false).min(gap(true))
}

fn check_match(
    fluid_side: &UnpairedSide,
    solid_side: &UnpairedSide,
    is_implicit: bool,
) -> Checked<()> {
    let (fluid, solid) = (fluid_side.edge, solid_side.edge);
    let [wet, dry] = [fluid, solid].map(|edge| (edge.grid, edge.side));
    let is_periodic = |edge: Edge| edge.grid.periodic[1 - edge.side.axis];
    let paired = match is_implicit.then(|| parameters_along(wet, dry)) {
        None => Pairing::new(wet, dry).map(drop),
        Some(Ok(_)) if is_periodic(fluid) == is_periodic(solid) => Ok(()),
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
    if distance(fluid.normal(0.5), solid.normal(0.5)) < 1.0 {
        let remedy = "put the solid and the fluid on opposite sides of the interface";
        return Err(solid_side.key.fault("belongs to a solid that overlaps the fluid", remedy));
    }
    Ok(())
}
