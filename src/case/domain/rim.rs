//! An outline that bounds a medium, and the strip of grid along it.

use super::{Contour, Part, StripTable};
use crate::case::error::{Checked, Fault, Key};
use crate::case::grid::reserve_nodes;
use crate::case::scope::{Scope, brief, place};
use crate::case::sides::{Role, SideTable};
use crate::case::value::{Short, required};
use crate::digits::rounded;
use crate::geometry::Sketch;
use crate::geometry::outline::contact::Segment;
use crate::geometry::outline::{Facing, Fold, FoldCause, Frame, Layering, Outline, Wall};
use crate::grid::BlankedGrid;
use crate::grid::GridSpec;

/// The search for a spacing that does not fold tries each at this share of the last, and stops at
/// this many cells round the outline, where a trial takes a good part of a second.
const REFINEMENT: f64 = 0.8;
const MOST_TRIAL_CELLS: f64 = 2e4;

pub(super) struct Rim<T> {
    /// That of the strip.
    pub name: String,
    /// The table that holds the outline.
    pub key: Key,
    pub outline: Outline,
    pub wall: Wall,
    /// As it was asked for, which the wall's is near.
    pub spacing: f64,
    pub facing: Facing,
    surface: T,
    strip: (StripTable, Key),
}

/// What an outline's keys leave to the medium.
pub(super) struct Setting<T> {
    pub name: String,
    pub key: Key,
    pub facing: Facing,
    pub frame: Frame,
    pub surface: T,
}

impl<T: SideTable> Rim<T> {
    /// `usual` gives the spacing if the keys do not.
    pub fn new(
        contour: Contour<T>,
        Setting { name, key, facing, frame, surface }: Setting<T>,
        usual: impl Fn(&Outline) -> Option<f64>,
        scope: &mut Scope,
    ) -> Checked<Option<Self>> {
        let Some(Short(outline)) = contour.outline else { return Ok(None) };
        let outline = outline.build(frame, scope, &key.at("outline"))?;
        let spacing = scope.optional_positive(contour.spacing, &key.at("spacing"))?;
        let spacing = spacing.or_else(|| usual(&outline));
        let spacing = *required(&spacing, &key.at("spacing"), "spacing = 0.01")?;
        let cells = outline.cells(spacing);
        reserve_nodes(cells, scope, &key.at("spacing"), "make the spacing larger")?;
        let surface = contour.surface.as_ref().map_or(surface, |Short(given)| given.clone());
        if matches!(surface.role(), Role::Periodic | Role::Overlap) {
            let predicate = "must be a boundary, since the medium ends at an outline";
            return Err(key.at("surface").fault(predicate, "choose another type"));
        }
        let strip = (contour.strip.clone().unwrap_or_default(), key.at("strip"));
        let wall = Wall::new(&outline, cells as usize);
        Ok(Some(Self { name, key, outline, wall, spacing, facing, surface, strip }))
    }

    pub fn is_interface(&self) -> bool {
        self.surface.role() == Role::Interface
    }

    /// The fluid's side of a solid's outline.
    pub fn wetted<F: SideTable>(&self, strip: &Option<StripTable>, strip_key: Key) -> Rim<F> {
        Rim {
            name: format!("{}-fluid", self.name),
            key: self.key.clone(),
            outline: self.outline.clone(),
            wall: self.wall.clone(),
            spacing: self.spacing,
            facing: Facing::Outward,
            surface: F::named("interface"),
            strip: (strip.clone().unwrap_or_default(), strip_key),
        }
    }

    pub fn has_own_strip(&self) -> bool {
        let StripTable { cluster, layers, thickness } = &self.strip.0;
        cluster.is_some() || layers.is_some() || thickness.is_some()
    }

    pub fn condition(&self) -> Option<(T, Key)> {
        Some((self.surface.clone(), self.key.at("surface")))
    }

