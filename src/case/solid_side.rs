//! The condition on one side of a solid.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::sides::SideTable;
use crate::exact::{ExactSolid, traction};
use crate::geometry::{Edge, Point, distance};
use crate::input::{Abbreviated, Checked, Formula, Key, Pair, Scope, only_keys, required};
use crate::problem::{Law, SolidSide, SurfaceLoad, VectorData};

const TRACTION_EXAMPLE: &str = "{ type = \"traction\", traction = [0, -1] }, or give a `pressure`";

/// The condition on one side of a solid.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct SolidSideTable {
    /// The kind of condition.
    #[serde(rename = "type")]
    kind: SolidSideKind,
    /// The motion of a "displacement" side.
    displacement: Option<Pair>,
    /// Force per area on a "traction" side, or on an interface besides the fluid's.
    traction: Option<Pair>,
    /// A pressure on such a side; it adds to `traction`, and follows a nonlinear solid's surface.
    pressure: Option<Formula>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum SolidSideKind {
    /// Held still.
    Clamped,
    /// The `displacement` is given.
    Displacement,
    /// Nothing acts on it.
    Free,
    /// A `traction` or a `pressure` acts on it.
    Traction,
    /// No normal motion and no shear.
    Symmetry,
    /// Joined to the opposite side.
    Periodic,
    /// Coupled to the side of the fluid that lies along it.
    Interface,
    /// Takes its values from another grid, or lies outside the body.
    Overlap,
}

impl Abbreviated for SolidSideTable {
    const KEY: &str = "type";
    type Word = SolidSideKind;
}

impl SideTable for SolidSideTable {
    const TYPES: &str =
        "clamped, displacement, free, traction, symmetry, periodic, interface, overlap";
    const FIXED: &str = "clamped";
    /// A solid has no boundary layer, and thinner cells would shorten its explicit step.
    const CLUSTER: f64 = 1.0;
    const HOLES_IN_OWN_FRAME: bool = true;

    fn is_interface(&self) -> bool {
        self.kind == SolidSideKind::Interface
    }

    fn is_periodic(&self) -> bool {
        self.kind == SolidSideKind::Periodic
    }

    fn is_overlap(&self) -> bool {
        self.kind == SolidSideKind::Overlap
    }
}

