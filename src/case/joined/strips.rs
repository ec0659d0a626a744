//! The fluid's strips of grid along joined bodies, and the conditions on their walls.

use std::ops::Range;

use super::body::Body;
use super::scene::Scene;
use crate::case::fluid_side::FluidSideTable;
use crate::geometry::joined::{Path, collars, rounded, wall_nodes};
use crate::geometry::outline::{Facing, Wall};
use crate::geometry::{MOVING_OVERLAP, Point, STILL_OVERLAP, Sketch, spacing_near};
use crate::grid::{BlankedGrid, GridSpec, Side};
use crate::input::{Checked, Key, Scope};
use crate::message::{brief, show_point};
use crate::problem::{FluidGrid, FluidSide, InterfaceSpec, Outlet, Piece, Problem, Stretch};

/// How many times longer than thick the cells at the wall are. Those at a rounded corner are then
/// about square.
const CLUSTER: f64 = 3.0;
/// The first layer is at most this many of the shortest cells thick, so that it resolves a sharp edge.
const THICKEST_FIRST_LAYER: f64 = 2.0;
/// How far a strip runs along a wall, in cells of the background. The rounding of the corner takes
/// three, and the overlap six.
const COLLAR_LENGTH: f64 = 10.0;
/// The strip's side that is the wall.
const WALL: Side = Side { axis: 1, high: false };

pub(super) struct Strip {
    pub grid: GridSpec<2>,
    pub key: Key,
    pieces: Vec<(String, Range<usize>, Source)>,
}

/// What a piece of a strip's wall takes its condition from.
enum Source {
    /// The side of the background with this index.
    Side(usize),
    Table(Box<FluidSideTable>, Key),
    Solid(usize),
}

impl Scene {
    pub fn strips(
        &self,
        boundary: &[Path],
        linearised: bool,
        scope: &mut Scope,
    ) -> Checked<Vec<Strip>> {
        let background = &self.background.as_ref().expect("a fluid has a background").grid;
        let moves =
            !linearised && self.bodies.iter().any(|body| body.is_wet && body.solid.is_some());
        let mut strips: Vec<Strip> = Vec::new();
        for whole in boundary {
            let (smooth, slots) = rounded(whole, |owner| Some(self.body(owner)?.spacing));
            scope.warnings.extend(slots.into_iter().map(|x| {
                format!("the slot that ends at {} is too narrow for the cells, and is taken to be shut; if its flow matters, widen it or make the spacing smaller", show_point(x))
            }));
            let reach = |x| COLLAR_LENGTH * spacing_near(background, &[x]);
            let paths = collars(
                &smooth,
                |owner| self.body(owner).is_none(),
                reach,
            )
            .map_err(|x| {
                let predicate =
                    format!("has a body within ten cells of its corner at {}", show_point(x));
                let remedy =
                    "move the body, make the cells smaller, or describe the fluid by an `outline`";
                self.fault(&Key::new("fluid").at("grid"), &predicate, remedy, x)
            })?;
            for path in paths {
                let mut strip = self.strip(
                    &path,
                    background,
                    if moves { MOVING_OVERLAP } else { STILL_OVERLAP },
                    scope,
                )?;
                if strips.iter().any(|other| other.grid.name == strip.grid.name) {
                    strip.grid.name = format!("{}-{}", strip.grid.name, strips.len());
                }
                strips.push(strip);
            }
        }
        let is_seen = |body: &&Body| {
            strips.iter().flat_map(|strip| &strip.pieces).any(|piece| piece.0 == body.name)
        };
        match self.bodies.iter().filter(|body| body.is_wet).find(|body| !is_seen(body)) {
            Some(body) => {
                let predicate = "meets the fluid only where that is too narrow for its cells";
                Err(self.fault(
                    &body.shape_key,
                    predicate,
                    "make the spacing smaller",
                    body.line.points[0],
                ))
            }
            None => Ok(strips),
        }
    }

