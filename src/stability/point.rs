//! The growing modes of the model problem at one point.

use std::f64::consts::PI;

use super::contour::{Arc, crossings, starting_angles};
use super::determinant::{Zeta, determinant};
use super::model::Wave;
use super::{Complex, Point, Scheme, StabilityError, roots};

/// The order of the pole at ζ = 0 of the paper's determinant.
const POLE_ORDER: f64 = 2.0;
/// One point can afford to split each starting arc of a sweep into this many.
const SPLIT: usize = 16;

/// The result of the argument principle at one point.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NormalModes {
    /// The paper's integral P, which is the number of unstable roots less 2.
    pub integral: f64,
    /// The amplification factors with |A| > 1, largest first. The scheme is stable if none exists.
    pub roots: Vec<num_complex::Complex64>,
    /// The number of points on the upper half of the refined contour.
    pub contour_points: usize,
}

impl NormalModes {
    /// The growth per step of the worst mode, or `None` if the scheme is stable.
    pub fn largest_modulus(&self) -> Option<f64> {
        self.roots.first().map(|root| root.norm())
    }
}

/// Counts and locates the amplification factors with |A| > 1.
pub fn normal_modes(scheme: Scheme, point: Point) -> Result<NormalModes, StabilityError> {
    scheme.validate()?;
    let Point { fluid, wave } = point;
    if !wave.is_cauchy_stable() {
        let largest_lambda_y = Wave::largest_lambda_y(wave.lambda_x);
        return Err(StabilityError::SolidUnstable {
            growth: wave.cauchy_growth(),
            largest_lambda_y,
        });
    }
    let g = |zeta| determinant(scheme, fluid, wave, zeta);
    let angles = starting_angles(fluid.viscous_cfl, &[wave]);
    let arcs = refined_arcs(&angles, &|angle| g(Zeta::on_circle(angle)))?;
    let turned: f64 = arcs.iter().map(|arc| (arc.values[2] / arc.values[0]).arg()).sum();
    let count = usize::try_from(arcs.iter().map(|arc| crossings(arc.values)).sum::<i32>())
        .map_err(|_| StabilityError::Unresolved { angle: 0.0 })?;

    let rays: Vec<f64> = arcs.iter().map(|arc| arc.angles[0]).collect();
    let zeros = roots::zeros_in_disk(&|zeta| g(Zeta::new(zeta)), count, &[], &rays)
        .ok_or(StabilityError::RootsNotFound { count })?;
    // Adding zero turns an imaginary part of −0 into 0.
    let mut roots: Vec<_> = zeros.iter().map(|zero| zero.inv() + Complex::ZERO).collect();
    roots.sort_by(|a, b| b.norm().total_cmp(&a.norm()).then(b.im.total_cmp(&a.im)));
    Ok(NormalModes {
        integral: turned / PI - POLE_ORDER,
        roots,
        contour_points: 2 * arcs.len() + 1,
    })
}

fn refined_arcs(angles: &[f64], g: &impl Fn(f64) -> Complex) -> Result<Vec<Arc>, StabilityError> {
    let mut arcs = Vec::new();
    for ends in angles.windows(2) {
        let at = |part: usize| {
            let fraction = part as f64 / SPLIT as f64;
            (1.0 - fraction) * ends[0] + fraction * ends[1]
        };
        for part in 0..SPLIT {
            Arc::sample([at(part), at(part + 1)], g).resolve(g, &mut |arc| arcs.push(arc))?;
        }
    }
    Ok(arcs)
}