impl SolidSideTable {
    pub fn build(
        &self,
        edge: Edge,
        law: Law,
        exact: Option<&ExactSolid>,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<SolidSide<2>> {
        let condition = self.unloaded(&edge.nodes(), exact, scope, key)?;
        if self.kind != SolidSideKind::Traction {
            return Ok(condition);
        }
        let nodes = edge.nodes();
        if law != Law::Linear
            && let Some(pressure) =
                scope.scalar(&self.pressure, &key.at("pressure"), &nodes, None)?
        {
            let traction = scope.vector(&self.traction, &key.at("traction"), &nodes, None)?;
            return Ok(SolidSide::Follower { pressure, traction });
        }
        // An exact stress is Cauchy's, which gives the traction only on a linear solid.
        self.force(edge, exact.filter(|_| law == Law::Linear), scope, key).map(SolidSide::Traction)
    }

    /// The condition on a boundary of a solid's own triangles, whose `edges` have it on their left. A
    /// load on an interface becomes that of a side, since the fluid's comes on top of any.
    pub fn on_edges(
        &self,
        edges: Vec<[Point; 2]>,
        law: Law,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<SolidSide<2>> {
        if self.is_periodic() || self.is_overlap() {
            return Err(
                key.fault("must be a boundary, since the solid ends there", "choose another type")
            );
        }
        let nodes = edges.as_flattened();
        let (_, Some(load)) = self.on_mesh(nodes, scope, key)? else {
            return self.unloaded(nodes, None, scope, key);
        };
        if law != Law::Linear
            && let Some(pressure) =
                scope.scalar(&self.pressure, &key.at("pressure"), nodes, None)?
        {
            let traction = scope.vector(&self.traction, &key.at("traction"), nodes, None)?;
            return Ok(SolidSide::Follower { pressure, traction });
        }
        let normal = move |x: Point| {
            // The sum of the distances to its ends exceeds an edge's length least at a point on it.
            let detour = |&&[a, b]: &&[Point; 2]| distance(a, x) + distance(x, b) - distance(a, b);
            let nearest = edges.iter().min_by(|a, b| detour(a).total_cmp(&detour(b)));
            nearest.map_or([0.0; 2], |&[a, b]| {
                [b[1] - a[1], a[0] - b[0]].map(|part| part / distance(a, b))
            })
        };
        Ok(SolidSide::Traction(Some(Arc::new(move |x, t| load(x, normal(x), t)))))
    }

    pub fn has_load(&self) -> bool {
        self.traction.is_some() || self.pressure.is_some()
    }

    /// Whether it gives the whole displacement.
    pub fn is_held(&self) -> bool {
        matches!(self.kind, SolidSideKind::Clamped | SolidSideKind::Displacement)
    }

    /// The condition on a boundary of a mesh with these nodes, and the load on it.
    pub fn on_mesh(
        &self,
        nodes: &[[f64; 2]],
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<(SolidSide<2>, Option<SurfaceLoad<2>>)> {
        let (condition, load) =
            (self.unloaded(nodes, None, scope, key)?, self.load(nodes, scope, key)?);
        if self.kind == SolidSideKind::Traction {
            required(&load, &key.at("traction"), TRACTION_EXAMPLE)?;
        }
        Ok((condition, load))
    }

    /// The condition without its traction, which grids and meshes add in different forms.
    fn unloaded(
        &self,
        nodes: &[[f64; 2]],
        exact: Option<&ExactSolid>,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<SolidSide<2>> {
        let allowed: &[&str] = match self.kind {
            SolidSideKind::Displacement => &["displacement"],
            SolidSideKind::Traction | SolidSideKind::Interface => &["traction", "pressure"],
            SolidSideKind::Clamped
            | SolidSideKind::Free
            | SolidSideKind::Symmetry
            | SolidSideKind::Periodic
            | SolidSideKind::Overlap => &[],
        };
        only_keys(self, key, "type", allowed)?;
        Ok(match self.kind {
            SolidSideKind::Clamped => SolidSide::Displacement(None),
            SolidSideKind::Displacement => {
                SolidSide::Displacement(self.motion(nodes, exact, scope, key)?)
            }
            SolidSideKind::Free | SolidSideKind::Traction => SolidSide::Traction(None),
            SolidSideKind::Symmetry => SolidSide::Symmetry,
            SolidSideKind::Periodic => SolidSide::Periodic,
            SolidSideKind::Interface => SolidSide::Interface,
            SolidSideKind::Overlap => SolidSide::Overlap,
        })
    }

    /// `traction` − `pressure` n, if either is given.
    pub fn load(
        &self,
        nodes: &[[f64; 2]],
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<Option<SurfaceLoad<2>>> {
        if self.traction.is_none() && self.pressure.is_none() {
            return Ok(None);
        }
        let traction = scope.vector(&self.traction, &key.at("traction"), nodes, None)?;
        let pressure = scope.scalar(&self.pressure, &key.at("pressure"), nodes, None)?;
        Ok(Some(Arc::new(move |x, normal, t| {
            let pull = traction.as_ref().map_or([0.0; 2], |traction| traction(x, t));
            let push = pressure.as_ref().map_or(0.0, |pressure| pressure(x, t));
            [0, 1].map(|c| pull[c] - push * normal[c])
        })))
    }

    fn motion(
        &self,
        nodes: &[[f64; 2]],
        exact: Option<&ExactSolid>,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<Option<VectorData<2>>> {
        let key = key.at("displacement");
        if exact.is_none() {
            let example = "{ type = \"displacement\", displacement = [0, \"0.1*ramp(t, 0, 1)\"] }";
            required(&self.displacement, &key, example)?;
        }
        scope.vector(&self.displacement, &key, nodes, exact.map(|exact| &exact.displacement))
    }

    fn force(
        &self,
        edge: Edge,
        exact: Option<&ExactSolid>,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<Option<VectorData<2>>> {
        if self.pressure.is_none() && self.traction.is_some() {
            return scope.vector(&self.traction, &key.at("traction"), &edge.nodes(), None);
        }
        let from_stress = |exact: &ExactSolid| -> SurfaceLoad<2> {
            let stress = exact.stress.clone();
            Arc::new(move |x, normal, t| traction(stress(x, t), normal))
        };
        let load = self.load(&edge.nodes(), scope, key)?.or(exact.map(from_stress));
        let load = required(&load, &key.at("traction"), TRACTION_EXAMPLE)?.clone();
        let normal = edge.normal_field();
        Ok(Some(Arc::new(move |x, t| load(x, normal(x), t))))
    }
}
