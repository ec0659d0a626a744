//! Values at the nodes of one grid, and the filling of their ghost lines.

use ndarray::Array3;

use super::layout::GHOSTS;
use super::tensor::vector;
use super::{Layout, Node, Real, Side, Stencil};

/// Stored as `[row, component, column]`, so that one thread can own whole rows of all components.
#[derive(Clone, Debug)]
pub(crate) struct Field<const D: usize> {
    pub layout: Layout<D>,
    values: Array3<f64>,
}

/// Weights that give a ghost value from the nodes inside it, nearest first.
#[derive(Clone, Copy)]
pub(crate) struct Extrapolation(&'static [f64]);

impl Extrapolation {
    pub const QUADRATIC: Self = Self(&[3.0, -3.0, 1.0]);
    pub const CUBIC: Self = Self(&[4.0, -6.0, 4.0, -1.0]);

    pub fn nearest_weight(self) -> f64 {
        self.0[0]
    }

    /// The value one step beyond `inside(0)`, where `inside(k)` lies k steps back.
    #[inline(always)]
    pub fn beyond(self, inside: impl Fn(isize) -> f64) -> f64 {
        self.0.iter().zip(0..).map(|(weight, k)| weight * inside(k)).sum()
    }
}

impl<const D: usize> Field<D> {
    pub fn new(layout: Layout<D>, components: usize) -> Self {
        Self { layout, values: Array3::zeros((layout.rows, components, layout.width())) }
    }

    #[inline(always)]
    pub fn components(&self) -> usize {
        self.values.dim().1
    }

    /// Every value, ghosts included.
    #[inline(always)]
    pub fn data(&self) -> &[f64] {
        self.values.as_slice().expect("a field is contiguous")
    }

    #[inline(always)]
    pub fn data_mut(&mut self) -> &mut [f64] {
        self.values.as_slice_mut().expect("a field is contiguous")
    }

    /// A borrowed form for inner loops.
    #[inline(always)]
    pub fn view(&self) -> View<'_, D> {
        let (width, row_length) = (self.layout.width(), self.row_length());
        let mut step = self.layout.row_step.map(|rows| rows * row_length);
        step[0] = 1;
        View { data: self.data(), width, row_length, step }
    }

    #[inline(always)]
    pub(super) fn row_length(&self) -> usize {
        self.components() * self.layout.width()
    }

    #[inline(always)]
    fn offset(&self, node: Node, component: usize) -> usize {
        node.row * self.row_length() + component * self.layout.width() + node.column
    }

    #[inline(always)]
    pub fn get(&self, node: Node, component: usize) -> f64 {
        self.values[(node.row, component, node.column)]
    }

    #[inline(always)]
    pub fn set(&mut self, node: Node, component: usize, value: f64) {
        self.values[(node.row, component, node.column)] = value;
    }

    /// The first `D` components.
    #[inline(always)]
    pub fn vector(&self, node: Node) -> [f64; D] {
        vector(|k| self.get(node, k))
    }

    #[inline(always)]
    pub fn set_vector(&mut self, node: Node, value: [f64; D]) {
        (0..D).for_each(|k| self.set(node, k, value[k]));
    }

    /// One component along the row that begins at `start`, without ghosts.
    #[inline(always)]
    pub fn row(&self, start: Node, component: usize) -> &[f64] {
        &self.data()[self.offset(start, component)..][..self.layout.nodes[0]]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, start: Node, component: usize) -> &mut [f64] {
        let (offset, length) = (self.offset(start, component), self.layout.nodes[0]);
        &mut self.data_mut()[offset..][..length]
    }

    /// The first node, ghosts aside, with a component that `is_wanted`.
    pub fn find(&self, is_wanted: impl Fn(Node, f64) -> bool) -> Option<Node> {
        self.layout
            .all()
            .find(|&node| (0..self.components()).any(|k| is_wanted(node, self.get(node, k))))
    }

    /// Fills the ghosts of periodic axes.
    pub fn wrap(&mut self) {
        for axis in 0..D {
            if self.layout.periodic[axis] {
                self.wrap_axis(axis, None);
            }
        }
    }

    /// Fills every ghost, corners included.
    pub fn fill_ghosts(&mut self, rule: Extrapolation) {
        self.fill_ghosts_shifted(rule, None);
    }

    /// As [`Field::fill_ghosts`], for coordinates that gain `periods[axis]` with each period.
    pub(super) fn fill_ghosts_shifted(
        &mut self,
        rule: Extrapolation,
        periods: Option<&[[f64; D]; D]>,
    ) {
        for axis in 0..D {
            if self.layout.periodic[axis] {
                self.wrap_axis(axis, periods.map(|periods| periods[axis]));
            } else {
                self.fill_axis(axis, |data, ghost, inward, _, _| {
                    rule.beyond(|k| data[ghost.wrapping_add_signed((k + 1) * inward)])
                });
            }
        }
    }

    fn wrap_axis(&mut self, axis: usize, period: Option<[f64; D]>) {
        let count = self.layout.nodes[axis] as isize;
        self.fill_axis(axis, |data, ghost, inward, side, component| {
            let gain = period.map_or(0.0, |period| side.outward() as f64 * period[component]);
            data[ghost.wrapping_add_signed(count * inward)] + gain
        });
    }

    /// Sets the ghosts across `axis` to `value(data, ghost, inward step, side, component)`.
    #[inline(always)]
    fn fill_axis(&mut self, axis: usize, value: impl Fn(&[f64], usize, isize, Side, usize) -> f64) {
        let (layout, components, step) = (self.layout, self.components(), self.view().step[axis]);
        let data = self.data_mut();
        for side in [false, true].map(|high| Side { axis, high }) {
            let inward = -side.outward() * step as isize;
            for line in 1..=GHOSTS as isize {
                let mut first = [-(GHOSTS as isize); D];
                let mut counts = layout.nodes.map(|count| count + 2 * GHOSTS);
                first[axis] =
                    if side.high { layout.nodes[axis] as isize - 1 + line } else { -line };
                counts[axis] = 1;
                layout.block(first, counts).for_each(|node| {
                    for component in 0..components {
                        let ghost =
                            (node.row * components + component) * layout.width() + node.column;
                        data[ghost] = value(data, ghost, inward, side, component);
                    }
                });
            }
        }
    }
}

/// A field as a slice and its strides.
#[derive(Clone, Copy)]
pub(crate) struct View<'a, const D: usize> {
    data: &'a [f64],
    width: usize,
    row_length: usize,
    step: [usize; D],
}

impl<'a, const D: usize> View<'a, D> {
    /// One component around a node.
    #[inline(always)]
    pub fn around<T: Real>(&self, node: Node, component: usize) -> Stencil<'a, T, D> {
        let centre = node.row * self.row_length + component * self.width + node.column;
        Stencil::new(self.data, centre, self.step)
    }

    #[inline(always)]
    pub fn get<T: Real>(&self, node: Node, component: usize) -> T {
        self.around(node, component).value()
    }

    /// The first `D` components.
    #[inline(always)]
    pub fn vector<T: Real>(&self, node: Node) -> [T; D] {
        vector(
            #[inline(always)]
            |k| self.get(node, k),
        )
    }
}
