//! The condition on one side of a solid.

use std::collections::HashMap;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::sides::SideTable;
use crate::exact::{ExactSolid, traction};
use crate::geometry::{Edge, Point, distance};
use crate::input::{Abbreviated, Checked, Formula, Key, Scope, Tuple, only_keys, required};
use crate::mesh::{Face, QuadraticCells};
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
    displacement: Option<Tuple>,
    /// Force per area on a "traction" side, or on an interface besides the fluid's.
    traction: Option<Tuple>,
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
    pub fn build<const D: usize>(
        &self,
        edge: Edge<D>,
        law: Law,
        exact: Option<&ExactSolid<D>>,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<SolidSide<D>> {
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

    /// The condition on a boundary of a solid's own triangles, whose `edges` have it on their left.
    pub fn on_edges(
        &self,
        edges: Vec<[Point; 2]>,
        law: Law,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<SolidSide<2>> {
        let nodes = edges.as_flattened().to_vec();
        let normal = move |x: Point| {
            // The sum of the distances to its ends exceeds an edge's length least at a point on it.
            let detour = |&&[a, b]: &&[Point; 2]| distance(a, x) + distance(x, b) - distance(a, b);
            let nearest = edges.iter().min_by(|a, b| detour(a).total_cmp(&detour(b)));
            nearest.map_or([0.0; 2], |&[a, b]| {
                [b[1] - a[1], a[0] - b[0]].map(|part| part / distance(a, b))
            })
        };
        self.on_elements(&nodes, normal, law, scope, key)
    }

    /// The condition on some faces of a solid's elements in space.
    pub fn on_faces(
        &self,
        (mesh, faces): (&QuadraticCells<3>, &[Face]),
        law: Law,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<SolidSide<3>> {
        // A load is asked for at the points of the faces' quadrature, whose normals are known.
        let points =
            faces.iter().flat_map(|face| mesh.elements[face.element].side_quadrature(face.side));
        let normals: HashMap<_, _> = points
            .filter(|_| self.pressure.is_some())
            .map(|(shapes, normal)| (shapes.position.map(f64::to_bits), normal))
            .collect();
        // Elsewhere only its change in time is read, for which any direction serves.
        let normal = move |x: [f64; 3]| {
            normals.get(&x.map(f64::to_bits)).copied().unwrap_or([1.0, 0.0, 0.0])
        };
        self.on_elements(&mesh.points_on(faces), normal, law, scope, key)
    }

    /// A load on an interface becomes that of a side, since the fluid's comes on top of any.
    fn on_elements<const D: usize>(
        &self,
        nodes: &[[f64; D]],
        normal: impl Fn([f64; D]) -> [f64; D] + Send + Sync + 'static,
        law: Law,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<SolidSide<D>> {
        if self.is_periodic() || self.is_overlap() {
            return Err(
                key.fault("must be a boundary, since the solid ends there", "choose another type")
            );
        }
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
    pub fn on_mesh<const D: usize>(
        &self,
        nodes: &[[f64; D]],
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<(SolidSide<D>, Option<SurfaceLoad<D>>)> {
        let (condition, load) =
            (self.unloaded(nodes, None, scope, key)?, self.load(nodes, scope, key)?);
        if self.kind == SolidSideKind::Traction {
            required(&load, &key.at("traction"), TRACTION_EXAMPLE)?;
        }
        Ok((condition, load))
    }

    /// The condition without its traction, which grids and meshes add in different forms.
    fn unloaded<const D: usize>(
        &self,
        nodes: &[[f64; D]],
        exact: Option<&ExactSolid<D>>,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<SolidSide<D>> {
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
    pub fn load<const D: usize>(
        &self,
        nodes: &[[f64; D]],
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<Option<SurfaceLoad<D>>> {
        if self.traction.is_none() && self.pressure.is_none() {
            return Ok(None);
        }
        let traction = scope.vector(&self.traction, &key.at("traction"), nodes, None)?;
        let pressure = scope.scalar(&self.pressure, &key.at("pressure"), nodes, None)?;
        Ok(Some(Arc::new(move |x, normal, t| {
            let pull = traction.as_ref().map_or([0.0; D], |traction| traction(x, t));
            let push = pressure.as_ref().map_or(0.0, |pressure| pressure(x, t));
            std::array::from_fn(|c| pull[c] - push * normal[c])
        })))
    }

    fn motion<const D: usize>(
        &self,
        nodes: &[[f64; D]],
        exact: Option<&ExactSolid<D>>,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<Option<VectorData<D>>> {
        let key = key.at("displacement");
        if exact.is_none() {
            let example = "{ type = \"displacement\", displacement = [0, \"0.1*ramp(t, 0, 1)\"] }";
            required(&self.displacement, &key, example)?;
        }
        scope.vector(&self.displacement, &key, nodes, exact.map(|exact| &exact.displacement))
    }

    fn force<const D: usize>(
        &self,
        edge: Edge<D>,
        exact: Option<&ExactSolid<D>>,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<Option<VectorData<D>>> {
        if self.pressure.is_none() && self.traction.is_some() {
            return scope.vector(&self.traction, &key.at("traction"), &edge.nodes(), None);
        }
        let from_stress = |exact: &ExactSolid<D>| -> SurfaceLoad<D> {
            let stress = exact.stress.clone();
            Arc::new(move |x, normal, t| traction(stress(x, t), normal))
        };
        let load = self.load(&edge.nodes(), scope, key)?.or(exact.map(from_stress));
        let load = required(&load, &key.at("traction"), TRACTION_EXAMPLE)?.clone();
        let normal = edge.normal_field();
        Ok(Some(Arc::new(move |x, t| load(x, normal(x), t))))
    }
}
