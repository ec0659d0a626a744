//! One component grid in space: its coordinates and the metrics that follow from them.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use super::sweep::{for_each_row, largest, sweep};
use super::tensor::{add_scaled, determinant, dot, inverse, minus, norm, vector};
use super::{
    Extrapolation, Field, GridSpec, Kernel, Layout, Measure, Metric, Node, Partition, Real, Row,
    Side, View,
};

/// Metrics that differ by less than this share differ by rounding alone.
const ROUNDING: f64 = 1e-10;

/// On several ranks it is this rank's block, and what changes it or judges it is collective.
#[derive(Clone)]
pub(crate) struct Geometry<const D: usize> {
    pub layout: Layout<D>,
    /// What it was made from, which gives the undeformed place of any rank's nodes.
    pub spec: GridSpec<D>,
    pub partition: Arc<Partition<D>>,
    /// After a change to the coordinates, call [`Geometry::update`].
    pub x: Field<D>,
    metrics: Field<D>,
    /// Whether all rows have the same metrics, as on a rectangle. Kernels then read only one.
    rows_agree: bool,
    is_orthogonal: bool,
    /// The largest 1/h² along any axis.
    pub inverse_square_spacing: f64,
    /// What the coordinates gain over one period of each axis.
    periods: [[f64; D]; D],
    /// +1 for a right-handed grid and −1 for a left-handed one.
    handedness: f64,
    /// See [`Geometry::whole`].
    gathered: OnceLock<Box<Self>>,
}

impl<const D: usize> Geometry<D> {
    /// The whole grid. Fails with a point where it folds.
    pub fn new(spec: &GridSpec<D>) -> Result<Self, [f64; D]> {
        Self::cut(spec, Partition::uncut(Layout::new(spec.nodes(), spec.periodic)))
    }

    /// This rank's block of the grid.
    pub fn cut(spec: &GridSpec<D>, partition: Partition<D>) -> Result<Self, [f64; D]> {
        let layout = partition.own_block();
        let ranks = layout.ranks;
        let mut x = Field::new(layout, D);
        for node in layout.all() {
            x.set_vector(node, spec.point(layout.index(node).map(|i| i as usize)));
        }
        let origin = (spec.mapping)([0.0; D]);
        let periods = std::array::from_fn(|axis| {
            minus((spec.mapping)(vector(|a| f64::from(a == axis))), origin)
        });
        let metrics = Field::new(layout, Metric::<f64, D>::COMPONENTS);
        let mut geometry = Self {
            layout,
            spec: spec.clone(),
            partition: Arc::new(partition),
            x,
            metrics,
            rows_agree: false,
            is_orthogonal: false,
            inverse_square_spacing: 0.0,
            periods,
            handedness: 1.0,
            gathered: OnceLock::new(),
        };

        // The first update only supplies the metrics from which the majority's handedness follows.
        let _ = geometry.update();
        let right_handed =
            layout.all().filter(|&node| determinant(geometry.metric(node).grad_r) > 0.0).count();
        let majority = ranks.sum(2.0 * right_handed as f64 - layout.count() as f64);
        geometry.handedness = if majority >= 0.0 { 1.0 } else { -1.0 };
        geometry.update()?;
        geometry.rows_agree = ranks.all(geometry.all_rows_agree());
        let is_square = |metric: Metric<f64, D>| {
            let cosine = |a, b| metric.product(a, b) * metric.spacing(a) * metric.spacing(b);
            (0..D).all(|a| (0..a).all(|b| cosine(a, b).abs() < ROUNDING))
        };
        geometry.is_orthogonal =
            ranks.all(layout.all().all(|node| is_square(geometry.metric(node))));
        geometry.fold().map_or(Ok(geometry), Err)
    }

    /// Recomputes the ghost coordinates and the metrics. Fails with a point where the grid folds.
    pub fn update(&mut self) -> Result<(), [f64; D]> {
        (self.rows_agree, self.is_orthogonal) = (false, false);
        self.gathered.take();
        self.x.fill_ghosts_shifted(Extrapolation::CUBIC, Some(&self.periods));
        sweep(MetricKernel { x: self.x.view() }, &mut self.metrics, 0);
        let extremes = Extremes { metrics: self.metrics.view(), handedness: self.handedness };
        let [inversion, inverse_square_spacing] =
            self.layout.ranks.maxima(largest(extremes, &self.layout));
        self.inverse_square_spacing = inverse_square_spacing;
        if inversion < 0.0 && inverse_square_spacing.is_finite() {
            return Ok(());
        }
        self.fold().map_or(Ok(()), Err)
    }

