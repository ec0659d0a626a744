//! The fluid's linear systems, bordered by the implicit solids that it touches.
//!
//! The fluid's rows keep their Robin condition σn + z v = T + z (V + δV), and δV becomes an unknown
//! at each interface node. The solid takes the other combination, −σn + z v, as its load beside a
//! dashpot z, and answers with its velocity w. The extra rows are 2 (v − w) = 0, and where they hold,
//! both the velocity and the traction of the two media agree.
//!
//! Eliminating the fluid leaves 1 − (Z − z)(M − z)/((Z + z)(M + z)) for a wave on which the solid
//! has the impedance Z and the fluid M. That lies between 1 and 2 if z lies between Z and M, so a few
//! iterations are enough however light or stiff the solid is.

use super::boundary::BoundaryNode;
use super::component::ComponentGrid;
use super::momentum::Momentum;
use super::preconditioner::{Preconditioners, StepCoefficients};
use super::pressure::{Gauge, Poisson};
use super::windkessel::Windkessel;
use crate::grid::Field;
use crate::grid::overlap::Overlap;
use crate::grid::stored::Stored;
use crate::grid::tensor::{dot, minus, scaled, times, transposed, vector};
use crate::linalg::vectors::zeros;
use crate::linalg::{Gcr, Goal, LinearSystem, SolveError, Vector};
use crate::parallel::Places;
use crate::problem::{CoupledSolve, Stretch};

/// The directions that GCR keeps. A sealed chamber's pressure, or a thin body's slowest bending, is a
/// mode or two apart from the rest, which a restart would have to find again. A solve takes 5 to 15.
/// A direction is stored only once it is needed.
pub(super) const DIRECTIONS: usize = 40;

/// The solids whose answer is part of the fluid's solves.
pub(crate) trait ImplicitSolids<const D: usize> {
    /// Replaces the load per area at each of this rank's interface nodes by their velocity there. Without
    /// the data, that is only the part which is linear in the load.
    fn respond(&mut self, solve: CoupledSolve, with_data: bool, values: &mut [[f64; D]]);
}

/// The fields, and at each interface node δV in its frame. In the pressure's solve only its normal
/// part is used, times z so that it is a pressure.
type Unknowns<const D: usize> = (Vec<Field<D>>, Vector);

/// The sides that touch implicit solids, and the solvers of the two bordered systems.
#[derive(Default)]
pub(super) struct Border<const D: usize> {
    pub sides: Vec<Stretch>,
    solvers: [Option<Gcr<Unknowns<D>>>; 2],
    /// The extra unknowns of the last step's first pass, which are the guess for this one's.
    guesses: [Vec<f64>; 2],
    /// Where this rank's interface nodes lie among those of all.
    places: Places,
    /// Whether the solves to come are a step's first.
    pub is_first_pass: bool,
}

/// All that the rows of one solve need.
pub(super) struct Bordered<'a, const D: usize> {
    pub solve: CoupledSolve,
    pub grids: &'a mut [ComponentGrid<D>],
    pub overlap: &'a Overlap<D>,
    /// The momentum equation's right-hand side, or the pressure's source.
    pub rhs: &'a [Field<D>],
    /// For the pressure's solve, the velocity that came before it.
    pub velocity: &'a [Field<D>],
    pub coefficients: StepCoefficients,
    pub gauge: Option<Gauge>,
    pub outlets: &'a mut [Windkessel],
    pub preconditioner: &'a mut Preconditioners<D>,
    pub solids: &'a mut dyn ImplicitSolids<D>,
}

struct System<'a, 'b, const D: usize> {
    parts: Bordered<'a, D>,
    sides: &'b [Stretch],
}

impl<const D: usize> Border<D> {
    pub fn add_side(&mut self, side: Stretch, places: &Places) {
        self.sides.push(side);
        self.places.append(places);
        self.guesses.iter_mut().for_each(|guess| guess.resize(D * self.places.own.len(), 0.0));
    }

