//! Finding every grid that holds a point: by boxes around patches of cells, then Newton's method.
//!
//! A strip that reaches across a gap may hold a point more than once.

use super::Grids;
use super::bins::{Bins, Bounds};
use super::donor::{Cover, Donor, WITHIN, reach};
use super::lattice::Lattice;
use crate::grid::tensor::{add_scaled, norm, vector};
use crate::grid::{Geometry, Layout};

/// Cells along each edge of a patch.
const PATCH: usize = 4;
/// Places in a strip that are closer than this many cells along the wall lie on one sheet of it.
const SHEET: f64 = 5.0;

/// A block of cells.
#[derive(Clone, Copy)]
pub(super) struct Patch<const D: usize> {
    pub first: [isize; D],
    pub cells: [usize; D],
}

impl<const D: usize> Patch<D> {
    fn tiling(layout: &Layout<D>) -> impl Iterator<Item = Self> + use<D> {
        let cells: [usize; D] =
            std::array::from_fn(|axis| layout.nodes[axis] - usize::from(!layout.periodic[axis]));
        let counts = cells.map(|cells| cells.div_ceil(PATCH));
        (0..counts.iter().product()).map(move |mut code: usize| {
            let mut patch = Self { first: [0; D], cells };
            for axis in 0..D {
                let first = code % counts[axis] * PATCH;
                code /= counts[axis];
                patch.first[axis] = first as isize;
                patch.cells[axis] = PATCH.min(cells[axis] - first);
            }
            patch
        })
    }

    /// Padded, since a curved side bulges beyond its nodes.
    fn bounds(&self, grid: &Geometry<D>) -> Bounds<D> {
        let nodes = grid.layout.block(self.first, self.cells.map(|cells| cells + 1));
        let x = grid.x.view();
        Bounds::around(nodes.map(|node| x.vector(node))).padded(0.03)
    }

    pub fn middle(&self) -> [f64; D] {
        vector(|axis| self.first[axis] as f64 + 0.5 * self.cells[axis] as f64)
    }
}

/// One grid's patches, by place.
#[derive(Default)]
pub(super) struct Atlas<const D: usize> {
    pub patches: Vec<Patch<D>>,
    pub bins: Bins<D>,
}

impl<const D: usize> Atlas<D> {
    pub fn chart(&mut self, grid: &Geometry<D>) {
        self.patches.clear();
        self.patches.extend(Patch::tiling(&grid.layout));
        self.bins.boxes.clear();
        self.bins.boxes.extend(self.patches.iter().map(|patch| patch.bounds(grid)));
        self.bins.sort();
    }
}

impl<const D: usize> Lattice<D> {
    /// Whether two fractional indices cannot be at one point unless they are equal.
    pub(super) fn on_one_sheet(&self, a: [f64; D], b: [f64; D]) -> bool {
        self.wall.is_none_or(|wall| {
            (0..D).all(|axis| axis == wall.axis || self.distance(axis, a[axis], b[axis]) <= SHEET)
        })
    }

    /// The fractional index of a point in the grid, roughly, by Newton's method from `r`.
    fn walk(&self, grid: &Geometry<D>, point: [f64; D], r: [f64; D]) -> Option<[f64; D]> {
        let mut stencil = self.centred_stencil(r);
        for _ in 0..12 {
            let image = self.image_near(point, grid.x.vector(self.layout.node(stencil.centre)));
            let step = Donor::new(0, &self.layout, stencil).newton_step(&grid.x, image);
            let length = norm(step);
            stencil.offset = add_scaled(stencil.offset, (2.0 / length).min(1.0), step);
            let centred = self.centred_stencil(stencil.position());
            if !length.is_finite() || reach(&centred) > 3.0 {
                return None;
            }
            if length < 0.05 {
                return (reach(&centred) <= WITHIN).then(|| centred.position());
            }
            // Neighbouring stencils disagree; changing after a short step could cycle.
            if length > 0.5 {
                stencil = centred;
            }
        }
        None
    }
}

/// A search for one point, which adds to a list the covers that it does not yet hold.
pub(super) struct Search<'a, const D: usize> {
    point: [f64; D],
    /// The point's own place, if it is a node.
    home: Option<Cover<D>>,
    covers: &'a mut Vec<Cover<D>>,
    first: usize,
}

impl<'a, const D: usize> Search<'a, D> {
    pub fn new(point: [f64; D], home: Option<Cover<D>>, covers: &'a mut Vec<Cover<D>>) -> Self {
        Self { point, home, first: covers.len(), covers }
    }

    fn knows(&self, lattice: &Lattice<D>, place: Cover<D>) -> bool {
        let mut known = self.home.iter().chain(&self.covers[self.first..]);
        known.any(|cover| cover.grid == place.grid && lattice.on_one_sheet(cover.r, place.r))
    }

    fn start_at(&mut self, geometry: &Geometry<D>, lattice: &Lattice<D>, start: Cover<D>) {
        if !self.knows(lattice, start)
            && let Some(r) = lattice.walk(geometry, self.point, start.r)
            && !self.knows(lattice, Cover { r, ..start })
        {
            self.covers.push(Cover { r, ..start });
        }
    }

    #[inline]
    pub fn look_in(
        &mut self,
        grid: usize,
        grids: Grids<D>,
        lattice: &Lattice<D>,
        atlas: &Atlas<D>,
    ) {
        if lattice.periods.is_empty() && !atlas.bins.bounds.holds(self.point) {
            return;
        }
        for image in lattice.images(self.point, atlas.bins.bounds.centre()) {
            for patch in atlas.bins.holding(image) {
                let start = Cover { grid, r: atlas.patches[patch].middle() };
                self.start_at(grids(grid), lattice, start);
            }
        }
    }
}

/// The covers of a single point, for which an atlas would cost too much.
pub(super) fn covers_of_point<const D: usize>(
    grids: Grids<D>,
    lattices: &[Lattice<D>],
    point: [f64; D],
) -> Vec<Cover<D>> {
    let mut covers = Vec::new();
    let mut search = Search::new(point, None, &mut covers);
    for (grid, lattice) in lattices.iter().enumerate() {
        let geometry = grids(grid);
        for patch in Patch::tiling(&lattice.layout) {
            let corners = (0..1 << D).map(|code: usize| {
                std::array::from_fn(|a| {
                    patch.first[a] + (patch.cells[a] * (code >> a & 1)) as isize
                })
            });
            let corners = corners.map(|index| geometry.x.vector(lattice.layout.node(index)));
            let bounds = Bounds::around(corners).padded(0.5);
            if bounds.holds(lattice.image_near(point, bounds.centre())) {
                search.start_at(geometry, lattice, Cover { grid, r: patch.middle() });
            }
        }
    }
    covers
}