    /// The coordinates on a [window](Layout::window), without metrics. Every rank calls it, with its
    /// own window. On one rank it is the whole grid.
    pub fn window(&self, window: Layout<D>) -> Cow<'_, Self> {
        if !self.layout.ranks.are_several() {
            return Cow::Borrowed(self);
        }
        Cow::Owned(Self {
            layout: window,
            spec: self.spec.clone(),
            partition: self.partition.clone(),
            x: self.x.window(window),
            metrics: Field::new(window, 0),
            gathered: OnceLock::new(),
            ..*self
        })
    }

    /// The window of a whole side, whose ghosts are the two lines beside it.
    pub fn skin(&self, side: Side) -> Cow<'_, Self> {
        let (mut first, mut nodes) = ([0; D], self.layout.whole);
        (first[side.axis], nodes[side.axis]) = (self.layout.line_of(side), 1);
        self.window(self.layout.window(first, nodes))
    }

    /// The window of a whole grid in the plane, which is no larger than a surface in space. It is
    /// kept until the grid moves, and the first call after that is collective.
    pub fn whole(&self) -> &Self {
        if !self.layout.ranks.are_several() {
            return self;
        }
        self.gathered
            .get_or_init(|| Box::new(self.window(self.layout.of_whole_grid()).into_owned()))
    }

    /// Where the node or the ghost with this index lies.
    #[inline]
    pub fn point(&self, index: [isize; D]) -> [f64; D] {
        self.x.vector(self.layout.node(index))
    }

    /// What the coordinates gain over one period of an axis.
    pub fn period(&self, axis: usize) -> [f64; D] {
        self.periods[axis]
    }

    fn all_rows_agree(&self) -> bool {
        let (own, first) = (self.metrics.view(), self.metrics.first_row_view());
        self.layout.all().all(|node| {
            let [own, first] = [own, first].map(|view| Metric::<f64, D>::load(view, node));
            (0..D).all(|a| {
                let bend = (own.laplacian_r[a] - first.laplacian_r[a]).abs() / own.product(a, a);
                norm(minus(own.grad_r[a], first.grad_r[a])) * own.spacing(a) + bend < ROUNDING
            })
        })
    }

    /// Whether the grid has not moved, and its lines meet at right angles.
    pub fn is_orthogonal(&self) -> bool {
        self.is_orthogonal
    }

    /// Whether each axis runs along its own coordinate, however it is stretched.
    pub fn is_cartesian(&self) -> bool {
        let is_aligned = |Metric { grad_r, .. }: Metric<f64, D>| {
            let is_small = |a: usize, k: usize| grad_r[a][k].abs() < ROUNDING * grad_r[a][a].abs();
            (0..D).all(|a| (0..D).all(|k| k == a || is_small(a, k)))
        };
        self.layout.ranks.all(self.layout.all().all(|node| is_aligned(self.metric(node))))
    }

    /// The metrics of every node, for [`Metric::load`].
    #[inline]
    pub fn metrics(&self) -> View<'_, D> {
        if self.rows_agree { self.metrics.first_row_view() } else { self.metrics.view() }
    }

    /// Gives the ghosts metrics too, until the next update.
    pub fn extrapolate_metrics(&mut self) {
        self.metrics.fill_ghosts(Extrapolation::QUADRATIC);
    }

    /// The first node whose cell is inside out, flat or not finite.
    fn fold(&self) -> Option<[f64; D]> {
        let sound = |node| {
            let orientation = self.handedness * determinant(self.metric(node).grad_r);
            orientation > 0.0 && orientation.is_finite()
        };
        let own = self.layout.all().find(|&node| !sound(node));
        self.layout.ranks.first(own.map(|node| self.x.vector(node)))
    }

    #[inline]
    pub fn metric(&self, node: Node) -> Metric<f64, D> {
        Metric::load(self.metrics(), node)
    }

    /// Sets `out` to a function of position at every node.
    pub fn evaluate<const N: usize>(
        &self,
        out: &mut Field<D>,
        function: &(dyn Fn([f64; D]) -> [f64; N] + Sync),
    ) {
        for_each_row(out, 0, &|row, columns, mut out| {
            for node in columns.map(|column| Node { row, column }) {
                function(self.x.vector(node))
                    .into_iter()
                    .zip(0..)
                    .for_each(|(value, k)| out.set(node, k, value));
            }
        });
    }

    /// The periodic axes that return to their start, as an annulus does.
    pub fn closed_axes(&self) -> [bool; D] {
        let negligible = |period| dot(period, period) * self.inverse_square_spacing < 1e-6;
        std::array::from_fn(|axis| self.layout.periodic[axis] && negligible(self.periods[axis]))
    }

    /// The distance between two points, or between their nearest periodic images.
    pub fn separation(&self, a: [f64; D], b: [f64; D]) -> f64 {
        let offset = minus(a, b);
        let periods =
            (0..D).filter(|&axis| self.layout.periodic[axis]).map(|axis| self.periods[axis]);
        let images = periods
            .flat_map(|period| [-1.0, 1.0].map(|sign| norm(add_scaled(offset, sign, period))));
        images.fold(norm(offset), f64::min)
    }

    /// The metric of the node's own cell, which a side cuts in half.
    pub fn cell_metric(&self, node: Node) -> Metric<f64, D> {
        let ends = self.layout.ends(self.layout.index(node));
        if ends == [0; D] {
            return self.metric(node);
        }
        let jacobian = std::array::from_fn(|k| self.x.view().around(node, k).cell_firsts(ends));
        Metric { grad_r: inverse(jacobian), ..self.metric(node) }
    }

    /// The node's weight in the trapezoidal rule over the grid. In a plane, these add up to the
    /// area of the cells exactly.
    pub fn volume_weight(&self, node: Node) -> f64 {
        self.cell_share(node) * self.cell_metric(node).volume()
    }

    /// The node's weight in the trapezoidal rule over a side.
    pub fn area_weight(&self, node: Node, side: Side) -> f64 {
        let metric = self.metric(node);
        2.0 * self.cell_share(node) * metric.volume() * norm(metric.grad_r[side.axis])
    }

    /// The share of a whole cell that a node has.
    fn cell_share(&self, node: Node) -> f64 {
        self.layout
            .ends(self.layout.index(node))
            .map(|end| if end == 0 { 1.0 } else { 0.5 })
            .iter()
            .product()
    }

    /// The largest relative change of a cell's edges since the coordinates were `earlier`.
    pub fn distortion_since(&self, earlier: &Field<D>) -> f64 {
        let distortion = Distortion { metrics: self.metrics.view(), earlier: earlier.view() };
        self.layout.ranks.max(largest(distortion, &self.layout)[0])
    }
}

