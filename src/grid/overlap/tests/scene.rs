//! Composite grids for the tests, and the rules that every connectivity must obey.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use super::super::{Fringe, Member, Overlap, OverlapError, SideRole, Status};
use crate::grid::tensor::{add_scaled, minus, norm};
use crate::grid::{Field, Geometry, GridSpec, Node, Side};

pub(super) use SideRole::{Overlap as OPEN, Periodic as WRAP, Physical as WALL};

pub(super) type Point = [f64; 2];

#[derive(Default)]
pub(super) struct Scene {
    pub grids: Vec<Geometry<2>>,
    members: Vec<Member>,
}

pub(super) fn polar(centre: Point, radius: f64, angle: f64) -> Point {
    add_scaled(centre, radius, [angle.cos(), angle.sin()])
}

/// The outline r = radius (1 + amplitude cos(lobes θ + phase)).
#[derive(Clone, Copy)]
pub(super) struct Star {
    pub centre: Point,
    pub radius: f64,
    pub amplitude: f64,
    pub lobes: f64,
    pub phase: f64,
}

impl Star {
    pub fn disk(centre: Point, radius: f64) -> Self {
        Self { centre, radius, amplitude: 0.0, lobes: 0.0, phase: 0.0 }
    }

    pub fn random(random: &mut fastrand::Rng, near: Point, radius: f64) -> Self {
        Self {
            centre: near.map(|x| x + 0.1 * (random.f64() - 0.5)),
            radius: radius * (0.9 + 0.1 * random.f64()),
            amplitude: 0.12 * random.f64(),
            lobes: f64::from(random.u8(2..=5)),
            phase: TAU * random.f64(),
        }
    }

    pub fn area(&self) -> f64 {
        PI * self.radius.powi(2) * (1.0 + 0.5 * self.amplitude.powi(2))
    }

    pub fn radius_at(&self, angle: f64) -> f64 {
        self.radius * (1.0 + self.amplitude * (self.lobes * angle + self.phase).cos())
    }

    pub fn height(&self, point: Point) -> f64 {
        let [x, y] = minus(point, self.centre);
        x.hypot(y) - self.radius_at(y.atan2(x))
    }
}

/// Cells that double in size away from the wall.
fn clustered(r: f64) -> f64 {
    r.exp2() - 1.0
}

impl Scene {
    pub fn with(
        self,
        name: &str,
        cells: [usize; 2],
        sides: [SideRole; 4],
        mapping: impl Fn(Point) -> Point + Send + Sync + 'static,
    ) -> Self {
        let periodic = [sides[0] == WRAP, sides[2] == WRAP];
        self.add(GridSpec { name: name.into(), mapping: Arc::new(mapping), cells, periodic }, sides)
    }

    pub fn add(mut self, spec: GridSpec<2>, sides: [SideRole; 4]) -> Self {
        self.grids.push(Geometry::new(&spec).unwrap());
        self.members.push(Member { name: spec.name, sides: sides.into() });
        self
    }

    pub fn rectangle(
        self,
        name: &str,
        [low, high]: [Point; 2],
        h: f64,
        sides: [SideRole; 4],
    ) -> Self {
        let size = minus(high, low);
        let cells = size.map(|size| (size / h).round() as usize);
        self.with(name, cells, sides, move |r| [0, 1].map(|k| low[k] + r[k] * size[k]))
    }

    /// The square [−1, 1]² as a background.
    pub fn square(h: f64, side: SideRole) -> Self {
        Self::default().rectangle("square", [[-1.0; 2], [1.0; 2]], h, [side; 4])
    }

    /// A strip with outer cells of about `h`, inside the outline if `thickness` is negative.
    pub fn strip(self, name: &str, star: Star, thickness: f64, h: f64) -> Self {
        let around = TAU * (star.radius + thickness.max(0.0)) / h;
        let cells = [around, 1.4 * thickness.abs() / h].map(|count| count.ceil() as usize);
        self.with(name, cells, [WRAP, WRAP, WALL, OPEN], move |[s, r]| {
            polar(star.centre, star.radius_at(TAU * s) + thickness * clustered(r), TAU * s)
        })
    }

    pub fn connect(&self, fringe_kind: Fringe) -> Result<Overlap<2>, OverlapError> {
        Overlap::new(&self.grids, self.members.clone(), fringe_kind)
    }

    /// Connects the grids and checks the result.
    pub fn checked(&self, fringe_kind: Fringe) -> Overlap<2> {
        let overlap = self.connect(fringe_kind).unwrap_or_else(|error| panic!("{error}"));
        self.check(&overlap, 1.03);
        overlap
    }

