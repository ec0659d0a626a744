//! Strips of grid marched from an outline.
//!
//! A ring of nodes x(s) advances in the depth d along its normal n:
//!
//!   ∂x/∂d = n + d [(x_ss · t) t + w (x_ss · n) n] / |x_s|².
//!
//! The diffusion vanishes at the wall, where the grid is therefore orthogonal. Its part along the
//! tangent t evens out the nodes. Its part along n speeds the ring up in concave corners and must
//! not slow it at convex ones: w = W q²/(1 + q²) where q = κd is positive, and zero elsewhere.
//! Each step is implicit in the diffusion, as in Chan and Steger, Appl. Math. Comput. 51, 1992.

use super::contact::{Segment, approach, edges, self_crossing};
use super::curve::{Outline, doubling_count};
use super::spline::diffuse;
use crate::geometry::plane::{Point, cross, left_of, neighbours, turn};
use crate::grid::GridSpec;
use crate::grid::tensor::{add_scaled, dot, minus, norm, scaled};

/// W in the marching equation. It is a compromise: less skews the cells in a concave corner, and
/// more stretches them.
const CONCAVE_SPEEDUP: f64 = 0.2;
/// The marching steps in one layer. The march is of first order, so more steps follow the equation
/// more closely at a proportional cost; the value is a convention.
const STEPS_PER_LAYER: usize = 8;
/// The layers of a strip that nothing hinders, unless it needs more to grow gently or to overlap.
/// It is a convention, a little above the five or six cells that an overlap needs.
const USUAL_LAYERS: f64 = 7.0;
/// The largest ratio of the thicknesses of neighbouring layers, unless the user fixes the strip. It
/// is the usual rule of thumb: faster growth saves layers, and adds to the truncation error.
const GENTLE_GROWTH: f64 = 1.2;
/// The fewest layers that leave room for both the stencils at the wall and the interpolation at the
/// outer edge.
const FEWEST_LAYERS: usize = 4;
/// A strip that is deep enough to overlap stops before its cells are narrower than this fraction of
/// those at the wall. It is a convention: the narrowest cell sets the time step, which this lets
/// fall by a little more than half.
const NARROW_WIDTH: f64 = 0.45;
/// Cells narrower than this fraction of those at the wall count as folded. It is a convention: such
/// cells are still valid, but would shorten the time step tenfold.
const CRUSHED_WIDTH: f64 = 0.1;
/// The least radius of curvature of a wall that bends toward its strip, in cells along the wall.
/// Neighbouring normals meet at that depth, so below one cell a square first layer would fold; the
/// further half cell is a margin by convention.
const LEAST_RADIUS: f64 = 1.5;
/// The fraction of the overlap's depth that a strip must reach. It is just below one, so that
/// rounding cannot add a layer where a whole number of them gives exactly that depth.
const DEPTH_SLACK: f64 = 0.99;
/// The significant bits in a count of layers. Rounding to three changes their thickness by at most
/// an eighth, and counts from [`FEWEST_LAYERS`] upward double exactly.
const LAYER_BITS: i32 = 3;

/// How many layers make up a depth of about `cells` cells, when that depth is fixed.
pub(crate) fn layer_count(cells: f64) -> f64 {
    doubling_count(cells, LAYER_BITS).max(FEWEST_LAYERS as f64)
}

/// On which side of its outline a strip lies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Facing {
    Inward,
    Outward,
}

/// How thick a strip's layers are. They grow geometrically from the wall.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layering {
    pub wall_spacing: f64,
    /// The spacing of the grid that the strip overlaps.
    pub outer_spacing: f64,
    /// The depth that the overlap needs, in cells of that grid. A strip stops early for narrow
    /// cells or a nearby wall only once it is this deep.
    pub overlap: f64,
    /// With either of these the strip keeps all its layers, or is refused.
    pub thickness: Option<f64>,
    pub layers: Option<usize>,
}

impl Layering {
    fn growth(&self) -> f64 {
        (self.outer_spacing / self.wall_spacing).ln()
    }

    /// The depth that the overlap needs.
    pub fn least_depth(&self) -> f64 {
        DEPTH_SLACK * self.overlap * self.outer_spacing
    }

    /// The depth at the fraction `r` of the way through the layers, divided by their number.
    fn profile(&self, r: f64) -> f64 {
        let a = self.growth();
        self.wall_spacing * if a.abs() < 1e-9 { r } else { (a * r).exp_m1() / a }
    }

