//! The fluid's background grid among joined bodies, which is graded if the case leaves its cells open.

use super::body::{BACKGROUND_RATIO, Body};
use crate::case::domain::{ShapeKeys, check_keys};
use crate::case::fluid::FluidTable;
use crate::case::fluid_side::FluidSideTable;
use crate::case::sides::{ComponentGrid, SideTable, bounded_grid, with_sides};
use crate::geometry::outline::Outline;
use crate::geometry::outline::contact::bounds;
use crate::geometry::{MOVING_OVERLAP, Refinement, graded};
use crate::input::{Checked, Scope, Short, reserve_nodes};

/// The fine cells reach this share of a solid's size beyond it, so that it has room to move.
const ROOM_TO_MOVE: f64 = 0.25;
/// The cells double over this share of a body's size, so that they refine with the body's everywhere.
const REACH: f64 = 0.5;
/// But over no fewer cells than this, which keeps each within an eighth of its neighbour.
const LEAST_REACH: f64 = 8.0;

/// Whether the fluid's `grid` gives only its extent.
pub(super) fn is_left_open(keys: &ShapeKeys<FluidSideTable>, scope: &mut Scope) -> Checked<bool> {
    let extent = keys.grid.map(|Short(grid)| grid.bare_extent(scope, &keys.key.at("grid")));
    Ok(extent.transpose()?.flatten().is_some())
}

/// `rim` is the outline that holds the fluid, which is then the first of the `bodies`.
pub(super) fn background(
    table: &FluidTable,
    mut keys: ShapeKeys<FluidSideTable>,
    rim: Option<Outline>,
    bodies: &[Body],
    scope: &mut Scope,
) -> Checked<ComponentGrid<FluidSideTable>> {
    let (key, spacing_key) = (keys.key.clone(), keys.key.at("spacing"));
    let given = scope.optional_positive(keys.outline_keys.spacing, &spacing_key)?;
    let extent = keys
        .grid
        .map(|Short(grid)| grid.bare_extent(scope, &key.at("grid")))
        .transpose()?
        .flatten();
    if extent.is_some() {
        keys.outline_keys.spacing = &None;
    } else {
        table.refuse_boxes()?;
    }
    check_keys(&keys, false)?;
    let wet = || bodies.iter().filter(|body| body.is_wet);
    let near = given
        .unwrap_or(BACKGROUND_RATIO * wet().map(|body| body.spacing).fold(f64::INFINITY, f64::min));
    let part = match (keys.grid, extent, rim) {
        (Some(Short(grid)), None, _) => {
            return bounded_grid(grid, keys.sides, keys.name, scope, &key);
        }
        (Some(Short(grid)), Some(extent), _) => {
            let mut boxes: Vec<_> = wet().map(|body| around(body, given)).collect();
            for (k, own) in table.refine.iter().enumerate() {
                let key = key.at("refine").at(k);
                let extent =
                    [scope.interval(&own.x, &key.at("x"))?, scope.interval(&own.y, &key.at("y"))?];
                boxes.push(refinement(
                    extent,
                    0.0,
                    scope.optional_positive(&own.spacing, &key.at("spacing"))?.unwrap_or(near),
                ));
            }
            if wet().next().is_none() && (boxes.is_empty() || !near.is_finite()) {
                boxes = vec![refinement(
                    extent,
                    0.0,
                    *crate::input::required(&given, &spacing_key, "spacing = 0.01")?,
                )];
            }
            with_sides(graded(keys.name, extent, &boxes), grid, keys.sides, &key)?
        }
        (None, _, rim) => {
            let (grid, key) = (
                rim.expect("the fluid has a grid or an outline").core("fluid-core".into(), near),
                key.at("outline"),
            );
            let sides = vec![Some((FluidSideTable::named("overlap"), key.clone())); 4];
            ComponentGrid::new(grid, key, sides)
        }
    };
    let nodes = part.grid.cells.map(|cells| cells as f64 + 1.0);
    reserve_nodes(nodes[0] * nodes[1], scope, &spacing_key, "make the spacing larger")
        .map(|()| part)
}

/// The box round a body that holds its strip, wherever it is likely to move.
fn around(body: &Body, spacing: Option<f64>) -> Refinement {
    let ([low, high], spacing) =
        (bounds(&body.line.points), spacing.unwrap_or(BACKGROUND_RATIO * body.spacing));
    let room = if body.solid.is_some() {
        ROOM_TO_MOVE * (high[0] - low[0]).max(high[1] - low[1])
    } else {
        0.0
    };
    refinement([0, 1].map(|c| [low[c], high[c]]), room + MOVING_OVERLAP * spacing, spacing)
}

fn refinement(extent: [[f64; 2]; 2], margin: f64, spacing: f64) -> Refinement {
    let size = (extent[0][1] - extent[0][0]).max(extent[1][1] - extent[1][0]);
    let extent = extent.map(|[low, high]| [low - margin, high + margin]);
    Refinement { extent, spacing, reach: (REACH * size).max(LEAST_REACH * spacing) }
}
