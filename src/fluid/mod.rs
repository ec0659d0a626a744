//! An incompressible fluid in velocity-pressure form (2.1), on grids that may move.
//!
//! A stage of the IMEX fractional step first solves for the velocity, with the viscous term
//! implicit, and then for the pressure.

mod assembly;
mod benchmark;
mod bordered;
mod boundary;
mod chambers;
mod closure;
mod component;
mod composite;
mod connectivity;
mod health;
mod implicit_sides;
mod kernels;
mod least_squares;
mod measures;
mod momentum;
mod motion;
mod numbering;
mod preconditioner;
mod pressure;
mod pressure_condition;
mod pressure_data;
mod projection;
mod readings;
mod remarch;
mod scalar_preconditioner;
mod shell_motion;
mod stages;
mod stress_jump;
mod strip_motion;
#[cfg(test)]
mod tests;
mod upkeep;
mod upwinding;
mod weights;
mod windkessel;

pub(crate) use bordered::ImplicitSolids;
pub(crate) use boundary::{BoundaryNode, RobinCoefficients};
pub(crate) use component::{ComponentGrid, Course};
pub(crate) use motion::uncut_axes;
pub(crate) use pressure_condition::pressure_impedance;
pub(crate) use stages::Unsolved;
pub(crate) use weights::Weights;

use crate::grid::overlap::{Overlap, OverlapError};
use crate::grid::stored::{StateRole, Stored};
use crate::grid::tensor::{add_scaled, minus, vector};
use crate::grid::{Extrapolation, Field, Geometry, Layout};
use crate::linalg::Gcr;
use crate::linalg::vectors::zeros;
use crate::problem::{FluidSpec, Outlet};
use bordered::Border;
use chambers::Chamber;
use motion::GridMotion;
use preconditioner::Preconditioners;
use strip_motion::StripMotion;
use upwinding::Upwinding;
use windkessel::Windkessel;

/// The directions that GCR keeps. Each costs two fields, and a solve seldom takes more iterations.
const DIRECTIONS: usize = 6;

/// A quantity on every component grid.
type Fields<const D: usize> = Vec<Field<D>>;

/// A quantity at the level being computed, and at the last three, latest first.
struct Levels<const D: usize> {
    next: Fields<D>,
    past: [Fields<D>; 3],
}

pub(crate) struct Fluid<const D: usize> {
    pub spec: FluidSpec<D>,
    pub grids: Vec<ComponentGrid<D>>,
    pub overlap: Overlap<D>,
    /// The longest step that is stable where an explicit solid's interface ends; infinite if none does.
    pub corner_step: f64,
    /// Whether its implicit solids are closed and rigid, and nothing else sets the pressure's level.
    pub floats: bool,
    /// Beside an implicit solid, the share of an error in the pressure's level that its residual shows.
    pub visible_share_of_level: f64,
    /// The steps that the last recut will still disturb.
    disturbed_steps: [f64; 1],
    /// The connectivity at the start of the step.
    overlap_before: Overlap<D>,
    linearised: bool,
    tolerance: Option<f64>,
    velocity: Levels<D>,
    pressure: Levels<D>,
    /// The explicit terms Nⁿ and Nⁿ⁻¹.
    explicit: [Fields<D>; 2],
    /// The part of the momentum equation's right-hand side that both stages share, and the whole.
    base: Fields<D>,
    rhs: Fields<D>,
    pressure_source: Fields<D>,
    force: Option<Fields<D>>,
    upwinding: Upwinding<D>,
    chambers: Vec<Chamber<D>>,
    outlets: Vec<Windkessel>,
    /// The last step's stress jumps at the interfaces; none if no interface keeps them.
    stress_jumps: Fields<D>,
    /// The uniform source that makes a closed domain's pressure equation solvable, now and next.
    gauge_source: [f64; 2],
    /// The edges of the box around the grids.
    extent: [f64; D],
    velocity_solver: Gcr<Fields<D>>,
    pressure_solver: Gcr<Fields<D>>,
    border: Border<D>,
    preconditioner: Preconditioners<D>,
}