    pub fn displace(&mut self, grid: usize, by: impl Fn(Point) -> Point) {
        let geometry = &mut self.grids[grid];
        for node in geometry.layout.all() {
            let point = geometry.x.vector(node);
            geometry.x.set_vector(node, add_scaled(point, 1.0, by(point)));
        }
        geometry.update().unwrap();
    }

    pub fn fields(&self, f: impl Fn(Point) -> f64 + Sync) -> Vec<Field<2>> {
        let field = |grid: &Geometry<2>| {
            let mut field = Field::new(grid.layout, 1);
            grid.evaluate(&mut field, &|x| [f(x)]);
            field
        };
        self.grids.iter().map(field).collect()
    }

    pub fn nodes(&self) -> impl Iterator<Item = (usize, Node)> {
        let grids = self.grids.iter().enumerate();
        grids.flat_map(|(grid, geometry)| geometry.layout.all().map(move |node| (grid, node)))
    }

    pub fn integral(&self, overlap: &Overlap<2>, f: impl Fn(Point) -> f64) -> f64 {
        let weights = overlap.volume_weights(&self.grids);
        let term = |(grid, node): (usize, Node)| {
            let weight = weights[grid].get(node, 0);
            assert!(weight >= 0.0 && (weight == 0.0 || overlap.status(grid, node) != Status::Hole));
            weight * f(self.grids[grid].x.vector(node))
        };
        self.nodes().map(term).sum()
    }

    pub fn check(&self, overlap: &Overlap<2>, reach: f64) {
        self.check_neighbours(overlap);
        self.check_donors(overlap, reach);
        let mut marks = self.fields(|_| 0.0);
        overlap.set_holes(&mut marks, 1.0);
        overlap.receivers().iter().for_each(|r| marks[r.grid].set(r.node, 0, 2.0));
        for (grid, node) in self.nodes() {
            let marked = [Status::Interior, Status::Hole, Status::Fringe];
            assert_eq!(overlap.status(grid, node), marked[marks[grid].get(node, 0) as usize]);
        }
    }

    fn check_neighbours(&self, overlap: &Overlap<2>) {
        for (grid, node) in self.nodes().filter(|&(g, n)| overlap.status(g, n) == Status::Interior)
        {
            let layout = self.grids[grid].layout;
            let index = layout.index(node);
            let mut steps: Vec<_> = (0..9).map(|k| [k % 3 - 1, k / 3 - 1]).collect();
            if overlap.fringe_kind == Fringe::Double {
                steps.extend([[2, 0], [-2, 0], [0, 2], [0, -2]]);
            }
            for side in Side::all::<2>().filter(|s| layout.ends(index)[s.axis] == s.outward()) {
                assert_eq!(self.members[grid].sides[side.index()], WALL);
                let inward =
                    |k: isize| [0, 1].map(|a| -k * side.outward() * isize::from(a == side.axis));
                steps.extend([2, 3].map(inward));
            }
            for near in steps.iter().map(|step| [0, 1].map(|a| index[a] + step[a])) {
                if (0..2)
                    .all(|a| layout.periodic[a] || (0..layout.nodes[a] as isize).contains(&near[a]))
                {
                    assert_ne!(overlap.statuses(grid)[layout.ordinal(near)], Status::Hole);
                }
            }
        }
    }

    /// Each stencil is interior, gives its node's position, and reproduces a quadratic in its index.
    fn check_donors(&self, overlap: &Overlap<2>, reach: f64) {
        let quadratic = |[r, s]: Point| 1.0 + r * (0.3 - 0.02 * r + 0.05 * s) + s * (0.1 * s - 0.7);
        let of_index = |grid: &Geometry<2>| {
            let mut field = Field::new(grid.layout, 1);
            for node in grid.layout.block([-1; 2], grid.layout.nodes.map(|count| count + 2)) {
                field.set(node, 0, quadratic(grid.layout.index(node).map(|i| i as f64)));
            }
            field
        };
        let fields: Vec<_> = self.grids.iter().map(of_index).collect();
        for receiver in overlap.receivers() {
            let (donor, host) = (receiver.donor, &self.grids[receiver.donor.grid]);
            for (index, _) in donor.stencil.weights() {
                assert_eq!(
                    overlap.statuses(donor.grid)[host.layout.ordinal(index)],
                    Status::Interior
                );
            }
            assert!(donor.stencil.offset.iter().all(|s| s.abs() <= reach), "{receiver:?}");
            let point = self.grids[receiver.grid].x.vector(receiver.node);
            let miss = overlap.lattices[0]
                .image_near(minus(donor.stencil.vector(&host.x), point), [0.0; 2]);
            assert!(norm(miss) < 1e-12, "{receiver:?} is off by {miss:?}");
            let exact = quadratic(donor.stencil.position());
            assert!(
                (donor.value(&fields[donor.grid], 0) - exact).abs() < 1e-12 * (1.0 + exact.abs())
            );
        }
    }
}