    /// The most layers that the strip will have.
    pub fn count(&self) -> f64 {
        match (self.layers, self.thickness) {
            (Some(layers), _) => layers as f64,
            (None, Some(thickness)) => layer_count(thickness / self.profile(1.0)),
            (None, None) => {
                let gentle = self.growth().abs() / GENTLE_GROWTH.ln();
                let deep = self.least_depth() / self.profile(1.0);
                USUAL_LAYERS.max(gentle).max(deep).ceil()
            }
        }
    }

    /// The depth of each ring of nodes, starting with the wall's.
    pub fn depths(&self) -> Vec<f64> {
        let count = self.count();
        let scale = self.thickness.map_or(count, |thickness| thickness / self.profile(1.0));
        (0..=count as usize).map(|j| scale * self.profile(j as f64 / count)).collect()
    }
}

/// A strip that cannot be made.
#[derive(Clone)]
pub(crate) struct Fold {
    pub place: Point,
    pub cause: FoldCause,
    /// The strip as far as it got, to draw.
    pub grid: GridSpec<2>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum FoldCause {
    /// The wall bends toward the strip too sharply for its spacing.
    Corner,
    /// The strip's cells are crushed beyond this depth.
    Crushed { depth: f64 },
}

/// The nodes on an outline, which the strips on its two sides share.
#[derive(Clone)]
pub(crate) struct Wall {
    pub nodes: Vec<Point>,
    /// The least, if the nodes are not evenly spaced.
    pub spacing: f64,
    is_circle: bool,
    is_closed: bool,
}

impl Wall {
    pub fn new(outline: &Outline, cells: usize) -> Self {
        let spacing = outline.length / cells as f64;
        Self {
            nodes: outline.points(cells),
            spacing,
            is_circle: outline.radius.is_some(),
            is_closed: true,
        }
    }

    /// A wall through nodes of any spacing. One that is not closed must be straight near its ends.
    pub fn through(nodes: Vec<Point>, is_closed: bool) -> Self {
        let wall = Self { nodes, spacing: 0.0, is_circle: false, is_closed };
        let lengths = wall.edges(&wall.nodes).map(|[a, b]| norm(minus(b, a)));
        Self { spacing: lengths.fold(f64::INFINITY, f64::min), ..wall }
    }

