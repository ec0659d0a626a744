//! Pairs each "interface" side of the fluid with the side of a solid that lies along it.

use super::domain::{Domain, Medium};
use super::error::{Checked, Key};
use super::grid::{Edge, distance};
use super::scope::place;
use super::sides::{Role, SideTable};
use crate::grid::{Mismatch, Pairing};
use crate::problem::InterfaceSpec;

/// An "interface" side that has no partner yet.
struct Loose<'a> {
    edge: Edge<'a>,
    key: Key,
    body: usize,
    grid: usize,
}

/// The interfaces, without loads.
pub(super) fn pair(domain: &Domain, area_factor: bool) -> Checked<Vec<InterfaceSpec<2>>> {
    let mut dry: Vec<_> = domain.solids.iter().enumerate().flat_map(loose_sides).collect();
    let mut interfaces = Vec::new();
    for wet in domain.fluid.iter().enumerate().flat_map(loose_sides) {
        let gap = |k: &usize| separation(wet.edge, dry[*k].edge);
        let nearest = (0..dry.len()).min_by(|a, b| gap(a).total_cmp(&gap(b))).ok_or_else(|| {
            let remedy =
                "make the solid's side along it an \"interface\" too, or this one a \"wall\"";
            wet.key.fault("is an interface with no solid to meet", remedy)
        })?;
        let partner = dry.remove(nearest);
        check_match(&wet, &partner)?;
        interfaces.push(InterfaceSpec {
            fluid_grid: wet.grid,
            fluid_side: wet.edge.side,
            solid: partner.body,
            solid_grid: partner.grid,
            solid_side: partner.edge.side,
            load: None,
            area_factor,
        });
    }
    let Some(single) = dry.first() else { return Ok(interfaces) };
    let remedy = "make the fluid's side along it an \"interface\" too, or this one \"free\"";
    Err(single.key.fault("is an interface with no fluid to meet", remedy))
}

fn loose_sides<T: SideTable>((body, medium): (usize, &Medium<T>)) -> Vec<Loose<'_>> {
    let mut found = Vec::new();
    for (grid, part) in medium.parts.iter().enumerate() {
        let interfaces = part.edges().filter(|(_, table, _)| table.role() == Role::Interface);
        found.extend(interfaces.map(|(edge, _, key)| Loose { edge, key: key.clone(), body, grid }));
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

fn check_match(wet: &Loose, dry: &Loose) -> Checked<()> {
    let (fluid, solid) = (wet.edge, dry.edge);
    Pairing::new((fluid.grid, fluid.side), (solid.grid, solid.side)).map_err(|mismatch| {
        match mismatch {
            Mismatch::Cells([own, other]) => dry.key.fault(
                format!("has {other} cells, but {} has {own}", wet.key),
                "give both grids as many cells along the interface",
            ),
            Mismatch::Nodes([a, b]) => dry.key.fault(
                format!("has a node at {} where {} has {}", place(b), wet.key, place(a)),
                "give both sides the same curve, and the same clustering along it",
            ),
            Mismatch::Periodicity => dry.key.fault(
                format!("and {} must both be periodic along their length", wet.key),
                "make the ends of both grids periodic, or of neither",
            ),
        }
    })?;
    if distance(fluid.normal(0.5), solid.normal(0.5)) < 1.0 {
        let remedy = "put the solid and the fluid on opposite sides of the interface";
        return Err(dry.key.fault("belongs to a solid that overlaps the fluid", remedy));
    }
    Ok(())
}
