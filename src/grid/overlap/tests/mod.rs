mod marched;
mod moving;
mod refusals;
mod scene;

use std::f64::consts::{PI, TAU};

use super::{Fringe, Status};
use crate::grid::Side;
use crate::grid::tensor::norm;
use scene::{OPEN, Point, Scene, Star, WALL, WRAP, polar};

const PURPOSES: [Fringe; 3] = [Fringe::Single, Fringe::Sliding, Fringe::Double];

fn smooth([x, y]: Point) -> f64 {
    (2.0 * x + 0.3).sin() * (1.5 * y).cos()
}

#[test]
fn a_single_grid_is_all_interior() {
    let scene = Scene::square(0.25, WALL);
    let overlap = scene.checked(Fringe::Sliding);
    assert!(overlap.is_trivial() && !overlap.needs_recut());
    assert_eq!(overlap.used(), 81);
    assert!((scene.integral(&overlap, |_| 1.0) - 4.0).abs() < 1e-12);
}

/// The strips reach into each other, into the other bodies and through the walls.
#[test]
fn random_bodies_in_a_box_connect() {
    let mut random = fastrand::Rng::with_seed(1);
    for trial in 0..30 {
        let places = [[-0.42, -0.45], [0.42, -0.4], [0.0, 0.36]];
        let stars = places.map(|place| Star::random(&mut random, place, 0.24));
        let mut scene = Scene::square([0.025, 0.04][trial % 2], WALL);
        for star in stars {
            let (thickness, h) = (0.25 + 0.2 * random.f64(), 0.016 + 0.02 * random.f64());
            scene = scene.strip("star", star, thickness, h);
        }
        let overlap = scene.checked(PURPOSES[trial % 3]);
        for (grid, node) in scene.nodes().filter(|&(g, n)| overlap.status(g, n) != Status::Hole) {
            let point = scene.grids[grid].x.vector(node);
            assert!(stars.iter().all(|star| star.height(point) > -1e-3));
            assert!(point.iter().all(|x| x.abs() < 1.0 + 1e-3));
        }
        let area = 4.0 - stars.iter().map(Star::area).sum::<f64>();
        assert!((scene.integral(&overlap, |_| 1.0) - area).abs() < 2e-3);
    }
}

#[test]
fn random_solids_with_a_clamped_hole_connect() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..20 {
        let outline = Star::random(&mut random, [0.0; 2], 0.8);
        let hole = Star::disk(polar([0.0; 2], 0.3 * random.f64(), TAU * random.f64()), 0.1);
        let scene = Scene::square(0.04, OPEN)
            .strip("outline", outline, -0.25, 0.04)
            .strip("hole", hole, 0.2, 0.03);
        let overlap = scene.checked(Fringe::Double);
        assert!((scene.integral(&overlap, |_| 1.0) - outline.area() + hole.area()).abs() < 3e-3);
    }
}

#[test]
fn cells_may_differ_threefold() {
    for (background, strip) in [(0.06, 0.02), (0.02, 0.06)] {
        for fringe_kind in PURPOSES {
            let disk = Star::disk([0.03, 0.01], 0.3);
            Scene::square(background, WALL).strip("disk", disk, 0.35, strip).checked(fringe_kind);
        }
    }
}

#[test]
fn interpolation_is_third_order_and_quadrature_second() {
    for h in [0.04, 0.02, 0.01, 0.005] {
        let scene = Scene::square(h, OPEN).strip("rim", Star::disk([0.0; 2], 0.9), -0.24, h);
        let overlap = scene.checked(Fringe::Double);
        let (exact, mut fields) = (scene.fields(smooth), scene.fields(smooth));
        overlap.set_holes(&mut fields, f64::NAN);
        overlap.fill(&mut fields);
        let misses = overlap
            .receivers()
            .iter()
            .map(|r| (fields[r.grid].get(r.node, 0) - exact[r.grid].get(r.node, 0)).abs());
        let moment = scene.integral(&overlap, |[x, y]| 1.0 + x + y * y);
        let exact_moment = PI * (0.81 + 0.25 * 0.81 * 0.81);
        assert!(misses.reduce(crate::grid::samples::larger).unwrap() < 2.0 * h.powi(3), "{h}");
        assert!((moment - exact_moment).abs() < 0.3 * h * h, "{h}");
    }
}