    fn strip(
        &self,
        path: &Path,
        background: &GridSpec<2>,
        overlap: f64,
        scope: &mut Scope,
    ) -> Checked<Strip> {
        // The last of its bodies names the strip and gives its layers, so a solid does if it has one.
        let bodies = || path.owners.iter().filter_map(|&owner| self.body(owner));
        let leader = path
            .owners
            .iter()
            .max()
            .and_then(|&owner| self.body(owner))
            .expect("a collar has a body");
        let name = if leader.solid.is_some() {
            format!("{}-fluid", leader.name)
        } else {
            leader.name.clone()
        };
        let lengths = path.lengths();
        let places: Vec<_> = (0..32)
            .map(|k| path.at(&lengths, lengths[path.owners.len()] * f64::from(k) / 31.0).1)
            .collect();
        let outer = spacing_near(background, &places);
        let (nodes, runs) =
            wall_nodes(path, |owner| self.body(owner).map_or(outer, |body| body.spacing));
        let (wall, along) = (
            Wall::through(nodes, path.is_closed()),
            bodies().map(|body| body.spacing).fold(outer, f64::min),
        );
        let cluster = CLUSTER.max(along / (THICKEST_FIRST_LAYER * wall.spacing));
        let layering =
            leader.strip.0.layering([along, outer], cluster, overlap, scope, &leader.strip.1)?;
        let grid = wall
            .strip(&name, Facing::Inward, layering, &[])
            .map_err(|fold| folded(leader, fold.place, fold.grid))?;

        let mut pieces = Vec::new();
        for (owner, nodes) in runs {
            pieces.push(match self.body(owner) {
                None => (
                    Side::all::<2>().nth(owner).map_or("", Side::name).into(),
                    nodes,
                    Source::Side(owner),
                ),
                Some(Body { name, solid: Some(solid), .. }) => {
                    (name.clone(), nodes, Source::Solid(*solid))
                }
                Some(Body { name, key, surface, .. }) => {
                    let table = surface.clone().expect("an obstacle has a surface");
                    (name.clone(), nodes, Source::Table(Box::new(table), key.at("surface")))
                }
            });
        }
        Ok(Strip { grid, key: leader.shape_key.clone(), pieces })
    }
}

fn folded(body: &Body, x: Point, grid: GridSpec<2>) -> crate::input::Fault {
    let predicate = format!(
        "folds grid \"{}\" at {}, where the fluid is too narrow for its cells",
        grid.name,
        show_point(x)
    );
    let remedy =
        format!("widen it there, or make the spacing smaller than {}", brief(body.spacing));
    body.shape_key
        .fault(predicate, remedy)
        .sketched(Sketch::at(x).segments(body.segments()).grids(vec![BlankedGrid::whole(grid)]))
}

impl Strip {
    /// The indices of the solids that it wets.
    pub fn solids(&mut self) -> impl Iterator<Item = &mut usize> {
        self.pieces.iter_mut().filter_map(|piece| match &mut piece.2 {
            Source::Solid(solid) => Some(solid),
            _ => None,
        })
    }

    /// Adds it to a problem as this `grid`, which in space ends on the first grid's back and front.
    pub fn attach<const D: usize>(
        &self,
        mut grid: GridSpec<D>,
        problem: &mut Problem<D>,
        area_factor: bool,
        scope: &mut Scope,
    ) -> Checked<()> {
        let fluid = problem.fluid.as_mut().expect("a strip has a fluid");
        let (index, mut pieces) = (fluid.grids.len(), Vec::new());
        grid.periodic[2..].copy_from_slice(&fluid.grids[0].grid.periodic[2..]);
        let depth: usize = grid.nodes()[2..].iter().product();
        for (name, lines, source) in &self.pieces {
            let nodes = &(depth * lines.start..depth * lines.end);
            let point =
                |k: usize| grid.point(std::array::from_fn(|axis| [k / depth, 0, k % depth][axis]));
            let points: Vec<_> = nodes.clone().map(point).collect();
            let condition = match source {
                Source::Table(table, key) => table.build(&points, None, scope, key)?,
                &Source::Side(side) => match &fluid.grids[0].sides[side] {
                    condition @ (FluidSide::Velocity(_) | FluidSide::Symmetry) => condition.clone(),
                    _ => {
                        let predicate = format!(
                            "meets the {name} side, which is not one wall, inflow or line of symmetry"
                        );
                        return Err(self.key.fault(predicate, "move the body off that side"));
                    }
                },
                &Source::Solid(solid) => {
                    if problem.solids[solid].is_static || lines.len() < 2 {
                        let remedy = "let more of it stand in the fluid, and remove any `static`";
                        return Err(self
                            .key
                            .fault("is static, or meets the fluid at one node only", remedy));
                    }
                    let fluid = Stretch::new(index, WALL, nodes.clone());
                    problem.interfaces.push(InterfaceSpec {
                        fluid,
                        solid,
                        solid_grid: 0,
                        solid_side: WALL,
                        load: None,
                        area_factor,
                    });
                    FluidSide::Interface
                }
            };
            pieces.push(Piece { name: name.clone(), nodes: nodes.clone(), condition });
        }
        let end = if self.grid.periodic[0] { FluidSide::Periodic } else { FluidSide::Overlap };
        let mut sides = vec![end.clone(), end, FluidSide::Pieces(pieces), FluidSide::Overlap];
        sides.extend_from_slice(&fluid.grids[0].sides[4..]);
        for Outlet { stretches, .. } in &mut fluid.outlets {
            let Stretch { grid: first, side, .. } = stretches[0];
            stretches.extend((first == 0 && side.axis == 2).then(|| Stretch::whole(index, side)));
        }
        fluid.grids.push(FluidGrid { grid, sides });
        Ok(())
    }
}
