//! Checks that the outlines of a medium lie in it, and touch neither one another nor its sides.

use super::region::Region;
use super::rim::Rim;
use crate::case::error::{Checked, Fault};
use crate::case::scope::place;
use crate::case::sides::{Role, SideTable};
use crate::case::sketch::Sketch;
use crate::outline::contact::{Segment, approach, edges, encloses};
use crate::outline::{Facing, Point};

/// Walls touch if they come within this share of a cell.
const TOUCHING: f64 = 0.25;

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

pub(super) fn check<T: SideTable>(region: &Region<T>) -> Checked<()> {
    for (k, rim) in region.rims.iter().enumerate().rev() {
        for (other, wall) in walls(region, k) {
            if let Some(x) = approach(&rim.wall.nodes, &wall, TOUCHING * rim.wall.spacing) {
                let remedy = "leave five cells or more between them; contact is not modelled";
                return Err(refusal(region, k, &format!("touches {other}"), x, remedy));
            }
        }
    }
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
