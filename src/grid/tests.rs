use std::f64::consts::PI;
use std::sync::Arc;

use super::samples::{larger, order, ring, wavy};
use super::tensor::{dot, minus, norm, vector};
use super::*;

#[derive(Clone, Copy)]
struct Laplacian<'a, const D: usize> {
    metrics: View<'a, D>,
    u: View<'a, D>,
}

impl<const D: usize> Laplacian<'_, D> {
    #[inline(always)]
    fn at<T: Real>(&self, node: Node) -> T {
        let u = self.u.around(node, 0);
        Metric::load(self.metrics, node).laplacian(u.firsts(), u.seconds())
    }
}

impl<const D: usize> Kernel for Laplacian<'_, D> {
    #[inline(always)]
    fn apply<T: Real>(&self, node: Node, out: &mut Row) {
        out.set(node, 0, self.at::<T>(node));
    }
}

/// The largest error in Δ sin(k·x) = −|k|² sin(k·x). The vector path must give the scalar path's bits.
fn laplacian_error<const D: usize>(spec: &GridSpec<D>) -> f64 {
    let grid = Geometry::new(spec).unwrap();
    let k: [f64; D] = vector(|axis| 1.0 + 0.5 * axis as f64);
    let (mut u, mut out) = (Field::new(grid.layout, 1), Field::new(grid.layout, 1));
    grid.evaluate(&mut u, &|x| [dot(k, x).sin()]);
    u.fill_ghosts(Extrapolation::CUBIC);
    let laplacian = Laplacian { metrics: grid.metrics(), u: u.view() };
    sweep(laplacian, &mut out, 0);
    assert!(grid.layout.all().all(|node| out.get(node, 0) == laplacian.at::<f64>(node)));
    grid.layout
        .all()
        .map(|node| (out.get(node, 0) + dot(k, k) * u.get(node, 0)).abs())
        .fold(0.0, larger)
}

#[test]
fn the_laplacian_is_second_order_in_two_and_three_dimensions() {
    let orders = [
        order(laplacian_error(&ring(20, 2.0)), laplacian_error(&ring(40, 2.0))),
        order(
            laplacian_error(&wavy(24, [false; 3], 0.04)),
            laplacian_error(&wavy(48, [false; 3], 0.04)),
        ),
    ];
    println!("orders {orders:?}");
    assert!(orders.iter().all(|&order| order > 1.85), "{orders:?}");
}

#[test]
fn the_trapezoidal_weights_give_a_rings_area_and_circumference() {
    let grid = Geometry::new(&ring(80, 1.0)).unwrap();
    let outside = Side { axis: 1, high: true };
    let area: f64 = grid.layout.all().map(|node| grid.volume_weight(node)).sum();
    let length: f64 = grid.layout.side(outside).map(|node| grid.area_weight(node, outside)).sum();
    assert!(
        (area / (0.75 * PI) - 1.0).abs() < 2e-4 && (length / (2.0 * PI) - 1.0).abs() < 2e-4,
        "{area} {length}"
    );
}

#[test]
fn points_are_found_inside_a_grid_and_only_there() {
    let grid = Geometry::new(&ring(16, 2.0)).unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..500 {
        let point = [2.4 * random.f64() - 1.2, 2.4 * random.f64() - 1.2];
        match grid.locate(point) {
            Some(stencil) => {
                assert!(norm(minus(stencil.vector(&grid.x), point)) < 1e-9);
                assert!((0.499..1.003).contains(&norm(point)));
            }
            None => assert!(!(0.501..0.999).contains(&norm(point)), "{point:?}"),
        }
    }
}

#[test]
fn a_fold_is_reported_with_its_place() {
    let mapping = Arc::new(|[r, s]: [f64; 2]| [r, s * (0.8 - r)]);
    let folded =
        quality(&GridSpec { name: String::new(), mapping, cells: [20, 20], periodic: [false; 2] })
            .folded_at;
    assert!(folded.as_ref().is_some_and(|at| at[0] > 0.79), "{folded:?}");
}

/// Each faulty access here stays inside the field's storage, where no bounds check sees it.
#[cfg(debug_assertions)]
mod row_checks {
    use crate::grid::{Field, Layout, Node};

    /// A field of two components with 8 nodes to a row, and a node in a middle row.
    fn field_and_node(i: isize) -> (Field<2>, Node) {
        let layout = Layout::new([8, 5], [false; 2]);
        (Field::new(layout, 2), layout.node([i, 2]))
    }

    #[test]
    fn a_stencil_may_read_the_outermost_ghosts() {
        let (field, node) = field_and_node(4);
        let stencil = field.view().around::<f64>(node, 1);
        assert_eq!([-6, 5].map(|by| stencil.neighbour(0, by)), [0.0; 2]);
    }

    #[test]
    #[should_panic(expected = "leaves its row")]
    fn a_stencil_may_not_read_before_its_row() {
        let (field, node) = field_and_node(0);
        field.view().around::<f64>(node, 1).neighbour(0, -3);
    }

    #[test]
    #[should_panic(expected = "leaves its row")]
    fn a_stencil_may_not_read_past_its_row() {
        let (field, node) = field_and_node(4);
        field.view().around::<f64>(node, 0).neighbour(0, 6);
    }

    #[test]
    #[should_panic(expected = "leaves its row")]
    fn a_value_may_not_be_set_past_its_row() {
        let (mut field, node) = field_and_node(10);
        field.set(node, 0, 1.0);
    }

    #[test]
    #[should_panic(expected = "leaves its row")]
    fn a_slice_may_not_run_past_its_row() {
        let (field, node) = field_and_node(3);
        field.row(node, 0);
    }

    #[test]
    #[should_panic(expected = "no component 2")]
    fn a_field_refuses_a_missing_component() {
        let (field, node) = field_and_node(0);
        field.get(node, 2);
    }

    #[test]
    #[should_panic(expected = "no component 2")]
    fn a_view_refuses_a_missing_component() {
        let (field, node) = field_and_node(0);
        field.view().around::<f64>(node, 2);
    }
}