    fn edges<'a>(&self, ring: &'a [Point]) -> impl Iterator<Item = Segment> + use<'a> {
        edges(ring).take(ring.len() - usize::from(!self.is_closed))
    }

    fn is_end(&self, k: usize) -> bool {
        !self.is_closed && (k == 0 || k + 1 == self.nodes.len())
    }

    /// A node at which the wall bends toward this side more sharply than its spacing resolves.
    pub fn sharp_corner(&self, facing: Facing) -> Option<Point> {
        let bend = |k: usize| facing.sign() * turn(&self.nodes, k);
        let sharpest = (0..self.nodes.len())
            .filter(|&k| !self.is_end(k))
            .max_by(|&a, &b| bend(a).total_cmp(&bend(b)))?;
        (bend(sharpest) * LEAST_RADIUS > 1.0).then(|| self.nodes[sharpest])
    }

    /// A grid whose bottom is the wall. Unless `layering` fixes its layers, the march
    /// stops before a layer that would fold. Once the strip is deep enough to overlap, it also
    /// stops before a layer that would be narrow, cross itself or come near the `other` walls.
    pub fn strip(
        &self,
        name: &str,
        facing: Facing,
        layering: Layering,
        other: &[Segment],
    ) -> Result<GridSpec<2>, Box<Fold>> {
        let depths = layering.depths();
        let refusal = |place, cause, layers: usize| {
            let plain = |&depth: &f64| self.advance(&self.nodes, facing, [0.0, depth], 0.0);
            let grid = self.grid(name, depths[..=layers].iter().map(plain).collect());
            Box::new(Fold { place, cause, grid })
        };
        if let Some(place) = self.sharp_corner(facing) {
            return Err(refusal(place, FoldCause::Corner, FEWEST_LAYERS));
        }
        let fixed = layering.thickness.is_some() || layering.layers.is_some();
        let mut rings = vec![self.nodes.clone()];
        for (layer, span) in depths.windows(2).enumerate() {
            let ring = self.march(&rings[layer], facing, [span[0], span[1]]);
            let may_stop = !fixed && layer >= FEWEST_LAYERS;
            match self.fold(&rings[layer], &ring, facing) {
                Some(_) if may_stop => break,
                Some(place) => {
                    let cause = FoldCause::Crushed { depth: span[0] };
                    return Err(refusal(place, cause, FEWEST_LAYERS.max(layer + 1)));
                }
                None => {}
            }
            let overlaps = may_stop && span[0] >= layering.least_depth();
            if overlaps && self.is_cramped(&ring, other, span[1] - span[0]) {
                break;
            }
            rings.push(ring);
        }
        Ok(self.grid(name, rings))
    }

    /// The rings at these depths, the wall's first; `None` if a cell folds.
    pub fn rings(&self, facing: Facing, depths: &[f64]) -> Option<Vec<Vec<Point>>> {
        let mut rings = vec![self.nodes.clone()];
        for (layer, span) in depths.windows(2).enumerate() {
            let ring = self.march(&rings[layer], facing, [span[0], span[1]]);
            rings.push(self.fold(&rings[layer], &ring, facing).is_none().then_some(ring)?);
        }
        Some(rings)
    }

    fn march(&self, ring: &[Point], facing: Facing, [from, to]: [f64; 2]) -> Vec<Point> {
        let diffusion = f64::from(!self.is_circle);
        let depth = |step: usize| from + (to - from) * step as f64 / STEPS_PER_LAYER as f64;
        (0..STEPS_PER_LAYER).fold(ring.to_vec(), |ring, step| {
            self.advance(&ring, facing, [depth(step), depth(step + 1)], diffusion)
        })
    }

    /// A place where a cell between two rings is crushed or inside out.
    fn fold(&self, inner: &[Point], outer: &[Point], facing: Facing) -> Option<Point> {
        let unsound = |&([a, b], [d, c]): &(Segment, Segment)| {
            let convex = (0..4).all(|k| facing.sign() * turn(&[a, b, c, d], k) > 0.0);
            !convex || norm(minus(c, d)) < CRUSHED_WIDTH * self.spacing
        };
        self.edges(inner).zip(self.edges(outer)).find(unsound).map(|([corner, _], _)| corner)
    }

    fn is_cramped(&self, ring: &[Point], other: &[Segment], margin: f64) -> bool {
        self.edges(ring).any(|[a, b]| norm(minus(b, a)) < NARROW_WIDTH * self.spacing)
            || (self.is_closed
                && approach(ring, other, margin).or_else(|| self_crossing(ring)).is_some())
    }

    /// One step of the marching equation, between two depths, with a factor on its `diffusion`.
    fn advance(
        &self,
        ring: &[Point],
        facing: Facing,
        [from, to]: [f64; 2],
        diffusion: f64,
    ) -> Vec<Point> {
        let (step, depth) = (to - from, 0.5 * (from + to));
        let node = |k: usize| {
            let [mut before, mut after] = neighbours(ring, k);
            // Beyond an end the ring goes straight on.
            if self.is_end(k) && k == 0 {
                before = add_scaled(ring[k], 1.0, minus(ring[k], after));
            } else if self.is_end(k) {
                after = add_scaled(ring[k], 1.0, minus(ring[k], before));
            }
            let (back, ahead) = (minus(ring[k], before), minus(after, ring[k]));
            let (chord, bend) = (minus(after, before), minus(ahead, back));
            let tangent = scaled(chord, 1.0 / norm(chord));
            let rate = depth / (0.5 * (norm(back) + norm(ahead))).powi(2);
            let q = (rate * facing.sign() * cross(tangent, bend)).max(0.0);
            let speed = 1.0 + diffusion * CONCAVE_SPEEDUP * q.powi(3) / (1.0 + q * q);
            let forward = scaled(left_of(tangent), facing.sign() * speed);
            let velocity = add_scaled(forward, diffusion * rate * dot(bend, tangent), tangent);
            (velocity, if self.is_end(k) { 0.0 } else { step * diffusion * rate })
        };
        let (velocities, strengths): (Vec<_>, Vec<_>) = (0..ring.len()).map(node).unzip();
        let velocities = diffuse(&velocities, |k| strengths[k]);
        ring.iter().zip(velocities).map(|(&x, velocity)| add_scaled(x, step, velocity)).collect()
    }

    fn grid(&self, name: &str, mut rings: Vec<Vec<Point>>) -> GridSpec<2> {
        rings.iter_mut().filter(|_| self.is_closed).for_each(|ring| ring.push(ring[0]));
        GridSpec { periodic: [self.is_closed, false], ..GridSpec::through_nodes(name, rings) }
    }
}

impl Facing {
    pub fn opposite(self) -> Self {
        if self == Self::Inward { Self::Outward } else { Self::Inward }
    }

    /// 1 for a strip to the left of the counter-clockwise outline, and −1 for one to its right.
    fn sign(self) -> f64 {
        if self == Self::Inward { 1.0 } else { -1.0 }
    }
}
