//! Values at the nodes of one grid, and the filling of their ghost lines.

use std::slice::ChunksExactMut;

use ndarray::{Array1, ArrayViewD, ArrayViewMutD};

use super::layout::{GHOSTS, debug_assert_columns, debug_assert_component};
use super::tensor::{add_scaled, vector};
use super::{Layout, Node, Real, Side, Stencil};

/// Stored as `[row, component, column]`, so that one thread can own whole rows of all components.
#[derive(Clone, Debug)]
pub(crate) struct Field<const D: usize> {
    pub layout: Layout<D>,
    components: usize,
    values: Array1<f64>,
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
        Self {
            layout,
            components,
            values: Array1::zeros(layout.rows * components * layout.width()),
        }
    }

    #[inline(always)]
    pub fn components(&self) -> usize {
        self.components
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

    /// The values with their ghosts, indexed `[(k,) j, i, component]`.
    pub fn array(&self) -> ArrayViewD<'_, f64> {
        let array = self.values.view().into_shape_with_order(self.memory_shape());
        let mut array = array.expect("a field fills its shape");
        array.swap_axes(D - 1, D);
        array
    }

    pub fn array_mut(&mut self) -> ArrayViewMutD<'_, f64> {
        let shape = self.memory_shape();
        let mut array =
            self.values.view_mut().into_shape_with_order(shape).expect("a field fills its shape");
        array.swap_axes(D - 1, D);
        array
    }

    fn memory_shape(&self) -> Vec<usize> {
        let rows = self.layout.nodes[1..].iter().rev().map(|count| count + 2 * GHOSTS);
        rows.chain([self.components, self.layout.width()]).collect()
    }

    /// A borrowed form for inner loops.
    #[inline(always)]
    pub fn view(&self) -> View<'_, D> {
        let (width, row_length) = (self.layout.width(), self.row_length());
        let mut step = self.layout.row_step.map(|rows| rows * row_length);
        step[0] = 1;
        View {
            data: self.data(),
            width,
            row_length,
            step,
            #[cfg(debug_assertions)]
            components: self.components,
        }
    }

    /// A view in which every row is the first, for a field that is the same in all of them.
    #[inline(always)]
    pub(super) fn first_row_view(&self) -> View<'_, D> {
        let first = self.layout.row_step.iter().sum::<usize>() * GHOSTS * self.row_length();
        View { data: &self.data()[first..], row_length: 0, ..self.view() }
    }

    #[inline(always)]
    pub(super) fn row_length(&self) -> usize {
        self.components() * self.layout.width()
    }

    /// With debug assertions on, checks that the component exists and that `count` columns from
    /// `node` on lie within its row, ghosts included.
    #[inline(always)]
    pub(super) fn debug_assert_in_row(&self, node: Node, component: usize, count: usize) {
        debug_assert_component(component, self.components);
        debug_assert_columns(node.column, count, self.layout.width());
    }

    #[inline(always)]
    pub fn offset(&self, node: Node, component: usize) -> usize {
        self.debug_assert_in_row(node, component, 1);
        node.row * self.row_length() + component * self.layout.width() + node.column
    }

    #[inline(always)]
    pub fn get(&self, node: Node, component: usize) -> f64 {
        self.data()[self.offset(node, component)]
    }

    #[inline(always)]
    pub fn set(&mut self, node: Node, component: usize, value: f64) {
        let offset = self.offset(node, component);
        self.data_mut()[offset] = value;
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
        self.debug_assert_in_row(start, component, self.layout.nodes[0]);
        &self.data()[self.offset(start, component)..][..self.layout.nodes[0]]
    }

    /// The first node, ghosts aside, with a component that `is_wanted`.
    pub fn find(&self, is_wanted: impl Fn(Node, f64) -> bool) -> Option<Node> {
        self.layout
            .all()
            .find(|&node| (0..self.components()).any(|k| is_wanted(node, self.get(node, k))))
    }

    /// Fills the ghosts of periodic axes, and the halos. It is collective.
    pub fn wrap(&mut self) {
        self.wrap_during(|_| ());
    }

    /// The same, and runs `work` while the halos travel. What it computes from them must be done again.
    #[inline]
    pub fn wrap_during(&mut self, work: impl FnOnce(&Self)) {
        for axis in 0..D {
            if self.wraps_within(axis) {
                self.wrap_axis(axis);
            }
        }
        if self.layout.ranks.are_several() { self.exchange_halos(work) } else { work(self) }
    }

    /// Whether an axis is periodic, and the block has all of it.
    #[inline]
    fn wraps_within(&self, axis: usize) -> bool {
        let layout = &self.layout;
        layout.periodic[axis] && layout.nodes[axis] == layout.whole[axis] && !layout.is_empty()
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
        let (layout, period) = (self.layout, |axis: usize| periods.map(|periods| periods[axis]));
        for axis in (0..D).filter(|_| !layout.is_empty()) {
            if !layout.periodic[axis] {
                self.extrapolate_axis(axis, rule);
            } else if self.wraps_within(axis) {
                self.wrap_axis(axis);
                period(axis).into_iter().for_each(|period| self.shift_ghosts(axis, period));
            }
        }
        if layout.ranks.are_several() {
            self.exchange_halos(|_| ());
            for axis in (0..D).filter(|&axis| layout.nodes[axis] < layout.whole[axis]) {
                let period = period(axis).filter(|_| layout.periodic[axis]);
                period.into_iter().for_each(|period| self.shift_ghosts(axis, period));
            }
        }
    }

    /// The data as stacks of lines across `axis`, ghosts included, and the length of a line.
    fn stacks(&mut self, axis: usize) -> (ChunksExactMut<'_, f64>, usize) {
        let (line, lines) = (self.view().step[axis], self.layout.nodes[axis] + 2 * GHOSTS);
        (self.data_mut().chunks_exact_mut(lines * line), line)
    }

    fn wrap_axis(&mut self, axis: usize) {
        let (stacks, line) = self.stacks(axis);
        for stack in stacks {
            let (ghosts, period) = (GHOSTS * line, stack.len() - 2 * GHOSTS * line);
            if axis > 0 {
                stack.copy_within(period..period + ghosts, 0);
                stack.copy_within(ghosts..2 * ghosts, ghosts + period);
                continue;
            }
            for i in 0..GHOSTS {
                stack[i] = stack[i + period];
                stack[GHOSTS + period + i] = stack[GHOSTS + i];
            }
        }
    }

    fn extrapolate_axis(&mut self, axis: usize, rule: Extrapolation) {
        // At a cut these values give way to the halo.
        let (stacks, line) = self.stacks(axis);
        for stack in stacks {
            for low in (0..GHOSTS * line).rev() {
                let high = stack.len() - 1 - low;
                stack[low] = rule.beyond(|k| stack[low + (k as usize + 1) * line]);
                stack[high] = rule.beyond(|k| stack[high - (k as usize + 1) * line]);
            }
        }
    }

    fn shift_ghosts(&mut self, axis: usize, period: [f64; D]) {
        let layout = self.layout;
        let mut counts = layout.nodes.map(|count| count + 2 * GHOSTS);
        counts[axis] = GHOSTS;
        for side in [false, true].map(|high| Side { axis, high }) {
            if !layout.reaches(side) {
                continue;
            }
            let (mut first, sign) =
                (layout.first.map(|line| line - GHOSTS as isize), side.outward() as f64);
            first[axis] = if side.high { layout.whole[axis] as isize } else { first[axis] };
            layout.block(first, counts).for_each(|node| {
                self.set_vector(node, add_scaled(self.vector(node), sign, period))
            });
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
    #[cfg(debug_assertions)]
    components: usize,
}

impl<'a, const D: usize> View<'a, D> {
    /// One component around a node.
    #[inline(always)]
    pub fn around<T: Real>(&self, node: Node, component: usize) -> Stencil<'a, T, D> {
        #[cfg(debug_assertions)]
        debug_assert_component(component, self.components);
        debug_assert_columns(node.column, T::WIDTH, self.width);
        let centre = node.row * self.row_length + component * self.width + node.column;
        Stencil::new(self.data, centre, self.step, node.column, self.width)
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