    /// The strip, over a grid with cells of the size `beneath`, and clear of `other` walls if it can be.
    pub fn strip(
        &self,
        beneath: f64,
        overlap: f64,
        other: &[Segment],
        scope: &mut Scope,
    ) -> Checked<Part<T>> {
        let layering = self.layering(beneath, overlap, scope)?;
        let nodes = layering.count() * self.wall.nodes.len() as f64;
        reserve_nodes(nodes, scope, &self.key.at("spacing"), "make the spacing larger")?;
        let grid = self.wall.strip(&self.name, self.facing, layering, other);
        let grid = grid.map_err(|fold| self.refusal(*fold, self.sound_spacing(layering, other)))?;
        if let Some(x) = self.wall.sharp_corner(self.facing.opposite()) {
            scope.warnings.push(format!(
                "{} bends too sharply at {} for the spacing of grid \"{}\", and the solution \
                 there will be inaccurate; round the corner, or make the spacing smaller",
                self.key.at("outline"),
                place(x),
                self.name
            ));
        }
        let edge = Some((T::named("overlap"), self.strip.1.clone()));
        Ok(Part { grid, key: self.key.at("outline"), sides: [None, None, self.condition(), edge] })
    }

    fn layering(&self, beneath: f64, overlap: f64, scope: &mut Scope) -> Checked<Layering> {
        let (StripTable { cluster, layers, thickness }, key) = &self.strip;
        let cluster = cluster.as_ref().map_or(Ok(T::CLUSTER), |cluster| {
            let allowed = |factor| (1.0..=1e4).contains(&factor);
            scope.such_that(cluster, &key.at("cluster"), "from 1 to 1e4", allowed)
        })?;
        let layers =
            layers.as_ref().map(|layers| scope.whole(layers, &key.at("layers"), [3, 10_000]));
        Ok(Layering {
            wall_spacing: self.spacing / cluster,
            outer_spacing: beneath,
            overlap,
            thickness: scope.optional_positive(thickness, &key.at("thickness"))?,
            layers: layers.transpose()?.map(|layers| layers as usize),
        })
    }

    /// A smaller spacing whose strip is sound and deep enough to overlap, as is that of the next.
    fn sound_spacing(&self, layering: Layering, other: &[Segment]) -> Option<f64> {
        let is_sound = |spacing: f64| {
            let share = spacing / self.spacing;
            // The grid within a medium's own outline has that outline's spacing.
            let beneath = if self.facing == Facing::Inward { share } else { 1.0 };
            let layering = Layering {
                wall_spacing: share * layering.wall_spacing,
                outer_spacing: beneath * layering.outer_spacing,
                ..layering
            };
            let wall = Wall::new(&self.outline, self.outline.cells(spacing) as usize);
            let suits_both =
                !self.is_interface() || wall.sharp_corner(self.facing.opposite()).is_none();
            let overlaps =
                |grid: GridSpec<2>| layering.depths()[grid.cells[1]] >= layering.least_depth();
            suits_both && wall.strip(&self.name, self.facing, layering, other).is_ok_and(overlaps)
        };
        let finer = |spacing: &f64| Some(rounded(REFINEMENT * spacing, 2));
        std::iter::successors(finer(&self.spacing), finer)
            .take_while(|&spacing| self.outline.cells(spacing) <= MOST_TRIAL_CELLS)
            .find(|&spacing| is_sound(spacing) && is_sound(REFINEMENT * spacing))
    }

    fn refusal(&self, Fold { place: x, cause, grid }: Fold, sound_spacing: Option<f64>) -> Fault {
        let (StripTable { layers, thickness, .. }, strip) = &self.strip;
        let (reason, reshape) = match cause {
            FoldCause::Corner => (
                format!("where the corner is too sharp for a spacing of {}", brief(self.spacing)),
                "round the corner more widely".to_owned(),
            ),
            FoldCause::Crushed { depth } => (
                format!("where it has room for a depth of {} only", brief(depth)),
                match layers.is_some() || thickness.is_some() {
                    true => format!("make {strip} no thicker than that"),
                    false => "make the outline wider or rounder there".to_owned(),
                },
            ),
        };
        let remedy = match sound_spacing {
            Some(spacing) => {
                format!("set {} = {}, or {reshape}", self.key.at("spacing"), brief(spacing))
            }
            None => reshape,
        };
        let predicate = format!("folds grid \"{}\" at {}, {reason}", self.name, place(x));
        let sketch = Sketch::at(x)
            .closed_line(&self.outline.points(2048))
            .grids(vec![BlankedGrid::whole(grid)]);
        self.key.at("outline").fault(predicate, remedy).sketched(sketch)
    }
}