#[test]
fn the_overlap_is_small() {
    let scene = Scene::square(0.02, WALL).strip("disk", Star::disk([0.0; 2], 0.2), 0.4, 0.02);
    let overlap = scene.checked(Fringe::Single);
    for node in scene.grids[0].layout.all().filter(|&n| overlap.status(0, n) != Status::Hole) {
        assert!(norm(scene.grids[0].x.vector(node)) > 0.6 - 4.0 * 0.02);
    }
    assert!(!overlap.statuses(1).contains(&Status::Hole));
}

/// A strip around a ring of radius ½ that has a gap, with round ends.
fn split_ring(scene: Scene, half_width: f64, gap: f64, thickness: f64, cells: [usize; 2]) -> Scene {
    let end = ((0.5 * gap + half_width) / 0.5).asin();
    scene.with("split ring", cells, [WRAP, WRAP, WALL, OPEN], move |[s, r]| {
        let (offset, arc) = (half_width + thickness * r, TAU - 2.0 * end);
        let cap = PI * half_width;
        let length = s.fract() * (arc + 2.0 * cap);
        // Along the outside, round one end, back along the inside and round the other.
        let turn = ((length - 0.5 * arc) / cap).clamp(0.0, 1.0)
            + ((length - arc - cap) / cap).clamp(0.0, 1.0);
        let angle = end + arc - (2.0 * (length - turn * cap) - arc).abs();
        polar(polar([0.0; 2], 0.5, angle), offset, angle + PI * turn)
    })
}

#[test]
fn a_strip_is_its_own_donor_across_a_gap() {
    let scene = split_ring(Scene::square(0.04, WALL), 0.15, 0.14, 0.18, [300, 12]);
    let overlap = scene.checked(Fringe::Single);
    assert!(overlap.receivers().iter().any(|r| r.grid == 1 && r.donor.grid == 1));
    let arc = 0.5 * (TAU - 2.0 * (0.22_f64 / 0.5).asin());
    let area = 4.0 - 0.3 * arc - PI * 0.15 * 0.15;
    assert!((scene.integral(&overlap, |_| 1.0) - area).abs() < 1e-3);
}

#[test]
fn the_strips_of_a_thin_ring_need_no_background() {
    let [inner, outer] = [0.7, 0.85].map(|radius| Star::disk([0.0; 2], radius));
    let scene = Scene::square(0.05, OPEN)
        .strip("outer", outer, -0.2, 0.03)
        .strip("inner", inner, 0.2, 0.03);
    let overlap = scene.checked(Fringe::Double);
    assert!(overlap.statuses(0).iter().all(|&status| status == Status::Hole));
    assert!((scene.integral(&overlap, |_| 1.0) - outer.area() + inner.area()).abs() < 1e-3);
}

/// A strip that rises from y = 0, over a background that begins below it.
fn piston(ends: super::SideRole) -> Scene {
    Scene::default()
        .rectangle("column", [[0.0, -0.5], [1.0, 1.0]], 0.05, [ends, ends, OPEN, WALL])
        .rectangle("face", [[0.0, 0.0], [1.0, 0.36]], 0.04, [ends, ends, WALL, OPEN])
}

#[test]
fn a_wall_that_two_grids_share_counts_once() {
    let scene = piston(WALL);
    let overlap = scene.checked(Fringe::Single);
    let left = Side { axis: 0, high: false };
    let length: f64 = (0..2).flat_map(|grid| overlap.side_weights(&scene.grids, grid, left)).sum();
    assert!((length - 1.0).abs() < 1e-12, "{length}");
    assert!((scene.integral(&overlap, |_| 1.0) - 1.0).abs() < 1e-10);
}

#[test]
fn probes_read_only_used_nodes() {
    let (mut random, disk) = (fastrand::Rng::with_seed(3), Star::disk([0.1, 0.0], 0.3));
    let scene = Scene::square(0.04, WALL).strip("disk", disk, 0.2, 0.04);
    let overlap = scene.checked(Fringe::Single);
    let mut fields = scene.fields(smooth);
    overlap.set_holes(&mut fields, f64::NAN);
    fields.iter_mut().for_each(|field| field.wrap());
    for trial in 0..2000 {
        let point = match trial % 4 {
            0 => polar(disk.centre, disk.radius, TAU * random.f64()),
            _ => [(); 2].map(|()| 2.0 * random.f64() - 1.0),
        };
        match overlap.locate(&scene.grids, point) {
            Some(donor) => {
                assert!(disk.height(point) > -1e-3);
                assert!((donor.value(&fields[donor.grid], 0) - smooth(point)).abs() < 1e-4);
            }
            None => assert!(disk.height(point) < -1e-9, "{point:?}"),
        }
    }
}
