//! Donor search: finds every grid that contains a point, and the point's fractional index there.
//!
//! Bounding boxes around patches of cells give the first guesses, and a stencil walk by Newton's
//! method refines them. A strip that reaches across a gap can overlap itself. It then contains a
//! point more than once, on different sheets.

use super::bins::{Bins, Bounds};
use super::donor::{Candidate, Donor, INTERPOLATION_REACH, MAX_NEWTON_STEPS, reach};
use super::input::Grids;
use super::lattice::Lattice;
use crate::grid::locate::TIE_BREAK;
use crate::grid::tensor::{add_scaled, norm, vector};
use crate::grid::{Geometry, Layout};

/// The number of cells along each edge of a patch. The value is a convention: smaller patches give
/// closer first guesses, but more boxes to build.
const PATCH_CELLS: usize = 4;
/// Two indices of a strip lie on the same sheet if they are within this many cells along the wall.
/// It exceeds [`PATCH_CELLS`], so that neighbouring patches count as one sheet.
const SHEET_CELLS: f64 = 5.0;
/// A patch's box is widened by this share of its size, because a curved side bulges beyond its
/// nodes. Over a full patch that is 0.12 of a cell, a conventional margin above the 0.02 by which a
/// point may lie outside a grid.
const PATCH_PADDING: f64 = 0.03;
/// The same for a box around only the four corners of a patch, which can miss much more of it. The
/// value is a generous convention; too large a box only costs a failed walk.
const CORNER_PADDING: f64 = 0.5;
/// A Newton step is cut to this many cells, the width of the stencil that it was computed from.
const MAX_WALK_STEP: f64 = 2.0;
/// A walk is given up once the best stencil is this many cells from the point, which is then two
/// cells outside the grid. The value is a convention that lets one step overshoot a side.
const ABANDON_REACH: f64 = 3.0;
/// A walk ends at a step shorter than this many cells. The value is a convention. It need only pick
/// the stencil, since [`Donor::fitted_to`] then finds the exact offset.
const WALK_TOLERANCE: f64 = 0.05;

/// A window reaches this many cells beyond the patches that may hold a point, which lets a walk
/// overshoot by two whole steps.
const WINDOW_MARGIN: isize = 4;

/// A block of cells.
#[derive(Clone, Copy)]
pub(super) struct Patch<const D: usize> {
    pub first: [isize; D],
    pub cells: [usize; D],
}

impl<const D: usize> Patch<D> {
    /// The patches that together make up a grid.
    fn tiling(layout: &Layout<D>) -> impl Iterator<Item = Self> + use<D> {
        let cells: [usize; D] =
            std::array::from_fn(|axis| layout.whole[axis] - usize::from(!layout.periodic[axis]));
        let counts = cells.map(|cells| cells.div_ceil(PATCH_CELLS));
        (0..counts.iter().product()).map(move |mut code: usize| {
            let mut patch = Self { first: [0; D], cells };
            for axis in 0..D {
                let first = code % counts[axis] * PATCH_CELLS;
                code /= counts[axis];
                patch.first[axis] = first as isize;
                patch.cells[axis] = PATCH_CELLS.min(cells[axis] - first);
            }
            patch
        })
    }

    /// The bounding box of those of the patch's nodes that this rank has, or has as ghosts.
    fn bounds(&self, grid: &Geometry<D>) -> Bounds<D> {
        let layout = &grid.layout;
        let first: [isize; D] = std::array::from_fn(|a| self.first[a].max(layout.first[a]));
        let counts: [usize; D] = std::array::from_fn(|a| {
            let last = (self.first[a] + self.cells[a] as isize).min(layout.lines(a).end);
            (last + 1 - first[a]).max(0) as usize
        });
        if layout.is_empty() || counts.contains(&0) {
            return Bounds::default();
        }
        let x = grid.x.view();
        Bounds::around(layout.block(first, counts).map(|node| x.vector(node)))
    }

    /// Whether a corner of one of its cells is a node of this block.
    pub fn touches(&self, block: &Layout<D>) -> bool {
        (0..D).all(|axis| {
            let (lines, last) = (block.lines(axis), self.first[axis] + self.cells[axis] as isize);
            let wraps = last == block.whole[axis] as isize && lines.start == 0;
            wraps || (self.first[axis] < lines.end && last >= lines.start)
        })
    }