impl<const D: usize> Levels<D> {
    fn new(layouts: &[Layout<D>], components: usize) -> Self {
        Self {
            next: zeros(layouts, components),
            past: std::array::from_fn(|_| zeros(layouts, components)),
        }
    }

    fn now(&self) -> &[Field<D>] {
        &self.past[0]
    }

    fn commit(&mut self) {
        self.past.rotate_right(1);
        std::mem::swap(&mut self.past[0], &mut self.next);
    }

    fn stored(&mut self, name: &str, roles: [StateRole; 3]) -> Vec<Stored<'_, D>> {
        let levels = self.past.iter_mut().zip(roles).enumerate();
        levels
            .flat_map(|(age, (fields, role))| {
                Stored::fields(["fluid", &format!("{name}-{age}")], role, fields)
            })
            .collect()
    }
}

impl<const D: usize> Fluid<D> {
    pub fn new(
        spec: FluidSpec<D>,
        geometries: Vec<Geometry<D>>,
        linearised: bool,
        tolerance: Option<f64>,
    ) -> Result<Self, OverlapError> {
        let layouts: Vec<_> = geometries.iter().map(|geometry| geometry.layout).collect();
        let extent = extent(&geometries);
        let component = |(geometry, index): (_, usize)| {
            ComponentGrid::new(geometry, &spec.grids[index].sides, !linearised)
        };
        let mut grids: Vec<_> = geometries.into_iter().zip(0..).map(component).collect();
        let overlap = connectivity::connect(&spec, &mut grids)?;
        for (index, outlet) in spec.outlets.iter().enumerate() {
            for &stretch in &outlet.stretches {
                let nodes = grids[stretch.grid].along_mut(stretch);
                nodes.iter_mut().for_each(|boundary| boundary.outlet = Some(index));
            }
        }
        let circuit = |outlet: &Outlet| Windkessel::new(outlet.clone(), &grids, &overlap);
        let outlets = spec.outlets.iter().map(circuit).collect();
        let solver = |components| {
            let solver = Gcr::new(zeros(&layouts, components), DIRECTIONS).among(overlap.ranks());
            if D == 2 { solver.preallocated() } else { solver.thrifty() }
        };
        // Each outlet sets one mode apart from the rest, which a restart would have to find again.
        let pressure_solver = match spec.outlets.is_empty() {
            true => solver(1),
            false => Gcr::new(zeros(&layouts, 1), bordered::DIRECTIONS)
                .reorthogonalised()
                .among(overlap.ranks()),
        };
        let viscosity = spec.viscosity / spec.density;
        let corner_step = corner_step(&grids, viscosity);
        let keeps_jumps = corner_step.is_finite();
        Ok(Self {
            corner_step,
            floats: false,
            disturbed_steps: [0.0],
            visible_share_of_level: 1.0,
            linearised,
            tolerance,
            velocity: Levels::new(&layouts, D),
            pressure: Levels::new(&layouts, 1),
            explicit: [zeros(&layouts, D), zeros(&layouts, D)],
            base: zeros(&layouts, D),
            rhs: zeros(&layouts, D),
            pressure_source: zeros(&layouts, 1),
            force: spec.force.as_ref().map(|_| zeros(&layouts, D)),
            upwinding: Upwinding::new(if linearised { &[] } else { &layouts }),
            chambers: Chamber::all(&grids, &overlap, viscosity),
            outlets,
            stress_jumps: zeros(if keeps_jumps { &layouts } else { &[] }, 1),
            gauge_source: [0.0; 2],
            extent,
            velocity_solver: solver(D),
            pressure_solver,
            preconditioner: Preconditioners::new(&grids, &overlap),
            border: Border::default(),
            overlap_before: overlap.clone(),
            overlap,
            spec,
            grids,
        })
    }

