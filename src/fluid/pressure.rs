//! The Poisson problem for the pressure, steps 4 and 8.
//!
//! The equation holds at side nodes too, where the Robin condition (3.4) defines the ghost:
//!
//! p + β ∂p/∂n = n·(τn − T) + β n·(f − ρa − μ∇×∇×v),   β = z τ/ρ.
//!
//! The acceleration a is the second-order backward difference over the span τ (⅔Δt), which makes
//! this row exactly the solid's outgoing characteristic. A wall is the limit of infinite z.
//!
//! Where no side fixes the pressure's level, a uniform source is a further unknown, and the mean
//! pressure is zero.

use super::closure::{Equation, eliminate};
use super::component::Component;
use super::composite::clear_unused_rows;
use super::face::{Face, Kind, Resistance, Robin};
use super::kernels::Helmholtz;
use super::preconditioner::Preconditioner;
use crate::grid::overlap::Overlap;
use crate::grid::tensor::dot;
use crate::grid::{Field, parallel, sweep};
use crate::linalg::LinearSystem;
use crate::linalg::vectors::sum_of_powers;

impl Robin {
    /// The coefficients of (3.4), scaled so that β may be infinite.
    pub(super) fn new(resistance: Resistance, span_over_density: f64, spacing: f64) -> Self {
        let a = 1.0 / (1.0 + resistance.normal * span_over_density / spacing);
        let b = spacing / (1.0 + spacing / (resistance.normal * span_over_density));
        Self { a, b, data: 0.0 }
    }
}

/// The uniform source `known + stiffness · mean(p)` of a closed domain.
#[derive(Clone, Copy)]
pub(super) struct Gauge {
    pub known: f64,
    pub stiffness: f64,
    /// The nodes in use.
    pub count: usize,
}

pub(super) struct Poisson<'a, const D: usize> {
    pub grids: &'a [Component<D>],
    pub overlap: &'a Overlap<D>,
    pub source: &'a [Field<D>],
    pub gauge: Option<Gauge>,
    pub preconditioner: &'a mut Preconditioner<D>,
}

impl<const D: usize> LinearSystem<D> for Poisson<'_, D> {
    fn residual(&mut self, p: &mut [Field<D>], out: &mut [Field<D>]) {
        self.evaluate(p, true, out);
    }

    fn apply(&mut self, p: &mut [Field<D>], out: &mut [Field<D>]) {
        self.evaluate(p, false, out);
    }

    fn precondition(&mut self, residual: &[Field<D>], scale: f64, out: &mut [Field<D>]) {
        self.preconditioner.apply_to_pressure(residual, scale, out);
    }
}

impl<const D: usize> Poisson<'_, D> {
    fn evaluate(&self, p: &mut [Field<D>], with_data: bool, out: &mut [Field<D>]) {
        let data = |value: f64| if with_data { value } else { 0.0 };
        self.overlap.fill(p);
        let shift = self
            .gauge
            .map_or(0.0, |gauge| data(gauge.known) + gauge.stiffness * mean(p, gauge.count));
        parallel::each_with(p, out, 1, &|index, p, out| {
            let (grid, source, out) = (&self.grids[index], &self.source[index], &mut out[0]);
            p.wrap();
            let (metrics, rhs) = (grid.geometry.metrics(), with_data.then(|| source.view()));
            sweep(
                Helmholtz::<1, D> {
                    metrics,
                    unknown: p.view(),
                    rhs,
                    mass: 0.0,
                    diffusion: 1.0,
                    shift,
                },
                out,
                0,
            );

            for face in grid.faces_in_pressure_order() {
                face.extrapolate(p);
                let condition = condition(face, p, data(face.pressure.data));
                let change = if face.owns_pressure {
                    let (row, change) = eliminate(
                        poisson(face, p, data(source.get(face.node, 0)) - shift),
                        condition,
                    );
                    out.set(face.node, 0, row);
                    change
                } else if matches!(face.kind, Kind::Wall | Kind::Symmetry) {
                    -condition.residual / condition.per_ghost
                } else if face.kind.gives_pressure() {
                    // The given pressure lies midway between the ghost and its mirror image.
                    2.0 * data(face.pressure.data)
                        - p.get(face.inside(p), 0)
                        - p.get(face.ghost(p), 0)
                } else {
                    p.get(face.inside(p), 0) - p.get(face.ghost(p), 0)
                };
                let ghost = face.ghost(p);
                p.set(ghost, 0, p.get(ghost, 0) + change);
            }
            p.wrap();
        });
        clear_unused_rows(self.overlap, out);
    }
}

fn poisson<const D: usize>(face: &Face<D>, p: &Field<D>, source: f64) -> Equation {
    Equation {
        residual: -face.laplacian(p.view(), 0) - source,
        per_node: 2.0 * face.metric.inverse_square_spacing(),
        per_ghost: -face.ghost_weight(),
    }
}

fn condition<const D: usize>(face: &Face<D>, p: &Field<D>, data: f64) -> Equation {
    let (Robin { a, b, .. }, p) = (face.pressure, p.view().around::<f64>(face.node, 0));
    let ends = if face.owns_pressure { [0; D] } else { face.across() };
    let slope = dot(face.normal(), face.metric.gradient(p.firsts_within(ends)));
    Equation {
        residual: a * p.value() + b * slope - data,
        per_node: a,
        per_ghost: 0.5 * b / face.spacing,
    }
}

/// The mean over the `count` nodes in use. Holes hold NaN in a solution, and zero in a correction.
pub(super) fn mean<const D: usize>(p: &[Field<D>], count: usize) -> f64 {
    let rows =
        p.iter().flat_map(|field| field.layout.row_starts().map(|start| field.row(start, 0)));
    rows.map(sum_of_powers::<1>).sum::<f64>() / count as f64
}