    /// The fractional index of the patch's centre.
    pub fn middle(&self) -> [f64; D] {
        vector(|axis| self.first[axis] as f64 + 0.5 * self.cells[axis] as f64)
    }
}

/// One grid's patches, binned by position, which turns a point into first guesses of its index.
#[derive(Default)]
pub(super) struct InverseMap<const D: usize> {
    pub patches: Vec<Patch<D>>,
    pub bins: Bins<D>,
}

impl<const D: usize> InverseMap<D> {
    pub fn build(&mut self, grid: &Geometry<D>) {
        self.patches.clear();
        self.patches.extend(Patch::tiling(&grid.layout));
        self.bins.boxes.clear();
        self.bins.boxes.extend(self.patches.iter().map(|patch| patch.bounds(grid)));
        if grid.layout.ranks.are_several() {
            let boxes = self.bins.boxes.iter();
            let mut reaches: Vec<_> = boxes.map(|own| [own.low.map(|x| -x), own.high]).collect();
            grid.layout.ranks.max_each(reaches.as_flattened_mut().as_flattened_mut());
            for (own, [below, high]) in self.bins.boxes.iter_mut().zip(reaches) {
                *own = Bounds { low: below.map(|x| -x), high };
            }
        }
        self.bins.boxes.iter_mut().for_each(|own| *own = own.padded(PATCH_PADDING));
        self.bins.sort();
    }

    /// The window of its grid that a search for these points needs.
    pub fn window_around(
        &self,
        lattice: &Lattice<D>,
        points: impl Iterator<Item = [f64; D]>,
    ) -> Layout<D> {
        let (whole, mut low, mut high) = (lattice.layout, [isize::MAX; D], [isize::MIN; D]);
        let images = points.flat_map(|point| lattice.images(point, self.bins.bounds.centre()));
        for patch in images.flat_map(|image| self.bins.holding(image)) {
            let Patch { first, cells } = self.patches[patch];
            low = std::array::from_fn(|a| low[a].min(first[a] - WINDOW_MARGIN));
            high =
                std::array::from_fn(|a| high[a].max(first[a] + cells[a] as isize + WINDOW_MARGIN));
        }
        if low[0] > high[0] {
            return whole.empty();
        }
        let lines: [_; D] = std::array::from_fn(|axis| {
            let count = whole.nodes[axis] as isize;
            match whole.periodic[axis] && (low[axis] < 0 || high[axis] >= count) {
                true => 0..count,
                false => low[axis].max(0)..count.min(high[axis] + 1),
            }
        });
        whole.window(lines.each_ref().map(|own| own.start), lines.each_ref().map(|own| own.len()))
    }
}

impl<const D: usize> Lattice<D> {
    /// Whether two fractional indices lie on the same sheet. They always do unless the grid is a
    /// strip.
    pub(super) fn on_one_sheet(&self, a: [f64; D], b: [f64; D]) -> bool {
        self.wall.is_none_or(|wall| {
            (0..D).all(|axis| {
                axis == wall.axis || self.distance(axis, a[axis], b[axis]) <= SHEET_CELLS
            })
        })
    }

    /// The approximate fractional index of a point, by Newton's method from `r`. It is `None` if
    /// the walk leaves the grid or does not converge.
    fn stencil_walk(&self, grid: &Geometry<D>, point: [f64; D], r: [f64; D]) -> Option<[f64; D]> {
        let mut stencil = self.centred_stencil(r);
        for _ in 0..MAX_NEWTON_STEPS {
            stencil.is_held_by(&grid.layout).then_some(())?;
            let image = self.image_near(point, grid.point(stencil.centre));
            let step = Donor::new(0, &grid.layout, stencil).newton_step(&grid.x, image);
            let length = norm(step);
            stencil.offset = add_scaled(stencil.offset, (MAX_WALK_STEP / length).min(1.0), step);
            let centred = self.centred_stencil(stencil.position());
            if !length.is_finite() || reach(&centred) > ABANDON_REACH {
                return None;
            }
            if length < WALK_TOLERANCE {
                return (reach(&centred) <= INTERPOLATION_REACH).then(|| centred.position());
            }
            // Neighbouring stencils interpolate slightly different positions, so changing the
            // stencil after a step of under half a cell could cycle.
            if length > 0.5 {
                stencil = centred;
            }
        }
        None
    }
}

