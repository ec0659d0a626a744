//! A sphere or an ellipsoid: the two patches of grid that wrap it, and the blocks that fill it.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};
use std::sync::Arc;

use crate::grid::tensor::{add_scaled, dot, minus, norm, scaled, vector};
use crate::grid::{GridSpec, Mapping};

/// The cells by which each patch reaches into the other. Explicit interpolation needs three in all.
const OVERLAP_CELLS: f64 = 2.0;
/// With fewer cells in a right angle, the overlap would reach the poles of a patch.
const LEAST_CELLS: f64 = 8.0;
/// The half width of the inner block of a filled body, as a share of its radius.
const CORE: f64 = 0.4;

/// Its axes lie along those of the coordinates. `D` is three wherever one exists.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ellipsoid<const D: usize> {
    pub centre: [f64; D],
    pub radii: [f64; D],
}

/// The layers of a shell, whose thickness grows by a constant factor.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layers {
    pub thickness: f64,
    pub count: usize,
    /// The outermost layer over the innermost.
    pub growth: f64,
}

impl Layers {
    /// The distance from the wall at a share `r` of the way through the layers.
    fn distance(self, r: f64) -> f64 {
        let rate = self.growth.ln();
        self.thickness * if rate.abs() < 1e-6 { r } else { (rate * r).exp_m1() / rate.exp_m1() }
    }
}

impl<const D: usize> Ellipsoid<D> {
    pub fn greatest_radius(&self) -> f64 {
        self.radii.into_iter().fold(0.0, f64::max)
    }

    /// The image of a point of the unit ball.
    pub fn point(&self, ball: [f64; D]) -> [f64; D] {
        vector(|k| self.centre[k] + self.radii[k] * ball[k])
    }

    pub fn contains(&self, x: [f64; D]) -> bool {
        let ball: [f64; D] = vector(|k| minus(x, self.centre)[k] / self.radii[k]);
        dot(ball, ball) < 1.0
    }

    /// The cells in a right angle, for nodes about `spacing` apart.
    pub fn quarter_cells(&self, spacing: f64) -> f64 {
        (FRAC_PI_2 * self.greatest_radius() / spacing).round().max(LEAST_CELLS)
    }

    /// The cells of a patch: along its longitude, through its layers and along its latitude.
    pub fn patch_cells(quarter: f64, layers: f64) -> [f64; 3] {
        [3.0 * quarter + 2.0 * OVERLAP_CELLS, layers, quarter + 2.0 * OVERLAP_CELLS]
    }

    /// The Yin-Yang grid (Kageyama and Sato, 2004): two equal belts of latitude, each three quarters
    /// of the way round, that meet like the halves of a tennis ball. The bottom of each is the wall.
    pub fn patches(self, name: &str, quarter: f64, layers: Layers) -> [GridSpec<D>; 2] {
        let (cells, extra) =
            (Self::patch_cells(quarter, layers.count as f64), OVERLAP_CELLS * FRAC_PI_2 / quarter);
        [("yin", false), ("yang", true)].map(|(half, is_turned)| {
            let mapping = move |r: [f64; D]| {
                let longitude = (2.0 * r[0] - 1.0) * (0.75 * PI + extra);
                let latitude = (2.0 * r[D - 1] - 1.0) * (FRAC_PI_4 + extra);
                let [x, y] = [longitude.cos(), longitude.sin()].map(|part| part * latitude.cos());
                let unit = if is_turned { [-x, latitude.sin(), y] } else { [x, y, latitude.sin()] };
                let normal: [f64; D] = vector(|k| unit[k] / self.radii[k]);
                add_scaled(
                    self.point(vector(|k| unit[k])),
                    layers.distance(r[1]) / norm(normal),
                    normal,
                )
            };
            GridSpec {
                name: format!("{name}-{half}"),
                mapping: Arc::new(mapping),
                cells: std::array::from_fn(|k| cells[k] as usize),
                periodic: [false; D],
            }
        })
    }

    /// A cube, and a block on each of its faces whose high side along axis 0 lies on the surface.
    pub fn blocks(self) -> Vec<Mapping<D>> {
        let cube = move |r: [f64; D]| self.point(r.map(|r| CORE * (2.0 * r - 1.0)));
        let cap = |face: usize| -> Mapping<D> {
            Arc::new(move |r| {
                let (axis, sign) = (face / 2, [-1.0, 1.0][face % 2]);
                let flat: [f64; D] =
                    vector(|k| if k == axis { sign } else { 2.0 * r[(k + D - axis) % D] - 1.0 });
                let ray = flat.map(|part| (FRAC_PI_4 * part).tan());
                self.point(add_scaled(scaled(flat, CORE * (1.0 - r[0])), r[0] / norm(ray), ray))
            })
        };
        [Arc::new(cube) as Mapping<D>].into_iter().chain((0..2 * D).map(cap)).collect()
    }
}
