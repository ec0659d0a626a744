//! The keys that go with an outline: its spacing, its condition and its strip of grid.

use super::tables::{OutlineKeys, StripTable};
use crate::case::sides::{ComponentGrid, SideTable};
use crate::geometry::outline::contact::Segment;
use crate::geometry::outline::{Facing, Frame, Layering, Outline, Wall};
use crate::geometry::{CurvedBoundary, InputNames};
use crate::input::{Checked, Key, Scope, Short, required, reserve_nodes};

/// A curved boundary of a medium, with the condition on it and the keys that describe it.
pub(in crate::case) struct OutlineBoundary<T> {
    pub curve: CurvedBoundary,
    /// The key of the table that holds the outline.
    pub key: Key,
    surface: T,
    strip: (StripTable, Key),
}

/// What the medium decides about one of its outlines.
pub(super) struct OutlineContext<T> {
    /// The name of the strip.
    pub name: String,
    pub key: Key,
    pub facing: Facing,
    /// The frame in which the outline's centre and angle are measured.
    pub frame: Frame,
    /// The condition on the outline, unless its keys give one.
    pub surface: T,
}

impl<T: SideTable> OutlineBoundary<T> {
    /// The boundary, if the keys have an outline.
    pub(super) fn new(
        keys: OutlineKeys<T>,
        OutlineContext { name, key, facing, frame, surface }: OutlineContext<T>,
        default_spacing: impl Fn(&Outline) -> Option<f64>,
        scope: &mut Scope,
    ) -> Checked<Option<Self>> {
        let Some(Short(outline)) = keys.outline else { return Ok(None) };
        let outline = outline.build(frame, scope, &key.at("outline"))?;
        let spacing = scope.optional_positive(keys.spacing, &key.at("spacing"))?;
        let spacing = spacing.or_else(|| default_spacing(&outline));
        let spacing = *required(&spacing, &key.at("spacing"), "spacing = 0.01")?;
        let cells = outline.cells(spacing);
        reserve_nodes(cells, scope, &key.at("spacing"), "make the spacing larger")?;
        let surface = keys.surface.as_ref().map_or(surface, |Short(given)| given.clone());
        if surface.is_periodic() || surface.is_overlap() {
            let predicate = "must be a boundary, since the medium ends at an outline";
            return Err(key.at("surface").fault(predicate, "choose another type"));
        }
        let strip = (keys.strip.clone().unwrap_or_default(), key.at("strip"));
        let curve = CurvedBoundary {
            name,
            inputs: input_names(&key, &strip.1),
            wall: Wall::new(&outline, cells as usize),
            outline,
            spacing,
            facing,
            is_interface: surface.is_interface(),
        };
        Ok(Some(Self { curve, key, surface, strip }))
    }

    /// The same boundary of a solid, as the fluid outside sees it.
    pub fn fluid_side<F: SideTable>(
        &self,
        strip: &Option<StripTable>,
        strip_key: Key,
    ) -> OutlineBoundary<F> {
        OutlineBoundary {
            curve: CurvedBoundary {
                name: format!("{}-fluid", self.curve.name),
                inputs: input_names(&self.key, &strip_key),
                facing: Facing::Outward,
                ..self.curve.clone()
            },
            key: self.key.clone(),
            surface: F::named("interface"),
            strip: (strip.clone().unwrap_or_default(), strip_key),
        }
    }

    /// Whether the user gave any key of the strip.
    pub fn has_own_strip(&self) -> bool {
        let StripTable { cluster, layers, thickness } = &self.strip.0;
        cluster.is_some() || layers.is_some() || thickness.is_some()
    }

    pub fn condition(&self) -> Option<(T, Key)> {
        Some((self.surface.clone(), self.key.at("surface")))
    }

    /// Counts the nodes of a grid that has this boundary's spacing against the machine's memory.
    pub fn reserve(&self, nodes: f64, scope: &mut Scope) -> Checked<()> {
        reserve_nodes(nodes, scope, &self.key.at("spacing"), "make the spacing larger")
    }

    /// The Cartesian background grid within a medium's own outline.
    pub fn core(&self) -> ComponentGrid<T> {
        let (CurvedBoundary { name, outline, spacing, .. }, key) =
            (&self.curve, self.key.at("outline"));
        let sides = vec![Some((T::named("overlap"), key.clone())); 4];
        ComponentGrid::new(outline.core(format!("{name}-core"), *spacing), key, sides)
    }

    /// The strip, which reaches `overlap` cells into a grid whose spacing is `background`, and
    /// keeps clear of the `other` walls if it can.
    pub fn strip(
        &self,
        background: f64,
        overlap: f64,
        other: &[Segment],
        scope: &mut Scope,
    ) -> Checked<ComponentGrid<T>> {
        let (layering, key) = (self.layering(background, overlap, scope)?, self.key.at("outline"));
        self.reserve(layering.count() * self.curve.wall.nodes.len() as f64, scope)?;
        let grid = self.curve.strip(layering, other).map_err(|error| key.blame(error))?;
        scope.warnings.extend(self.curve.corner_warning());
        let edge = Some((T::named("overlap"), self.strip.1.clone()));
        Ok(ComponentGrid::new(grid, key, vec![None, None, self.condition(), edge]))
    }

    fn layering(&self, background: f64, overlap: f64, scope: &mut Scope) -> Checked<Layering> {
        let spacings = [self.curve.spacing, background];
        self.strip.0.layering(spacings, T::CLUSTER, overlap, scope, &self.strip.1)
    }
}

impl StripTable {
    /// The layers between a wall and a background with these spacings.
    pub(in crate::case) fn layering(
        &self,
        [along, background]: [f64; 2],
        usual_cluster: f64,
        overlap: f64,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<Layering> {
        let Self { cluster, layers, thickness } = self;
        let cluster = cluster.as_ref().map_or(Ok(usual_cluster), |cluster| {
            let allowed = |factor| (1.0..=1e4).contains(&factor);
            scope.such_that(cluster, &key.at("cluster"), "from 1 to 1e4", allowed)
        })?;
        let layers =
            layers.as_ref().map(|layers| scope.whole(layers, &key.at("layers"), [3, 10_000]));
        Ok(Layering {
            wall_spacing: along / cluster,
            outer_spacing: background,
            overlap,
            thickness: scope.optional_positive(thickness, &key.at("thickness"))?,
            layers: layers.transpose()?.map(|layers| layers as usize),
        })
    }
}

fn input_names(key: &Key, strip: &Key) -> InputNames {
    let [outline, spacing] = ["outline", "spacing"].map(|name| key.at(name).to_string());
    InputNames { outline, spacing, strip: strip.to_string() }
}