/// The donor search for one point. It appends to a list at most one candidate for each sheet of
/// each grid.
pub(super) struct Search<'a, const D: usize> {
    point: [f64; D],
    /// If the point is a node, its own grid and index, which are not a candidate.
    own: Option<Candidate<D>>,
    candidates: &'a mut Vec<Candidate<D>>,
    /// Where this point's entries in `candidates` begin.
    first: usize,
}

impl<'a, const D: usize> Search<'a, D> {
    pub fn new(
        point: [f64; D],
        own: Option<Candidate<D>>,
        candidates: &'a mut Vec<Candidate<D>>,
    ) -> Self {
        Self { point, own, first: candidates.len(), candidates }
    }

    fn has_found(&self, lattice: &Lattice<D>, new: Candidate<D>) -> bool {
        let mut known = self.own.iter().chain(&self.candidates[self.first..]);
        known
            .any(|candidate| candidate.grid == new.grid && lattice.on_one_sheet(candidate.r, new.r))
    }

    fn start_at(&mut self, geometry: &Geometry<D>, lattice: &Lattice<D>, start: Candidate<D>) {
        if !self.has_found(lattice, start)
            && let Some(r) = lattice.stencil_walk(geometry, self.point, start.r)
            && !self.has_found(lattice, Candidate { r, ..start })
        {
            self.candidates.push(Candidate { r, ..start });
        }
    }

    #[inline]
    pub fn search_grid(
        &mut self,
        grid: usize,
        grids: Grids<D>,
        lattice: &Lattice<D>,
        map: &InverseMap<D>,
    ) {
        if lattice.periods.is_empty() && !map.bins.bounds.holds(self.point) {
            return;
        }
        for image in lattice.images(self.point, map.bins.bounds.centre()) {
            for patch in map.bins.holding(image) {
                let start = Candidate { grid, r: map.patches[patch].middle() };
                self.start_at(grids(grid), lattice, start);
            }
        }
    }
}

/// The donor candidates of a single point. It tries every patch, which for one point is cheaper
/// than building an [`InverseMap`].
pub(super) fn candidates_for_point<const D: usize>(
    grids: Grids<D>,
    lattices: &[Lattice<D>],
    point: [f64; D],
) -> Vec<Candidate<D>> {
    let mut candidates = Vec::new();
    if lattices[0].searched.ranks.are_several() {
        for (grid, lattice) in lattices.iter().enumerate() {
            let centre = (grids(grid).spec.mapping)([0.5; D]);
            let stencil = grids(grid).locate(lattice.image_near(point, centre));
            candidates.extend(stencil.map(|stencil| Candidate { grid, r: stencil.position() }));
        }
        return off_ties(candidates);
    }
    let mut search = Search::new(point, None, &mut candidates);
    for (grid, lattice) in lattices.iter().enumerate() {
        let geometry = grids(grid);
        for patch in Patch::tiling(&lattice.layout) {
            let corners = (0..1 << D).map(|code: usize| {
                std::array::from_fn(|a| {
                    patch.first[a] + (patch.cells[a] * (code >> a & 1)) as isize
                })
            });
            let corners = corners.map(|index| geometry.x.vector(lattice.layout.node(index)));
            let bounds = Bounds::around(corners).padded(CORNER_PADDING);
            if bounds.holds(lattice.image_near(point, bounds.centre())) {
                search.start_at(geometry, lattice, Candidate { grid, r: patch.middle() });
            }
        }
    }
    if D == 3 { off_ties(candidates) } else { candidates }
}

/// Moves indices that lie midway between nodes, so that every way of finding them takes the same stencil.
fn off_ties<const D: usize>(mut candidates: Vec<Candidate<D>>) -> Vec<Candidate<D>> {
    for r in candidates.iter_mut().flat_map(|candidate| &mut candidate.r) {
        *r += if (*r - r.floor() - 0.5).abs() < TIE_BREAK { TIE_BREAK } else { 0.0 };
    }
    candidates
}
