//! From the tables of a file to a checked problem.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::compare::CompareSettings;
use super::coupling::ChosenScheme;
use super::exact::{ExactTable, Media};
use super::file::CaseFile;
use super::fluid::{Conditions, FluidTable};
use super::forces::Force;
use super::interfaces;
use super::layout::CaseGrids;
use super::methods::Galerkin;
use super::probes::ProbeRequest;
use super::settings::{CheckpointSettings, OutputSettings};
use super::solid::SolidTable;
use super::stepping::Stop;
use crate::consistency;
use crate::exact::{Elastic, Exact, Solution};
use crate::expression::names_in;
use crate::geometry::Edge;
use crate::input::{
    BYTES_PER_NODE, Checked, Controls, Key, Scope, Short, entries, reserve_for_implicit_solids,
};
use crate::message::brief;
use crate::problem::{AnyProblem, FluidSide, FluidSpec, InterfaceSpec, Law, Problem, SolidSpec};
use crate::rivals::options::Method;
use crate::simulation::with_fallbacks;

/// Everything in a case, evaluated.
#[derive(Clone)]
pub(super) struct Built {
    pub problem: AnyProblem,
    pub galerkin: Option<Galerkin>,
    pub compare: CompareSettings,
    pub exact: Option<Arc<dyn Solution>>,
    /// The same, for what reads it point by point in the plane.
    pub plane_exact: Option<Exact>,
    pub probes: Vec<ProbeRequest>,
    pub forces: Vec<Force>,
    pub stop: Option<Stop>,
    pub output: OutputSettings,
    pub checkpoint: CheckpointSettings,
    pub parameters: BTreeMap<String, f64>,
    pub controls: Controls,
    pub warnings: Vec<String>,
    /// An estimate of the bytes that a run needs.
    pub memory: u64,
    /// Each grid's name, and the key to blame for it.
    pub grid_keys: Vec<(String, Key)>,
}

impl CaseFile {
    pub fn build(&self) -> Checked<Built> {
        let mut scope = self.scope()?;
        self.check_solid_names()?;
        match self.dimension() {
            2 => self.build_in_plane(scope),
            _ => {
                let exact = self.exact(&mut scope, ExactTable::in_space)?;
                let domain = self.lay_out_space(&mut scope)?;
                let (mut problem, _) = self.problem(
                    &domain,
                    exact.as_ref(),
                    FluidTable::conditions_in_space,
                    &mut scope,
                )?;
                domain.joined.attach_drawn_out(
                    &mut problem,
                    self.coupling.area_factor,
                    &mut scope,
                )?;
                self.check_ends(&problem, &domain)?;
                let problem = with_fallbacks(problem);
                self.reserve_for_implicit_solids(&problem, &mut scope)?;
                self.complete((problem, None), exact, &domain, scope)
            }
        }
    }

    fn build_in_plane(&self, mut scope: Scope) -> Checked<Built> {
        let mesh = self.mesh(&mut scope)?;
        let exact = self.exact(&mut scope, ExactTable::build)?;
        self.refuse_layers()?;
        let mut joined = self.lay_out_joined(mesh.as_ref(), &mut scope)?;
        joined.iter_mut().try_for_each(|joined| self.fill_solids(joined, &mut scope))?;
        let mesh = mesh.filter(|_| joined.is_none());
        let mut domain = match joined {
            Some((fluid, solids, joined)) => {
                CaseGrids { fluid, solids, joined, wrapped: Vec::new() }
            }
            None => self.lay_out(mesh.as_ref(), &mut scope)?,
        };
        if self.fluid.iter().any(|fluid| fluid.has_interface_piece()) {
            domain.solids.iter_mut().for_each(|solid| solid.is_joined = true);
        }
        let (mut problem, galerkin) =
            self.problem(&domain, exact.as_ref(), FluidTable::conditions, &mut scope)?;
        domain.joined.attach(&mut problem, self.coupling.area_factor, &mut scope)?;
        let mut problem = with_fallbacks(problem);
        if galerkin.is_none() {
            self.reserve_for_implicit_solids(&problem, &mut scope)?;
        } else if mesh.is_none() && problem.mesh.is_none() {
            self.reserve_for_split_cells(&mut scope)?;
        }
        problem.mesh =
            mesh.map(|mesh| self.mesh_spec(mesh, &mut scope)).transpose()?.or(problem.mesh);
        let in_plane = exact.clone();
        let built = self.complete((problem, galerkin), exact, &domain, scope)?;
        let floating_pressure = built.problem.plane().is_some_and(has_floating_pressure);
        Ok(Built {
            plane_exact: in_plane.map(|exact| Exact { floating_pressure, ..exact }),
            ..built
        })
    }

