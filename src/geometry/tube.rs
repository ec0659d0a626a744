//! Tubes about a centre line: a wall-fitted shell, and the core that fills it.

use std::f64::consts::TAU;
use std::sync::Arc;

use crate::grid::Mapping;
use crate::grid::tensor::{add_scaled, cross, dot, minus, norm, scaled};

type Vector = [f64; 3];

/// The frame is carried along the centre line in this many steps. The twist that is left between them
/// is far below the truncation error of any grid.
const FRAME_STEPS: usize = 1024;
/// The shell of a filled tube reaches in to this share of its radius. That leaves room for the
/// overlap on eight cells to a radius, and keeps the shell's inner cells over half as wide as its outer.
pub(crate) const SHELL_DEPTH: f64 = 0.55;
/// The core's half width, as a share of the radius, exceeds the shell's inner radius by three cells.
pub(crate) const CORE_OVERLAP: f64 = 3.0;

/// A curve with a frame that does not twist about it.
#[derive(Clone)]
pub(crate) struct CentreLine {
    /// The point and its derivative, at a parameter from 0 to 1.
    curve: Arc<dyn Fn(f64) -> [Vector; 2] + Send + Sync>,
    normals: Arc<[Vector]>,
}

fn unit(a: Vector) -> Vector {
    scaled(a, norm(a).recip())
}

impl CentreLine {
    /// The first normal is the x axis, or the y axis on a line that starts along x.
    pub fn new(curve: impl Fn(f64) -> [Vector; 2] + Send + Sync + 'static) -> Self {
        let tangent = |k: usize| unit(curve(k as f64 / FRAME_STEPS as f64)[1]);
        let start = if tangent(0)[0].abs() < 0.9 { [1.0, 0.0, 0.0] } else { [0.0, 1.0, 0.0] };
        let mut normals = vec![unit(add_scaled(start, -dot(start, tangent(0)), tangent(0)))];
        for k in 1..=FRAME_STEPS {
            // The least rotation that takes one tangent to the next.
            let (last, [a, b]) = (normals[k - 1], [k - 1, k].map(tangent));
            normals.push(add_scaled(
                last,
                -dot(last, b) / (1.0 + dot(a, b)),
                add_scaled(a, 1.0, b),
            ));
        }
        Self { curve: Arc::new(curve), normals: normals.into() }
    }

    /// The point with these coordinates in the cross-section at `s`.
    pub fn point(&self, s: f64, [x, y]: [f64; 2]) -> Vector {
        let ([centre, slope], along) = ((self.curve)(s), s * FRAME_STEPS as f64);
        let (tangent, k) = (unit(slope), (along as usize).min(FRAME_STEPS - 1));
        let near = add_scaled(
            self.normals[k],
            along - k as f64,
            minus(self.normals[k + 1], self.normals[k]),
        );
        let normal = unit(add_scaled(near, -dot(near, tangent), tangent));
        add_scaled(add_scaled(centre, x, normal), y, cross(tangent, normal))
    }

    /// Round the tube, outward between two `radii`, and along it.
    pub fn shell(self, radii: impl Fn(f64) -> [f64; 2] + Send + Sync + 'static) -> Mapping<3> {
        Arc::new(move |[turn, across, s]| {
            let ([inner, outer], (sine, cosine)) = (radii(s), (TAU * turn).sin_cos());
            self.point(s, scaled([cosine, sine], inner + across * (outer - inner)))
        })
    }

    /// Across a square section of this half width, twice, and along the tube.
    pub fn core(self, half_width: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Mapping<3> {
        Arc::new(move |[a, b, s]| {
            self.point(s, scaled([2.0 * a - 1.0, 2.0 * b - 1.0], half_width(s)))
        })
    }
}
