use super::scene::{Point, Scene, Star, WALL, WRAP};
use super::{Fringe, PI, Status, piston};
use crate::grid::overlap::error::OverlapFault;
use crate::grid::overlap::{Overlap, interpolate};

/// Moves the last grid, carrying a field whose holes are NaN. Gives the number of recuts.
fn carry(
    scene: &mut Scene,
    steps: usize,
    by: impl Fn(usize, Point) -> Point,
    area: impl Fn(usize) -> f64,
) -> usize {
    let wave = |[x, y]: Point| 0.1 * (2.0 * PI * x).sin() + y;
    let (mut overlap, mut recuts) = (scene.checked(Fringe::Sliding), 0);
    for step in 0..steps {
        scene.displace(scene.grids.len() - 1, |point| by(step, point));
        overlap.follow(&scene.grids).unwrap();
        scene.check(&overlap, 1.3);
        if !overlap.needs_recut() {
            continue;
        }
        let (old, exact, mut fields) = (overlap.clone(), scene.fields(wave), scene.fields(wave));
        overlap.set_holes(&mut fields, f64::NAN);
        overlap.recut(&scene.grids).unwrap();
        fields.iter_mut().for_each(|field| field.wrap());
        interpolate(overlap.exposed(), &mut fields);
        recuts += 1;
        scene.check(&overlap, 1.03);
        for (grid, node) in scene.nodes() {
            let (was, is) = (old.status(grid, node), overlap.status(grid, node));
            let miss = (fields[grid].get(node, 0) - exact[grid].get(node, 0)).abs();
            assert!(is == Status::Hole || miss < 5e-4, "{miss}");
            let is_promoted = is == Status::Interior && was != is;
            assert!(!is_promoted || overlap.promoted().contains(&(grid, node)));
        }
        assert!((scene.integral(&overlap, |_| 1.0) - area(step)).abs() < 2e-3);
    }
    recuts
}

fn disk_in_square(side: super::super::SideRole) -> (Scene, f64) {
    let disk = Star::disk([-0.4, -0.2], 0.2);
    (Scene::square(0.04, side).strip("disk", disk, 0.24, 0.04), 4.0 - disk.area())
}

#[test]
fn a_disk_carried_twenty_cells_needs_few_recuts() {
    let (mut scene, area) = disk_in_square(WALL);
    let recuts = carry(&mut scene, 100, |_, _| [0.007, 0.004], |_| area);
    assert!((5..=20).contains(&recuts), "{recuts}");
}

#[test]
fn a_disk_may_move_a_cell_a_step_and_through_periodic_sides() {
    let (mut scene, area) = disk_in_square(WRAP);
    scene.displace(1, |_| [0.0, 0.2]);
    assert!(carry(&mut scene, 70, |_, _| [0.04, 0.0], |_| area) > 0);
}

#[test]
fn a_disk_that_shakes_or_spins_needs_no_recut() {
    let (mut scene, area) = disk_in_square(WALL);
    assert_eq!(
        carry(&mut scene, 40, |step, _| [0.006 * (0.3 * step as f64).cos(), 0.0], |_| area),
        0
    );
    let (mut scene, area) = disk_in_square(WALL);
    let (sine, cosine) = 0.03_f64.sin_cos();
    let turn = |[x, y]: Point| [(cosine - 1.0) * x - sine * y, sine * x + (cosine - 1.0) * y];
    assert_eq!(carry(&mut scene, 40, |_, [x, y]| turn([x + 0.4, y + 0.2]), |_| area), 0);
}

#[test]
fn a_piston_slides_over_its_background() {
    for (ends, sideways) in [(WRAP, 0.03), (WALL, 0.0)] {
        for speed in [0.008, -0.008] {
            let by = |_, _| [sideways, speed];
            assert!(carry(&mut piston(ends), 40, by, |step| 1.0 - speed * (step + 1) as f64) > 0);
        }
    }
}

#[test]
fn a_saved_topology_goes_on_bit_for_bit() {
    let (mut scene, _) = disk_in_square(WALL);
    let (mut overlap, mut resumed) =
        (scene.checked(Fringe::Sliding), scene.checked(Fringe::Sliding));
    let advance = |overlap: &mut Overlap<2>, scene: &Scene| {
        overlap.follow(&scene.grids).unwrap();
        if overlap.needs_recut() {
            overlap.recut(&scene.grids).unwrap();
        }
    };
    for step in 0..30 {
        scene.displace(1, |_| [0.011, 0.004]);
        advance(&mut overlap, &scene);
        if step == 12 {
            assert!(resumed.restore(&overlap.save()));
        } else if step > 12 {
            advance(&mut resumed, &scene);
            assert_eq!(resumed.connectivity, overlap.connectivity);
        }
    }
    let mut damaged = overlap.save();
    damaged[0].data_mut().fill(7.0);
    assert!(!resumed.restore(&damaged) && !resumed.restore(&damaged[1..]));
    assert_eq!(resumed.connectivity, overlap.connectivity);
}

#[test]
fn a_leap_is_refused() {
    let (mut scene, _) = disk_in_square(WALL);
    let mut overlap = scene.checked(Fringe::Sliding);
    scene.displace(1, |_| [0.3, 0.0]);
    assert_eq!(overlap.follow(&scene.grids).unwrap_err().fault, OverlapFault::DonorLost);
}

#[test]
fn a_body_is_stopped_before_it_meets_a_wall() {
    let (mut scene, _) = disk_in_square(WALL);
    let mut overlap = scene.checked(Fringe::Sliding);
    for step in 1..100 {
        scene.displace(1, |_| [-0.004, 0.0]);
        overlap.follow(&scene.grids).unwrap();
        let before = overlap.clone();
        if let Some(Err(error)) = overlap.needs_recut().then(|| overlap.recut(&scene.grids)) {
            assert!(matches!(error.fault, OverlapFault::NarrowGap { .. }), "{error}");
            assert!(step > 55, "{step}: {error}");
            return assert_eq!(overlap.connectivity, before.connectivity);
        }
    }
    panic!("the disk reached the wall");
}