    fn reserve_for_implicit_solids<const D: usize>(
        &self,
        problem: &Problem<D>,
        scope: &mut Scope,
    ) -> Checked<()> {
        let solids = problem.solids.iter().zip(self.solids());
        for (solid, (_, key, _)) in
            solids.filter(|(solid, _)| solid.is_implicit && solid.elements.is_none())
        {
            let nodes = solid.grids.iter().map(|part| part.grid.nodes().iter().product::<usize>());
            let on_mesh = solid.mesh.iter().map(|mesh| 12 * mesh.triangles.len());
            let in_space = solid
                .cells
                .iter()
                .filter(|_| solid.law != Law::Rigid)
                .map(|cells| cells.mesh.points.len());
            reserve_for_implicit_solids(
                nodes.chain(on_mesh).chain(in_space).sum::<usize>() as f64,
                scope,
                &key,
            )?;
        }
        Ok(())
    }

    /// Adds all that is the same in the plane and in space.
    fn complete<const D: usize>(
        &self,
        (mut problem, galerkin): (Problem<D>, Option<Galerkin>),
        mut exact: Option<Exact<D>>,
        domain: &CaseGrids<D>,
        mut scope: Scope,
    ) -> Checked<Built>
    where
        Problem<D>: Into<AnyProblem>,
    {
        self.add_gravity(&mut problem, &mut scope)?;
        let mesh = problem.mesh.as_ref().map(|spec| &spec.mesh);
        if let Some(exact) = &mut exact {
            exact.floating_pressure = has_floating_pressure(&problem);
            let stays = matches!(galerkin, Some((Method::PressureCorrection(_), _)));
            let seen = Problem { linearised: problem.linearised || stays, ..problem.clone() };
            let own = self.exact.iter().any(|exact| exact.is_manufactured());
            let has_source = problem.fluid.iter().any(|fluid| fluid.mass_source.is_some());
            let doubts = consistency::unmet_conditions(exact, &seen, own && !has_source);
            scope.warnings.extend(doubts);
        }
        let (fluid, end) = (problem.fluid.as_ref(), problem.time.end);
        scope.warnings.extend(fluid.and_then(|fluid| consistency::trapped_inflow(fluid, end)));
        let fixed_step = problem.time.dt.or(galerkin.and_then(|(_, dt)| dt));
        scope.warnings.extend(fixed_step.and_then(|dt| consistency::skipped_data(&problem, dt)));
        self.warn_of_short_series(end, &mut scope)?;
        let checkpoint = self.checkpoint.build(&mut scope, &Key::new("checkpoint"))?;
        if galerkin.is_some() {
            self.warn_of_unused_keys(fluid, &mut scope);
        }
        let probes =
            named(&self.probes, "probes", |name, p, key| p.build::<D>(name, &mut scope, key))?;
        let has_signals =
            !self.forces.is_empty() || probes.iter().any(|probe| probe.points.len() == 1);
        Ok(Built {
            probes,
            stop: self.time.stop(has_signals, &mut scope, &Key::new("time"))?,
            forces: named(&self.forces, "forces", |name, f, key| {
                f.build(name, &problem, mesh, &mut scope, key)
            })?,
            output: self.output.build(end, &mut scope, &Key::new("output"))?,
            checkpoint,
            compare: self
                .compare
                .clone()
                .unwrap_or_default()
                .build(&mut scope, &Key::new("compare"))?,
            problem: problem.into(),
            galerkin,
            exact: exact.map(|exact| Arc::new(exact) as _),
            plane_exact: None,
            memory: (scope.nodes * BYTES_PER_NODE) as u64,
            grid_keys: domain.grid_keys(),
            parameters: scope.parameters,
            controls: scope.controls,
            warnings: scope.warnings,
        })
    }

