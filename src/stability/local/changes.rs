//! Changes to a case that may cure its growth: another coupling, stepper, time step or grid.

use std::sync::Arc;

use super::section::Section;
use crate::coupling::{Amp, Coupling, FluidScales};
use crate::digits::{rounded, shortest};
use crate::grid::GridSpec;
use crate::problem::{FluidSide, Problem, SolidSide, Stepper};
use crate::solver::Numbers;

/// The shares of the step that are tried.
const SHORTER_STEPS: [f64; 4] = [0.5, 0.25, 0.1, 0.03];
/// The default `time.cfl`, which is tried first if the step is longer.
pub(super) const USUAL_CFL: f64 = 0.9;
/// The factors on the cells along a section, through the solid and through the fluid.
const REFINEMENTS: [[f64; 3]; 7] = [
    [1.0, 2.0, 1.0],
    [0.5, 1.0, 1.0],
    [1.0, 1.0, 2.0],
    [2.0, 1.0, 1.0],
    [1.0, 1.0, 0.5],
    [0.25, 1.0, 1.0],
    [1.0, 3.0, 1.0],
];
/// Setting up a case with more nodes than this takes over half a second, so it is not tried.
const MAX_NODES: usize = 300_000;

/// What the user is told to do, and the problem that results.
pub(super) type Change = (String, Problem<2>);

/// AMP with its default constants, unless the problem has that already.
pub(super) fn usual_coupling(problem: &Problem<2>) -> Option<Change> {
    let (usual, own) = (Amp::default(), &problem.coupling);
    let differs = |viscosity| {
        let scales =
            FluidScales { density: 1.0, viscosity, spacing: 1.0, dt: 1.0, shear_impedance: 1.0 };
        own.fluid_impedance(scales) != usual.fluid_impedance(scales)
    };
    let text = match own.name() {
        _ if problem.interfaces.is_empty() => return None,
        "amp" if [0.0, 1.0].into_iter().any(differs) => "set coupling.c_am = 1, coupling.c_ad = 2",
        "amp" => return None,
        _ => "set coupling.scheme = \"amp\", with its default constants",
    };
    Some((text.into(), Problem { coupling: Arc::new(usual), ..problem.clone() }))
}

pub(super) fn other_stepper(problem: &Problem<2>, numbers: &Numbers) -> Option<Change> {
    let stepper =
        if numbers.stepper == Stepper::Bdf2 { Stepper::CrankNicolson } else { Stepper::Bdf2 };
    let mut changed = problem.clone();
    changed.fluid.as_mut()?.stepper = stepper;
    Some((format!("set fluid.stepper = \"{}\"", stepper.name()), changed))
}

/// By `time.cfl`, unless the case fixes or caps the step.
pub(super) fn shorter_steps(problem: &Problem<2>, numbers: &Numbers) -> Vec<Change> {
    let time = problem.time;
    let usual = (time.cfl > USUAL_CFL && time.dt.is_none()).then_some(USUAL_CFL / time.cfl);
    let shorter = |share: f64| {
        let mut changed = problem.clone();
        let (key, value) = if time.dt.or(time.max_dt).is_some() {
            ("dt", *changed.time.dt.insert(rounded(share * numbers.settled_dt, 2)))
        } else {
            changed.time.cfl = rounded(share * time.cfl, 2);
            ("cfl", changed.time.cfl)
        };
        (format!("set time.{key} = {}", shortest(value)), changed)
    };
    let unfixed = time.dt.map(|_| {
        let mut changed = problem.clone();
        changed.time.dt = None;
        ("remove time.dt".to_owned(), changed)
    });
    let shares = usual.into_iter().chain(SHORTER_STEPS);
    // A fixed step that is too long is best left to the solver, if halving it does not help.
    let mut changes: Vec<_> = shares.map(shorter).collect();
    changes.splice(1..1, unfixed);
    changes
}

fn grids(problem: &mut Problem<2>) -> impl Iterator<Item = &mut GridSpec<2>> {
    let fluid = problem.fluid.iter_mut().flat_map(|fluid| &mut fluid.grids);
    let solids = problem.solids.iter_mut().flat_map(|solid| &mut solid.grids);
    fluid.map(|part| &mut part.grid).chain(solids.map(|part| &mut part.grid))
}

/// Other cell counts on the two grids of a section, and half the spacing everywhere.
pub(super) fn other_grids(problem: &Problem<2>, section: Option<&Section>) -> Vec<Change> {
    let recounts = REFINEMENTS.iter().filter_map(|&factors| recounted(problem, section?, factors));
    let mut finer = problem.clone();
    grids(&mut finer).for_each(|grid| grid.cells = grid.cells.map(|cells| 2 * cells));
    let finer = ("halve the spacing of every grid".to_owned(), finer);
    let mut changes: Vec<_> = recounts.chain([finer]).collect();
    changes.retain_mut(|(_, changed)| {
        grids(changed).map(|grid| grid.cells[0] * grid.cells[1]).sum::<usize>() <= MAX_NODES
    });
    changes
}

/// `None` for grids that overlap others, which are mostly made from outlines and have no `cells`.
fn recounted(
    problem: &Problem<2>,
    section: &Section,
    [along, solid, fluid]: [f64; 3],
) -> Option<Change> {
    let (mut changed, mut clauses) = (problem.clone(), Vec::new());
    let mut recount = |grid: &mut GridSpec<2>, axis: usize, across: f64| {
        let factor = |a: usize| if a == axis { across } else { along };
        let cells = [0, 1].map(|a| (grid.cells[a] as f64 * factor(a)).round() as usize);
        if std::mem::replace(&mut grid.cells, cells) != cells {
            clauses.push(format!("grid \"{}\" cells = {cells:?}", grid.name));
        }
        cells.iter().all(|&count| count >= GridSpec::<2>::MIN_CELLS).then_some(())
    };
    let part = &mut changed.solids[section.solid].grids[section.solid_grid];
    let mut overlaps = part.sides.iter().any(|side| matches!(side, SolidSide::Overlap));
    recount(&mut part.grid, section.solid_axis, solid)?;
    if let (Some((interface, _)), Some(spec)) = (&section.outside, &mut changed.fluid) {
        let interface = &problem.interfaces[*interface];
        let part = &mut spec.grids[interface.fluid.grid];
        overlaps |= part.sides.iter().any(|side| matches!(side, FluidSide::Overlap));
        recount(&mut part.grid, interface.fluid.side.axis, fluid)?;
    }
    (!overlaps && !clauses.is_empty()).then(|| (format!("give {}", clauses.join(" and ")), changed))
}