    pub fn stored(&mut self) -> impl Iterator<Item = Stored<'_, D>> {
        let guesses = self.guesses.iter_mut().zip(["velocity", "pressure"]);
        guesses.filter(|_| self.places.count > 0).map(|(guess, solve)| {
            Stored::solver_list(format!("fluid/{solve}-interface-guess"), guess)
                .among(&self.places, D)
        })
    }

    /// Improves the guess in `fields`. The solids' last response is then that to the solution.
    pub fn solve(
        &mut self,
        parts: Bordered<D>,
        fields: &mut Vec<Field<D>>,
        goal: Goal,
    ) -> Result<usize, SolveError> {
        let mut system = System { parts, sides: &self.sides };
        let extra = Vector::zeros(D * system.nodes().count());
        let solver = self.solvers[system.parts.solve as usize].get_or_insert_with(|| {
            let layouts: Vec<_> = fields.iter().map(|field| field.layout).collect();
            Gcr::new((zeros(&layouts, fields[0].components()), extra.clone()), DIRECTIONS)
                .reorthogonalised()
                .among(self.places.ranks)
        });
        // With a gauge the last δV holds a level that the pressure has since lost, and would bring it back.
        let has_guess = self.is_first_pass && system.parts.gauge.is_none();
        let guess = Some(&mut self.guesses[system.parts.solve as usize]).filter(|_| has_guess);
        let start = guess.as_ref().map_or_else(|| extra.clone(), |guess| guess.to_vec().into());
        let mut x = (std::mem::take(fields), start);
        let solved = solver.solve(&mut system, &mut x, goal);
        if let (Some(guess), Ok(_)) = (guess, solved) {
            *guess = x.1.to_vec();
        }
        system.set_changes(&x.1);
        system.interface_rows(&x.0, &x.1, true);
        system.set_changes(&extra);
        *fields = x.0;
        solved
    }

    /// The fields' part of the residual that a failed solve left.
    pub fn residual(&self, solve: CoupledSolve) -> &[Field<D>] {
        self.solvers[solve as usize].as_ref().map_or(&[], |solver| &solver.residual().0)
    }
}

impl<const D: usize> System<'_, '_, D> {
    fn nodes(&self) -> impl Iterator<Item = (usize, &BoundaryNode<D>)> {
        self.sides.iter().flat_map(|&side| {
            self.parts.grids[side.grid]
                .along(side)
                .iter()
                .map(move |boundary| (side.grid, boundary))
        })
    }

    fn set_changes(&mut self, extra: &Vector) {
        let mut first = 0;
        for &side in self.sides {
            for boundary in self.parts.grids[side.grid].along_mut(side) {
                let change = vector(|k| extra[first + k]);
                first += D;
                match self.parts.solve {
                    CoupledSolve::Velocity => {
                        boundary.velocity_change = times(transposed(boundary.frame), change)
                    }
                    // δV enters (3.4) through the acceleration.
                    CoupledSolve::Pressure => {
                        let per_change = boundary.pressure.b
                            / (self.parts.coefficients.span_over_density * boundary.robin.normal);
                        boundary.pressure_change = -per_change * change[boundary.side.axis];
                    }
                }
            }
        }
    }

    /// The fluid's velocity and traction at a node, in its frame, and the impedances of this solve.
    /// `field` is the velocity or the pressure, and `change` the node's extra unknowns.
    fn fluid_side(
        &self,
        (grid, boundary): (usize, &BoundaryNode<D>),
        field: &Field<D>,
        change: [f64; D],
        with_data: bool,
    ) -> [[f64; D]; 3] {
        let data =
            |value: [f64; D]| if with_data { times(boundary.frame, value) } else { [0.0; D] };
        let (given, load) = (data(boundary.data.velocity), data(boundary.data.traction));
        let (mut z, normal) = (boundary.implicit.unwrap_or([0.0; D]), boundary.side.axis);
        if !boundary.is_active {
            return [[0.0; D]; 3];
        } else if self.parts.solve == CoupledSolve::Velocity {
            let velocity = times(boundary.frame, field.vector(boundary.node));
            return [
                velocity,
                vector(|k| load[k] + z[k] * (given[k] + change[k] - velocity[k])),
                z,
            ];
        }
        let v = &self.parts.velocity[grid];
        let (mut velocity, mut traction) = (data(v.vector(boundary.node)), [0.0; D]);
        if with_data {
            let strain = boundary.strain(boundary.gradient(v.view()));
            traction = data(scaled(strain, self.parts.coefficients.viscosity));
        }
        traction[normal] -= field.get(boundary.node, 0);
        if z[normal] > 0.0 {
            z[normal] = boundary.robin.normal;
            velocity[normal] =
                given[normal] + (change[normal] + load[normal] - traction[normal]) / z[normal];
        }
        [velocity, traction, z]
    }