    /// Step 2: moves the grids to the displacement of their boundary data, and evaluates the data there
    /// at `time`. Fails with the grid that folds, and the place.
    pub fn move_to(&mut self, time: f64) -> Result<(), (usize, [f64; D])> {
        for (index, grid) in self.grids.iter_mut().enumerate() {
            if let Some(motion) = &mut grid.motion {
                motion.move_nodes(&grid.sides, &mut grid.geometry.x, time);
                grid.update_geometry().map_err(|place| (index, place))?;
            }
            grid.set_side_data(&self.spec.grids[index].sides, time);
            if let (Some(fields), Some(force)) = (&mut self.force, &self.spec.force) {
                grid.geometry.evaluate(&mut fields[index], &|x| force(x, time));
                fields[index].fill_ghosts(Extrapolation::CUBIC);
            }
        }
        Ok(())
    }

    /// Step 6: takes the grids' velocity from their boundary data.
    pub fn correct_grid_velocity(&mut self) {
        for grid in &mut self.grids {
            if let Some(motion) = &mut grid.motion {
                motion.set_velocity(&grid.sides, |boundary| boundary.data.velocity);
            }
        }
    }

    /// Adds a level of initial data at `time`, with `noise()` on each velocity component. It holds
    /// in the holes too, until [`Fluid::complete_level`].
    pub fn load(&mut self, time: f64, noise: &mut dyn FnMut() -> f64) {
        for ((grid, v), p) in
            self.grids.iter().zip(&mut self.velocity.next).zip(&mut self.pressure.next)
        {
            let (velocity, pressure) = (&self.spec.initial_velocity, &self.spec.initial_pressure);
            grid.geometry
                .evaluate(v, &|x| velocity.as_ref().map_or([0.0; D], |velocity| velocity(x, time)));
            grid.geometry
                .evaluate(p, &|x| [pressure.as_ref().map_or(0.0, |pressure| pressure(x, time))]);
            for node in v.layout.among_all() {
                let change = vector(|_| noise());
                node.into_iter()
                    .for_each(|node| v.set_vector(node, add_scaled(v.vector(node), 1.0, change)));
            }
            v.fill_ghosts(Extrapolation::CUBIC);
            p.fill_ghosts(Extrapolation::CUBIC);
        }
        self.shift_levels();
    }

    /// Makes the next level the current one.
    pub fn commit(&mut self, weights: &Weights) {
        if !self.is_closed() {
            self.chambers.iter_mut().for_each(|chamber| chamber.commit(&self.grids, weights.dt));
        }
        self.store_stress_jumps();
        self.disturbed_steps = self.disturbed_steps.map(|steps| (steps - 1.0).max(0.0));
        self.outlets.iter_mut().for_each(|outlet| outlet.commit(&self.grids, &self.pressure.next));
        self.shift_levels();
        self.complete_level();
        for ComponentGrid { geometry, motion, .. } in &mut self.grids {
            if let Some(GridMotion { reference, strip: Some(strip), .. }) = motion {
                strip.keep_in_shape(&geometry.x, reference, weights.dt);
            }
        }
    }

    fn shift_levels(&mut self) {
        self.velocity.commit();
        self.pressure.commit();
        self.explicit.swap(0, 1);
        self.gauge_source[0] = self.gauge_source[1];
        self.update_grid_velocity();
    }

    /// Fills what follows from the current level's unknowns: fringes, holes and idle ghosts.
    pub fn complete_level(&mut self) {
        for fields in [&mut self.velocity.past[0], &mut self.pressure.past[0]] {
            self.overlap.set_holes(fields, f64::NAN);
            self.overlap.fill(fields);
            for (grid, field) in self.grids.iter().zip(fields) {
                grid.fill_inactive_ghosts(field);
                grid.clear_overlap_ghosts(field);
                field.wrap();
            }
        }
    }