    fn scope(&self) -> Checked<Scope> {
        let mut scope = Scope::in_dimension(self.dimension());
        named(&self.series, "series", |name, Short(series), key| {
            scope.add_series(name, series.build(key)?, key)
        })?;
        scope.declare_with_controls(&self.parameters, &self.define, &self.controls)?;
        self.check_controls().map(|()| scope)
    }

    fn check_controls(&self) -> Checked<()> {
        fn uses(value: &toml::Value, name: &str) -> bool {
            match value {
                toml::Value::String(text) => names_in(text).contains(&name),
                toml::Value::Array(list) => list.iter().any(|entry| uses(entry, name)),
                toml::Value::Table(table) => table.values().any(|entry| uses(entry, name)),
                _ => false,
            }
        }
        for (index, name) in self.controls.iter().enumerate() {
            let (key, mut file) = (Key::new("controls").at(index), entries(self));
            file.retain(|key, _| !["controls", "description"].contains(&key));
            if self.probes.contains_key(name) {
                let remedy = "rename the probe, since their series would share a file";
                return Err(key.fault("has the name of a probe", remedy));
            } else if !uses(&file.into(), name) {
                let predicate = format!("is `{name}`, which no formula uses");
                return Err(key.fault(predicate, "use it in a boundary value or a force"));
            }
        }
        Ok(())
    }

    fn exact<const D: usize>(
        &self,
        scope: &mut Scope,
        build: fn(&ExactTable, &Media, &mut Scope, &Key) -> Checked<Exact<D>>,
    ) -> Checked<Option<Exact<D>>> {
        let Some(exact) = &self.exact else { return Ok(None) };
        let fluid = self.fluid.as_ref().map(|fluid| fluid.constants(scope, &Key::new("fluid")));
        let has_mass_source = self.fluid.iter().any(|fluid| fluid.mass_source.is_some());
        let mut media = Media {
            fluid: fluid.transpose()?,
            solids: vec![],
            linearised: self.linearised,
            has_mass_source,
        };
        for (_, key, solid) in self.solids() {
            let (material, spring) = (solid.material(scope, &key)?, solid.spring(scope, &key)?);
            media.solids.push(Elastic { material, law: solid.law(), spring });
        }
        build(exact, &media, scope, &Key::new("exact")).map(Some)
    }

    fn problem<const D: usize>(
        &self,
        domain: &CaseGrids<D>,
        exact: Option<&Exact<D>>,
        conditions: Conditions<D>,
        scope: &mut Scope,
    ) -> Checked<(Problem<D>, Option<Galerkin>)> {
        domain.check_names()?;
        let exact_fluid = exact.and_then(|exact| exact.fluid.as_ref());
        let fluid = self.fluid.as_ref().zip(domain.fluid.as_ref());
        let fluid = fluid.map(|(fluid, medium)| {
            fluid.build(medium, exact_fluid, conditions, scope, &Key::new("fluid"))
        });
        let fluid = fluid.transpose()?;
        let solids = self.solid_specs(domain, exact, scope)?;
        if fluid.is_none() && solids.is_empty() {
            return Err(
                Key::new("fluid").fault("and solid are both missing", "add [fluid] or [solid]")
            );
        }
        let can_repel =
            !self.coupling.scheme.is_galerkin() && solids.iter().any(|solid| solid.is_implicit);
        if fluid.iter().any(|fluid| fluid.repulsion_range > Some(0.0) && !can_repel) {
            let predicate = "needs AMP, and a solid that is implicit or rigid";
            return Err(Key::new("fluid").at("repulsion_range").fault(predicate, "remove it"));
        }
        if self.linearised && solids.iter().any(|solid| solid.law != Law::Linear) {
            return Err(Key::new("linearised").fault(
                "does not go with a rigid body or a nonlinear material",
                "remove one of the two",
            ));
        }
        let own_start = self.fluid.iter().any(|fluid| fluid.has_initial_data())
            || self.solids().iter().any(|(.., solid)| solid.has_initial_data());
        let time = self.time.build(scope, &Key::new("time"))?;
        let ChosenScheme { coupling, sub_iterations, galerkin } =
            self.coupling.build(time.end, scope, &Key::new("coupling"))?;
        let problem = Problem {
            interfaces: loaded_interfaces(
                domain,
                fluid.as_ref(),
                &solids,
                self.coupling.area_factor,
                exact,
                scope,
            )?,
            fluid,
            solids,
            mesh: None,
            coupling,
            sub_iterations,
            time,
            linearised: self.linearised,
            initial_history: exact.is_some() && !own_start,
            noise: self.noise.build(scope, &Key::new("noise"))?,
            solver_tolerance: self.solver.tolerance(scope, &Key::new("solver"))?,
        };
        Ok((problem, galerkin))
    }

