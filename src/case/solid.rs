//! `[solid]`, or one of `[solids]`.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::domain::{
    ComponentTable, FileTables, HoleTable, MediumGrids, OutlineKeys, OutlineTable, ShapeKeys,
    StripTable,
};
use super::rigid::MotionTable;
use super::sides::SideTable;
use super::solid_side::SolidSideTable;
use crate::exact::ExactSolid;
use crate::expression::Program;
use crate::grid_file::GridTable;
use crate::input::{
    Checked, Formula, Key, Pair, Scope, Short, Tuple, each, required, reserve_for_implicit_solids,
};
use crate::message::brief;
use crate::problem::{Freedom, Law, Material, Rayleigh, SolidGrid, SolidSide, SolidSpec};

/// A rigid body, or an elastic one, which in two dimensions is in plane strain. In its formulas, the
/// coordinates are undeformed positions.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct SolidTable {
    /// How the stress follows from the strain; by default "linear".
    material: Option<Law>,
    /// How the body is discretised and advanced; by default "auto".
    method: Option<SolidMethod>,
    /// With "explicit", the method of an implicit solid under a scheme that cannot take one.
    fallback: Option<Fallback>,
    /// The implicit method's elements along each axis of the `grid`; by default half its cells.
    elements: Option<Tuple>,
    /// Leaves out the inertia of a body without a fluid, which is then at equilibrium at every time.
    #[serde(rename = "static")]
    is_static: Option<bool>,
    /// The freedoms of a rigid body; by default all are free.
    motion: Option<MotionTable>,
    /// Mass per volume.
    density: Formula,
    /// The first Lamé constant.
    lambda: Option<Formula>,
    /// The second Lamé constant, or shear modulus.
    mu: Option<Formula>,
    /// Young's modulus; with `poisson`, in place of the Lamé constants.
    young: Option<Formula>,
    /// Poisson's ratio.
    poisson: Option<Formula>,
    /// c₀ in a restoring force per volume −c₀ u; none by default.
    spring: Option<Formula>,
    /// Rayleigh's [α, β] in the damping force α v + β (c₀ v − ∇·σ(v)). An explicit solid has none.
    damping: Option<Pair>,
    /// The grid, or the name of a grid file.
    grid: Option<Short<GridTable>>,
    /// What holds the grid's left side.
    left: Option<Short<SolidSideTable>>,
    /// What holds the grid's right side.
    right: Option<Short<SolidSideTable>>,
    /// What holds the grid's bottom side.
    bottom: Option<Short<SolidSideTable>>,
    /// What holds the grid's top side.
    top: Option<Short<SolidSideTable>>,
    /// In space, the condition on the back side.
    back: Option<Short<SolidSideTable>>,
    /// In space, the condition on the front side.
    front: Option<Short<SolidSideTable>>,
    /// In space, the extent over which an `outline` is drawn out.
    z: Option<Pair>,
    /// The cells along z of a solid that is drawn out; by default the fluid's, or as its `spacing` gives.
    layers: Option<Formula>,
    /// Further grids, in rising priority.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    grids: Vec<ComponentTable<SolidSideTable>>,
    /// The body's shape, in place of `grid`; or the name of a file of points.
    outline: Option<Short<OutlineTable>>,
    /// The size of the cells within the outline.
    spacing: Option<Formula>,
    /// What holds the outline; by default "interface", or "free" without a fluid.
    surface: Option<Short<SolidSideTable>>,
    /// What holds the outline where a wall or an obstacle cuts it; by default "clamped".
    pub cut: Option<Short<SolidSideTable>>,
    /// The solid's strip of grid along the outline.
    strip: Option<StripTable>,
    /// The fluid's strip of grid along the outline.
    pub fluid_strip: Option<StripTable>,
    /// Holes in the body, placed in the frame of its outline.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    holes: Vec<HoleTable<SolidSideTable>>,
    /// With a mesh, what holds each of its boundaries, by name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub boundaries: BTreeMap<String, Short<SolidSideTable>>,
    /// Force per volume.
    force: Option<Tuple>,
    /// By default the solid starts undeformed.
    initial_displacement: Option<Tuple>,
    /// By default the solid starts at rest.
    initial_velocity: Option<Tuple>,
    /// The xx, xy and yy components, or in space xx, xy, xz, yy, yz and zz; by default from Hooke's law.
    initial_stress: Option<Vec<Formula>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum SolidMethod {
    /// Explicit wherever that can run the case.
    Auto,
    /// Godunov's method, for a linear solid. Its waves set the time step.
    Explicit,
    /// Quadratic elements and BDF2, with a step of any length.
    Implicit,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Fallback {
    /// Godunov's method, on the solid's grids.
    Explicit,
}

impl SolidTable {
    fn elements<const D: usize>(
        &self,
        spec: &SolidSpec<D>,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<Option<[usize; D]>> {
        let (Some(counts), key) = (&self.elements, key.at("elements")) else { return Ok(None) };
        if spec.grids.len() != 1 || !(spec.is_implicit || self.fallback.is_some()) {
            return Err(key.fault("is for an implicit solid on one grid", "remove it"));
        }
        let counts = each(&counts.sized::<D>(&key)?, &key, |count, key| {
            scope.such_that(count, key, "at least 1", |count| count.round() >= 1.0).map(f64::round)
        })?;
        reserve_for_implicit_solids(counts.iter().map(|count| 2.0 * count).product(), scope, &key)?;
        let grid = &spec.grids[0].grid;
        if (0..D).any(|axis| grid.periodic[axis] && counts[axis] < 2.0) {
            return Err(key.fault("must be at least 2 along a periodic axis", "raise it"));
        }
        Ok(Some(counts.map(|count| count as usize)))
    }

    /// Whether the solid is implicit. Refuses the keys that its method cannot honour.
    fn is_implicit<const D: usize>(
        &self,
        spec: &SolidSpec<D>,
        is_joined: bool,
        key: &Key,
    ) -> Checked<bool> {
        if spec.grids.is_empty() && spec.mesh.is_none() && spec.cells.is_none() {
            // It is part of the mesh of a finite-element scheme.
            return Ok(false);
        } else if is_joined && self.method == Some(SolidMethod::Explicit) {
            let predicate = "cannot be \"explicit\" on a mesh, in an ellipsoid, at a sharp corner, or where bodies or sides are joined";
            return Err(key.at("method").fault(predicate, "remove it"));
        }
        let takes_elements = spec.takes_elements();
        let is_nonlinear = self.law() != Law::Linear;
        let needs = [
            ("material", is_nonlinear),
            ("static", self.is_static == Some(true)),
            ("method", self.method == Some(SolidMethod::Implicit) || is_joined),
            ("damping", spec.damping != Rayleigh::default() && takes_elements),
        ];
        let Some((name, _)) = needs.into_iter().find(|need| need.1) else { return Ok(false) };
        if self.method == Some(SolidMethod::Explicit) {
            return Err(key
                .at(name)
                .fault("needs an implicit solid", "remove `method`, or make it \"implicit\""));
        } else if !takes_elements && D == 3 {
            let remedy =
                "describe the solid by one `grid`, an `outline` or a mesh, or remove this key";
            return Err(key.at(name).fault(
                "needs an implicit solid, which in space cannot lie on several grids",
                remedy,
            ));
        } else if !takes_elements {
            let remedy = "describe the solid by one `grid` or by an `outline`, or remove this key";
            return Err(key.at(name).fault(
                "needs an implicit solid, which can lie on listed grids only if each of its boundaries is a closed ring",
                remedy,
            ));
        }
        Ok(true)
    }

    /// Refuses what a rigid body would ignore.
    fn check_rigid<const D: usize>(&self, spec: &SolidSpec<D>, key: &Key) -> Checked<()> {
        let formulas = [
            ("lambda", &self.lambda),
            ("mu", &self.mu),
            ("young", &self.young),
            ("poisson", &self.poisson),
            ("spring", &self.spring),
        ];
        let others = [
            ("damping", self.damping.is_some()),
            ("static", self.is_static == Some(true)),
            ("initial_displacement", self.initial_displacement.is_some()),
            ("initial_stress", self.initial_stress.is_some()),
        ];
        let mut given =
            formulas.map(|(name, value)| (name, value.is_some())).into_iter().chain(others);
        if let Some((name, _)) = given.find(|entry| entry.1) {
            return Err(key.at(name).fault(
                "does not go with a rigid body",
                "remove it; springs and dampers go in `motion`",
            ));
        }
        let is_taken = |side: &SolidSide<D>| {
            matches!(
                side,
                SolidSide::Interface
                    | SolidSide::Traction(None)
                    | SolidSide::Overlap
                    | SolidSide::Periodic
            )
        };
        // Without sides it is part of the mesh of a finite-element scheme, which refuses it.
        if spec.sides().next().is_none() {
            return Ok(());
        } else if !spec.sides().all(is_taken)
            || !spec.sides().any(|side| matches!(side, SolidSide::Interface))
        {
            let predicate =
                "is \"rigid\", which needs an interface with a fluid, and its other sides free";
            return Err(key
                .at("material")
                .fault(predicate, "hold or move the body by `motion`, and load it by `force`"));
        }
        Ok(())
    }

    /// Refuses what a static solid would ignore, and one that nothing holds.
    fn check_static<const D: usize>(&self, spec: &SolidSpec<D>, key: &Key) -> Checked<()> {
        let is_held = spec.spring > 0.0
            || spec
                .sides()
                .any(|side| matches!(side, SolidSide::Displacement(_) | SolidSide::Symmetry));
        let (predicate, remedy) = if spec.sides().any(|side| matches!(side, SolidSide::Interface)) {
            ("is for a solid without a fluid", "remove it, and run until the flow is steady")
        } else if self.initial_velocity.is_some() || self.damping.is_some() {
            ("leaves no motion to start or to damp", "remove `initial_velocity` and `damping`")
        } else if !is_held {
            ("needs something that holds the solid", "clamp a side, or add a `spring`")
        } else {
            return Ok(());
        };
        Err(key.at("static").fault(predicate, remedy))
    }

    /// Whether its keys ask for the implicit method.
    pub fn asks_for_elements(&self) -> bool {
        self.law() != Law::Linear
            || self.is_static == Some(true)
            || self.method == Some(SolidMethod::Implicit)
            || self.damping.is_some()
    }

    /// For a solid that nothing cuts.
    pub fn refuse_cut(&self, key: &Key) -> Checked<()> {
        let refusal = || {
            key.at("cut").fault("needs an `outline` that meets a wall or an obstacle", "remove it")
        };
        self.cut.is_none().then_some(()).ok_or_else(refusal)
    }

    pub fn law(&self) -> Law {
        self.material.unwrap_or_default()
    }

    pub fn material(&self, scope: &mut Scope, key: &Key) -> Checked<Material> {
        if self.law() == Law::Rigid {
            let density = scope.not_negative(&self.density, &key.at("density"))?;
            return Ok(Material { density, lambda: 0.0, mu: 0.0 });
        }
        let density = scope.positive(&self.density, &key.at("density"))?;
        let by_young = self.young.is_some() || self.poisson.is_some();
        if by_young && (self.lambda.is_some() || self.mu.is_some()) {
            let remedy = "give `lambda` and `mu`, or `young` and `poisson`";
            return Err(key.fault("has two descriptions of its material", remedy));
        }
        let [lambda, mu] =
            if by_young { self.converted(scope, key)? } else { self.lame(scope, key)? };
        let material = Material { density, lambda, mu };
        let derived = [material.p_speed(), material.s_speed(), material.p_impedance()];
        if !derived.iter().all(|value| value.is_normal()) {
            let predicate = format!("gives a wave speed of {}", brief(material.p_speed()));
            return Err(key.at("density").fault(predicate, "check the units of the material"));
        }
        Ok(material)
    }

    fn lame(&self, scope: &mut Scope, key: &Key) -> Checked<[f64; 2]> {
        let example = "lambda = 2e6 and mu = 1e6, or young = 3e6 and poisson = 0.3";
        let first = required(&self.lambda, &key.at("lambda"), example)?;
        let second = required(&self.mu, &key.at("mu"), example)?;
        let rule = "positive for shear waves to have a real speed";
        let mu = scope.such_that(second, &key.at("mu"), rule, |mu| mu > 0.0)?;
        let rule = format!(
            "above −mu = {}; at or below it some elastic waves have no real speed",
            brief(-mu)
        );
        Ok([scope.such_that(first, &key.at("lambda"), &rule, |lambda| lambda > -mu)?, mu])
    }

    fn converted(&self, scope: &mut Scope, key: &Key) -> Checked<[f64; 2]> {
        let example = "young = 3e6 and poisson = 0.3";
        let young = required(&self.young, &key.at("young"), example)?;
        let poisson = required(&self.poisson, &key.at("poisson"), example)?;
        let rule = "positive for waves to have a real speed";
        let young = scope.such_that(young, &key.at("young"), rule, |young| young > 0.0)?;
        let rule = "above -1 and below 0.5 for waves to have a real, finite speed";
        let nu = scope.such_that(poisson, &key.at("poisson"), rule, |nu| nu > -1.0 && nu < 0.5)?;
        let mu = young / (2.0 * (1.0 + nu));
        Ok([2.0 * mu * nu / (1.0 - 2.0 * nu), mu])
    }

    pub fn spring(&self, scope: &mut Scope, key: &Key) -> Checked<f64> {
        scope.not_negative(self.spring.as_ref().unwrap_or(&Formula::Number(0.0)), &key.at("spring"))
    }

    fn damping(&self, scope: &mut Scope, key: &Key) -> Checked<Rayleigh> {
        let Some(pair) = &self.damping else { return Ok(Rayleigh::default()) };
        let [alpha, beta] =
            each(pair, &key.at("damping"), |value, key| scope.not_negative(value, key))?;
        Ok(Rayleigh { alpha, beta })
    }

    /// The table of its section with this `grid`, with only the outlines that are curves.
    pub fn flattened(mut self, grid: Option<GridTable>) -> Self {
        self.holes.retain(|hole| !hole.outline.0.is_spatial());
        Self {
            grid: grid.map(Short),
            back: None,
            front: None,
            z: None,
            layers: None,
            grids: Vec::new(),
            ..self
        }
    }

    pub fn has_initial_data(&self) -> bool {
        self.initial_displacement.is_some()
            || self.initial_velocity.is_some()
            || self.initial_stress.is_some()
    }

    pub fn build<const D: usize>(
        &self,
        name: &str,
        medium: &MediumGrids<SolidSideTable, D>,
        exact: Option<&ExactSolid<D>>,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<SolidSpec<D>> {
        let (material, spring) = (self.material(scope, key)?, self.spring(scope, key)?);
        let (points, law) = (&medium.samples, self.law());
        let grids = medium.parts.iter().map(|part| {
            let sides = part.conditions(SolidSide::Periodic, |side, edge, key| {
                side.build(edge, law, exact, scope, key)
            })?;
            Ok(SolidGrid { grid: part.grid.clone(), sides })
        });
        let grids: Vec<_> = grids.collect::<Checked<_>>()?;
        let initial_stress = match &self.initial_stress {
            Some(formulas) => {
                let (key, count) = (key.at("initial_stress"), D * (D + 1) / 2);
                if formulas.len() != count {
                    let remedy = if D == 2 {
                        "give xx, xy and yy"
                    } else {
                        "give xx, xy, xz, yy, yz and zz"
                    };
                    return Err(key.fault(
                        format!("has {} entries, and needs {count}", formulas.len()),
                        remedy,
                    ));
                }
                let ids = formulas
                    .iter()
                    .zip(0..)
                    .map(|(own, k)| scope.component(own, &key.at(k), points));
                let ids: Vec<_> = ids.collect::<Checked<_>>()?;
                Some(Program::shared_tensor(&scope.graph, &ids))
            }
            None if self.initial_displacement.is_some() => None,
            None => exact.map(|exact| exact.stress.clone()),
        };
        let (u, v) = exact.map(|exact| (&exact.displacement, &exact.velocity)).unzip();
        let damping = self.damping(scope, key)?;
        let mut vector = |given, name, exact| scope.vector(given, &key.at(name), points, exact);
        let mut spec = SolidSpec {
            law,
            is_implicit: false,
            has_fallback: false,
            elements: None,
            freedoms: Vec::new(),
            is_static: self.is_static == Some(true),
            name: name.into(),
            material,
            stiffening: SolidSpec::plate_stiffening(&grids),
            grids,
            mesh: medium.mesh.clone(),
            cells: medium.cells.clone(),
            spring,
            damping,
            force: vector(&self.force, "force", exact.and_then(|exact| exact.force.as_ref()))?,
            initial_displacement: vector(&self.initial_displacement, "initial_displacement", u)?,
            initial_velocity: vector(&self.initial_velocity, "initial_velocity", v)?,
            initial_stress,
            prestressed: self.initial_stress.is_some(),
        };
        spec.is_implicit = self.is_implicit(&spec, medium.is_joined, key)?;
        spec.has_fallback = self.fallback.is_some()
            && law == Law::Linear
            && !spec.is_static
            && !medium.is_joined
            && damping == Rayleigh::default();
        spec.elements = self.elements(&spec, scope, key)?;
        if law == Law::Rigid {
            self.check_rigid(&spec, key)?;
            spec.freedoms =
                self.motion.clone().unwrap_or_default().build(scope, &key.at("motion"))?;
            let is_endless =
                spec.grids.iter().any(|part| part.grid.periodic.contains(&true) && !part.is_ring());
            if is_endless
                && !spec.freedoms[D..].iter().all(|own| matches!(own, Freedom::Given(None)))
            {
                return Err(key.at("material").fault(
                    "is \"rigid\", and a periodic body cannot turn",
                    "add motion = { rotation = \"held\" }",
                ));
            }
        } else if self.motion.is_some() {
            return Err(key
                .at("motion")
                .fault("is for a rigid body", "remove it, or set material = \"rigid\""));
        }
        if spec.is_static {
            self.check_static(&spec, key)?;
        }
        Ok(spec)
    }

    pub fn shape_keys<'a>(
        &'a self,
        name: &'a str,
        key: &Key,
        in_fluid: bool,
    ) -> ShapeKeys<'a, SolidSideTable> {
        let Self { outline, spacing, surface, strip, .. } = self;
        let hole = |(k, table)| (format!("{name}-hole-{k}"), key.at("holes").at(k), table);
        ShapeKeys {
            name,
            key: key.clone(),
            grid: self.grid.as_ref(),
            sides: [&self.left, &self.right, &self.bottom, &self.top, &self.back, &self.front],
            z: &self.z,
            layers: &self.layers,
            grids: &self.grids,
            outline_keys: OutlineKeys { outline: outline.as_ref(), spacing, surface, strip },
            surface: SolidSideTable::named(if in_fluid { "interface" } else { "free" }),
            holes: self.holes.iter().enumerate().map(hole).collect(),
            has_boundaries: !self.boundaries.is_empty(),
        }
    }

    pub fn list_file_tables<'a>(&'a mut self, key: &Key, tables: &mut FileTables<'a>) {
        let holes =
            self.holes.iter_mut().enumerate().map(|(k, hole)| (key.at("holes").at(k), hole));
        tables.add(key, (&mut self.grid, &mut self.outline), &mut self.grids, holes);
    }
}
