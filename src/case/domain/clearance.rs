//! Checks that the outlines of a medium lie in it, and touch neither one another nor its sides.

use super::STILL_OVERLAP;
use super::region::Region;
use super::rim::Rim;
use crate::case::error::{Checked, Fault};
use crate::case::scope::{brief, place};
use crate::case::sides::{Role, SideTable};
use crate::digits::rounded;
use crate::geometry::Sketch;
use crate::geometry::outline::contact::{Segment, approach, edges, encloses};
use crate::geometry::outline::{Facing, Point};

/// Walls touch if they come within this share of a cell.
const TOUCHING: f64 = 0.25;
/// Grids do not connect across fewer cells than this, since biquadratic interpolation spans two
/// and neither end may lie on a wall.
const NEAR: f64 = 3.0;

/// The remedy for bodies that are meant to touch.
pub(in crate::case) const JOIN_ON_A_MESH: &str = "to join them instead, describe the geometry in \
    [mesh] and set coupling.scheme = \"monolithic\", as `ampfsi new turek-hron` shows";

/// The boundaries of a medium other than its `k`th outline, each with its name in a message.
fn walls<T: SideTable>(region: &Region<T>, k: usize) -> Vec<(String, Vec<Segment>)> {
    let sides = region.parts.iter().flat_map(|part| part.edges());
    let sides = sides.filter(|(_, table, _)| table.role() != Role::Overlap).map(|(edge, ..)| {
        let name = format!("the {} side of grid \"{}\"", edge.side.name(), edge.grid.name);
        (name, edge.nodes().windows(2).map(|pair| [pair[0], pair[1]]).collect())
    });
    let rims = region.rims.iter().enumerate().filter(|(other, _)| *other != k);
    let rims =
        rims.map(|(_, rim)| (rim.key.at("outline").to_string(), edges(&rim.wall.nodes).collect()));
    sides.chain(rims).collect()
}

pub(super) fn other_walls<T: SideTable>(region: &Region<T>, k: usize) -> Vec<Segment> {
    walls(region, k).into_iter().flat_map(|(_, wall)| wall).collect()
}

/// The refusal of the first outline that comes within its `margin` of another boundary.
fn approaching<T: SideTable>(
    region: &Region<T>,
    verb: &str,
    margin: impl Fn(&Rim<T>) -> f64,
) -> Option<Fault> {
    region.rims.iter().enumerate().rev().find_map(|(k, rim)| {
        let margin = margin(rim);
        let meets = |(other, wall): (String, Vec<Segment>)| {
            Some((other, approach(&rim.wall.nodes, &wall, margin)?))
        };
        let (other, x) = walls(region, k).into_iter().find_map(meets)?;
        let gap = brief(rounded(STILL_OVERLAP * cell(region, rim), 2));
        let remedy = format!(
            "leave five cells between them, a gap of {gap}, since contact is not modelled; \
             {JOIN_ON_A_MESH}"
        );
        Some(refusal(region, k, &format!("{verb} {other}"), x, &remedy))
    })
}

/// The size of the larger cells at an outline: those of its strip, or those beneath.
fn cell<T: SideTable>(region: &Region<T>, rim: &Rim<T>) -> f64 {
    rim.spacing.max(region.beneath(&rim.outline))
}

fn contact<T: SideTable>(region: &Region<T>) -> Option<Fault> {
    approaching(region, "touches", |rim| TOUCHING * rim.wall.spacing)
}

/// Puts a body on or near a wall of the `fluid` before the `fault` of a strip, since no spacing
/// cures it. Listed grids may resolve a narrow gap, so that alone is no fault.
pub(super) fn first_cause<T: SideTable>(fluid: Option<&Region<T>>, fault: Fault) -> Fault {
    // Only a fault of the geometry has a sketch.
    let Some(fluid) = fluid.filter(|_| fault.sketch.is_some()) else { return fault };
    let near = || approaching(fluid, "nearly touches", |rim| NEAR * fluid.beneath(&rim.outline));
    contact(fluid).or_else(near).unwrap_or(fault)
}

pub(super) fn check<T: SideTable>(region: &Region<T>) -> Checked<()> {
    contact(region).map_or(Ok(()), Err)?;
    for (k, rim) in region.rims.iter().enumerate().filter(|(_, rim)| rim.facing == Facing::Outward)
    {
        let x = rim.wall.nodes[0];
        if let Some(predicate) = misplacement(region, rim, x) {
            let remedy = "change its `centre` or its size; that of a solid's hole is measured in \
                          the frame of the solid's outline";
            return Err(refusal(region, k, &predicate, x, remedy));
        }
    }
    Ok(())
}

/// How the point `x` of an outline fails to lie in the medium.
fn misplacement<T>(region: &Region<T>, rim: &Rim<T>, x: Point) -> Option<String> {
    for other in region.rims.iter().filter(|other| other.key != rim.key) {
        match (other.facing, encloses(&other.wall.nodes, x)) {
            (Facing::Outward, true) => {
                return Some(format!("lies inside {}", other.key.at("outline")));
            }
            (Facing::Inward, false) => {
                return Some(format!("lies outside {}", other.key.at("outline")));
            }
            _ => {}
        }
    }
    let covered =
        region.parts.iter().any(|part| encloses(&crate::case::grid::perimeter(&part.grid), x));
    (!covered).then(|| format!("lies outside grid \"{}\"", region.parts[0].grid.name))
}

fn refusal<T: SideTable>(
    region: &Region<T>,
    k: usize,
    predicate: &str,
    x: Point,
    remedy: &str,
) -> Fault {
    let rim = &region.rims[k];
    let sketch = Sketch::at(x).closed_line(&rim.wall.nodes).segments(other_walls(region, k));
    let predicate = format!("(grid \"{}\") {predicate} at {}", rim.name, place(x));
    rim.key.at("outline").fault(predicate, remedy).sketched(sketch)
}
