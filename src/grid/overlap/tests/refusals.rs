use super::scene::{OPEN, Point, Scene, Star, WALL};
use super::{Fringe, Status, split_ring};
use crate::grid::overlap::error::{OverlapError, OverlapFault};
use crate::grid::tensor::{minus, norm};

fn refusal(scene: &Scene) -> OverlapError {
    let error = scene.connect(Fringe::Single).err().expect("the grids are refused");
    assert!(error.statuses.iter().map(Vec::len).eq(scene.grids.iter().map(|g| g.layout.count())));
    error
}

fn distance(error: &OverlapError, point: Point) -> f64 {
    norm(minus([error.place[0], error.place[1]], point))
}

fn pair(gap: f64) -> Scene {
    let [left, right] = [-1.0, 1.0].map(|sign| Star::disk([sign * (0.25 + 0.5 * gap), 0.0], 0.25));
    Scene::square(0.04, WALL).strip("left", left, 0.2, 0.04).strip("right", right, 0.2, 0.04)
}

#[test]
fn bodies_that_cross() {
    let error = refusal(&pair(-0.02));
    assert_eq!(
        (&*error.grid, &error.fault),
        ("left", &OverlapFault::Contact { other: "right".into() })
    );
    assert!(distance(&error, [0.0; 2]) < 0.1);
    assert!(error.to_string().contains("at (0.01000, 0.00000); move them apart"), "{error}");
}

#[test]
fn bodies_that_touch_or_nearly() {
    for gap in [0.0, 0.01, 0.05] {
        let error = refusal(&pair(gap));
        let (OverlapFault::Contact { other } | OverlapFault::NarrowGap { other }) = &error.fault
        else {
            panic!("{error}")
        };
        assert!(*other != error.grid && distance(&error, [0.0; 2]) < 0.15, "{error}");
    }
    pair(0.12).checked(Fringe::Single);
}

#[test]
fn a_body_across_a_wall_or_inside_another() {
    let disk = |x, radius| Star::disk([x, 0.0], radius);
    let error = refusal(&Scene::square(0.04, WALL).strip("disk", disk(0.9, 0.2), 0.2, 0.04));
    assert_eq!(error.fault, OverlapFault::Contact { other: "square".into() });
    let nested = Scene::square(0.04, WALL).strip("large", disk(0.0, 0.5), 0.2, 0.04).strip(
        "small",
        disk(0.0, 0.1),
        0.2,
        0.04,
    );
    assert_eq!(refusal(&nested).fault, OverlapFault::Contact { other: "large".into() });
}

#[test]
fn a_body_that_closes_on_itself() {
    let error = refusal(&split_ring(Scene::square(0.04, WALL), 0.15, -0.03, 0.18, [300, 12]));
    assert_eq!(error.fault, OverlapFault::Contact { other: "split ring".into() });
    assert!(error.cause().contains("itself") && distance(&error, [0.48, 0.0]) < 0.1, "{error}");
}

#[test]
fn a_strip_thinner_than_the_cells_beneath() {
    // The smaller body cuts no node of the background.
    for radius in [0.3, 0.02] {
        let disk = Star::disk([0.05, 0.05], radius);
        let error = refusal(&Scene::square(0.1, WALL).strip("disk", disk, 0.06, 0.01));
        assert_eq!((&*error.grid, &error.fault), ("disk", &OverlapFault::ThinOverlap));
        assert!(error.statuses[1].contains(&Status::Interior));
    }
}

#[test]
fn a_core_that_falls_short() {
    let scene = Scene::default().rectangle("core", [[-0.4; 2], [0.4; 2]], 0.04, [OPEN; 4]).strip(
        "rim",
        Star::disk([0.0; 2], 0.9),
        -0.2,
        0.04,
    );
    assert_eq!(refusal(&scene).fault, OverlapFault::Orphan);
    assert_eq!(refusal(&Scene::square(0.02, OPEN)).fault, OverlapFault::Orphan);
}