    /// Takes the grids' velocity from the current level.
    pub fn update_grid_velocity(&mut self) {
        self.gauge_source[1] = self.gauge_source[0];
        for (grid, v) in self.grids.iter_mut().zip(self.velocity.now()) {
            if let Some(motion) = &mut grid.motion {
                motion.set_velocity(&grid.sides, |boundary| {
                    // Where another patch has made a hole of the wall, only the solid has a velocity.
                    Some(v.vector(boundary.node))
                        .filter(|v| !v[0].is_nan())
                        .unwrap_or(boundary.data.velocity)
                });
            }
        }
    }

    pub fn stored(&mut self) -> Vec<Stored<'_, D>> {
        use StateRole::{Nodes, NodesAndGhosts, Sides, Solver};
        // An implicit solid's first traction is extrapolated from the earlier levels.
        let [velocity, pressure] =
            if self.has_implicit_solids() { [NodesAndGhosts, Sides] } else { [Nodes, Solver] };
        let is_recut = self.overlap_moves();
        let mut stored = self.velocity.stored("velocity", [NodesAndGhosts, velocity, Solver]);
        stored.extend(self.pressure.stored("pressure", [NodesAndGhosts, pressure, pressure]));
        stored.extend(Stored::fields(
            ["fluid", "explicit-terms"],
            StateRole::Nodes,
            &mut self.explicit[1],
        ));
        stored.push(Stored::solver_list("fluid/gauge-source", &mut self.gauge_source[..1]));
        stored.extend(self.preconditioner.stored());
        let chambers = self.chambers.iter_mut().zip(0..).map(|(chamber, k)| {
            Stored::solver_list(format!("fluid/chamber-{k}"), &mut chamber.state)
        });
        let mut counts = vec![0; self.grids.len()];
        for outlet in &mut self.outlets {
            let grid = outlet.spec.stretches[0].grid;
            stored.push(Stored::solver_list(
                format!("fluid/{grid}/outlet-{}", counts[grid]),
                &mut outlet.stored,
            ));
            counts[grid] += 1;
        }
        for (index, ComponentGrid { motion, .. }) in self.grids.iter_mut().enumerate() {
            let list =
                |name: &str, list| Stored::solver_list(format!("fluid/{index}/{name}"), list);
            if let Some(GridMotion {
                strip: Some(StripMotion { glide: Some(glide), .. }), ..
            }) = motion
            {
                let ([from, to], numbers) = (&mut glide.shifts, &mut glide.numbers[..]);
                let lists = [
                    ("glide-from", from.data_mut()),
                    ("glide-to", to.data_mut()),
                    ("glide", numbers),
                ];
                stored.extend(lists.map(|(name, values)| list(name, values).optional()));
            }
        }
        let disturbed = Stored::solver_list("fluid/disturbed-steps", &mut self.disturbed_steps);
        stored.extend(is_recut.then(|| disturbed.optional()));
        let jumps =
            Stored::fields(["fluid", "stress-jump"], StateRole::Sides, &mut self.stress_jumps);
        stored.extend(chambers.chain(jumps).chain(self.border.stored()).map(Stored::optional));
        stored
    }
}

/// The `viscosity` is kinematic.
fn corner_step<const D: usize>(grids: &[ComponentGrid<D>], viscosity: f64) -> f64 {
    let with_ends = grids
        .iter()
        .flat_map(|grid| grid.sides_with_stress_jump().flat_map(|side| &grid.sides[side.index()]));
    let ranks = grids[0].geometry.layout.ranks;
    boundary::viscous_step(
        ranks,
        with_ends.filter(|boundary| boundary.implicit.is_none()),
        viscosity,
    )
}

fn extent<const D: usize>(grids: &[Geometry<D>]) -> [f64; D] {
    let points = grids.iter().flat_map(|grid| grid.layout.all().map(|node| grid.x.vector(node)));
    let (low, high) = points
        .fold(([f64::INFINITY; D], [f64::NEG_INFINITY; D]), |(low, high), x| {
            (vector(|k| low[k].min(x[k])), vector(|k| high[k].max(x[k])))
        });
    let ranks = grids[0].layout.ranks;
    minus(ranks.maxima(high), low.map(|own| ranks.min(own)))
}