    fn interface_rows(&mut self, fields: &[Field<D>], extra: &Vector, with_data: bool) -> Vector {
        let changes = extra.as_slice().expect("vectors are contiguous").as_chunks::<D>().0;
        let fluid: Vec<_> = self
            .nodes()
            .zip(changes)
            .map(|(node, &change)| self.fluid_side(node, &fields[node.0], change, with_data))
            .collect();
        let load = |((_, boundary), [velocity, traction, z]): (
            (usize, &BoundaryNode<D>),
            &[[f64; D]; 3],
        )| {
            times(transposed(boundary.frame), minus(vector(|k| z[k] * velocity[k]), *traction))
        };
        let mut answers: Vec<_> = self.nodes().zip(&fluid).map(load).collect();
        self.parts.solids.respond(self.parts.solve, with_data, &mut answers);

        let mut rows = Vec::with_capacity(extra.len());
        for ((((_, boundary), [velocity, _, z]), answer), change) in
            self.nodes().zip(&fluid).zip(answers).zip(changes)
        {
            rows.extend((0..D).map(|k| {
                let slip = 2.0 * (velocity[k] - dot(boundary.frame[k], answer));
                match self.parts.solve {
                    CoupledSolve::Velocity if z[k] > 0.0 => slip,
                    CoupledSolve::Pressure if z[k] > 0.0 && k == boundary.side.axis => z[k] * slip,
                    _ => change[k],
                }
            }));
        }
        Vector::from_vec(rows)
    }

    fn evaluate(
        &mut self,
        (fields, extra): &mut Unknowns<D>,
        with_data: bool,
        out: &mut Unknowns<D>,
    ) {
        self.set_changes(extra);
        let Bordered {
            solve,
            grids,
            overlap,
            rhs,
            coefficients,
            gauge,
            outlets,
            preconditioner,
            ..
        } = &mut self.parts;
        let StepCoefficients { viscosity, diffusion, .. } = *coefficients;
        match solve {
            CoupledSolve::Velocity => {
                Momentum { grids, overlap, rhs, viscosity, diffusion, preconditioner }
                    .evaluate(fields, with_data, &mut out.0)
            }
            CoupledSolve::Pressure => {
                Poisson { grids, overlap, source: rhs, gauge: *gauge, outlets, preconditioner }
                    .evaluate(fields, with_data, &mut out.0)
            }
        }
        out.1 = self.interface_rows(fields, extra, with_data);
    }
}

impl<const D: usize> LinearSystem<Unknowns<D>> for System<'_, '_, D> {
    fn residual(&mut self, x: &mut Unknowns<D>, out: &mut Unknowns<D>) {
        self.evaluate(x, true, out);
    }

    fn apply(&mut self, x: &mut Unknowns<D>, out: &mut Unknowns<D>) {
        self.evaluate(x, false, out);
    }

    /// Block Gauss-Seidel: the fields first, and then the solids' answer to them.
    fn precondition(&mut self, (fields, extra): &Unknowns<D>, scale: f64, out: &mut Unknowns<D>) {
        match self.parts.solve {
            CoupledSolve::Velocity => {
                self.parts.preconditioner.apply_to_velocity(fields, scale, &mut out.0)
            }
            CoupledSolve::Pressure => {
                self.parts.preconditioner.apply_to_pressure(fields, scale, &mut out.0)
            }
        }
        out.1 = extra * scale - self.interface_rows(&out.0, &Vector::zeros(extra.len()), false);
    }
}