    fn check_solid_names(&self) -> Checked<()> {
        let solids = self.solids();
        for (k, (name, key, _)) in solids.iter().enumerate() {
            if ["", "fluid"].contains(name) || solids[..k].iter().any(|other| other.0 == *name) {
                return Err(key.fault("needs a name of its own", "rename it"));
            }
        }
        Ok(())
    }

    fn solid_specs<const D: usize>(
        &self,
        domain: &CaseGrids<D>,
        exact: Option<&Exact<D>>,
        scope: &mut Scope,
    ) -> Checked<Vec<SolidSpec<D>>> {
        let spec = |(body, (name, key, solid)): (usize, (_, _, &SolidTable))| {
            let exact = exact.map(|exact| &exact.solids[body]);
            solid.build(name, &domain.solids[body], exact, scope, &key)
        };
        self.solids().into_iter().enumerate().map(spec).collect()
    }

    fn warn_of_short_series(&self, end: f64, scope: &mut Scope) -> Checked<()> {
        let all = named(&self.series, "series", |_, Short(series), key| series.build(key))?;
        for (name, series) in self.series.keys().zip(all) {
            let [first, last] = series.span();
            if !series.repeat && (first > 0.0 || last < end) {
                scope.warnings.push(format!(
                    "the series {name} covers t = {} to {}, and the run 0 to {}; beyond its \
                     samples it keeps its end values",
                    brief(first),
                    brief(last),
                    brief(end)
                ));
            }
        }
        Ok(())
    }
}

/// Whether no side fixes the level of the pressure.
fn has_floating_pressure<const D: usize>(problem: &Problem<D>) -> bool {
    let fixes = |side: &FluidSide<D>| {
        matches!(
            side,
            FluidSide::Pressure { .. } | FluidSide::Outflow { .. } | FluidSide::Interface
        )
    };
    problem.fluid.as_ref().is_some_and(|fluid| !fluid.conditions().any(fixes))
}

/// The interfaces, with what acts on them besides the fluid.
fn loaded_interfaces<const D: usize>(
    domain: &CaseGrids<D>,
    fluid: Option<&FluidSpec<D>>,
    solids: &[SolidSpec<D>],
    area_factor: bool,
    exact: Option<&Exact<D>>,
    scope: &mut Scope,
) -> Checked<Vec<InterfaceSpec<D>>> {
    if area_factor && exact.is_some() {
        let predicate = "does not go with [exact], whose solutions match the tractions without it";
        return Err(Key::new("coupling")
            .at("area_factor")
            .fault(predicate, "remove one of the two"));
    }
    let mut interfaces = interfaces::pair(domain, fluid, solids, area_factor)?;
    for InterfaceSpec { solid, solid_grid, solid_side, load, .. } in &mut interfaces {
        let Some(part) = domain.solids[*solid].parts.get(*solid_grid) else { continue };
        let Some((table, key)) = &part.sides[solid_side.index()] else { continue };
        let nodes = Edge { grid: &part.grid, side: *solid_side }.nodes();
        let derived = exact.and_then(|exact| exact.solids[*solid].load.clone());
        *load = table.load(&nodes, scope, key)?.or(derived);
    }
    Ok(interfaces)
}

/// Converts each entry of a table of named tables.
fn named<A, B>(
    entries: &BTreeMap<String, A>,
    table: &str,
    mut convert: impl FnMut(&str, &A, &Key) -> Checked<B>,
) -> Checked<Vec<B>> {
    entries.iter().map(|(name, entry)| convert(name, entry, &Key::new(table).at(name))).collect()
}