#[derive(Clone, Copy)]
struct MetricKernel<'a, const D: usize> {
    x: View<'a, D>,
}

impl<const D: usize> Kernel for MetricKernel<'_, D> {
    #[inline(always)]
    fn apply<T: Real>(&self, node: Node, out: &mut Row) {
        Metric::<T, D>::from_coordinates(self.x, node).store(node, out);
    }
}

/// The Jacobian, signed to be negative on a sound grid, and the largest 1/h².
#[derive(Clone, Copy)]
struct Extremes<'a, const D: usize> {
    metrics: View<'a, D>,
    handedness: f64,
}

impl<const D: usize> Measure<2> for Extremes<'_, D> {
    #[inline(always)]
    fn at<T: Real>(&self, node: Node) -> [T; 2] {
        let metric = Metric::<T, D>::load(self.metrics, node);
        let mut finest = T::ZERO;
        for a in 0..D {
            finest = finest.larger(metric.product(a, a));
        }
        [determinant(metric.grad_r) * -self.handedness, finest]
    }
}

/// The largest entry of ∂r/∂r_earlier − I, with the shear entries scaled to angles.
#[derive(Clone, Copy)]
struct Distortion<'a, const D: usize> {
    metrics: View<'a, D>,
    earlier: View<'a, D>,
}

impl<const D: usize> Measure<1> for Distortion<'_, D> {
    #[inline(always)]
    fn at<T: Real>(&self, node: Node) -> [T; 1] {
        let metric = Metric::<T, D>::load(self.metrics, node);
        let mut worst = T::ZERO;
        for b in 0..D {
            let edge = vector(
                #[inline(always)]
                |k| self.earlier.around::<T>(node, k).first(b),
            );
            for a in 0..D {
                let change = dot(metric.grad_r[a], edge) - T::splat(f64::from(a == b));
                worst = worst.larger(change * change * metric.product(b, b) / metric.product(a, a));
            }
        }
        [worst.sqrt()]
    }
}
