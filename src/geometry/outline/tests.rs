use std::f64::consts::{PI, TAU};

use super::*;
use crate::geometry::plane::{Point, turn};
use crate::grid::quality;
use crate::grid::samples::larger;
use crate::grid::tensor::{minus, norm};

const ELL: [Point; 6] = [[0.0, 0.0], [2.0, 0.0], [2.0, 1.0], [1.0, 1.0], [1.0, 2.0], [0.0, 2.0]];

fn layering(spacing: f64) -> Layering {
    Layering {
        wall_spacing: spacing,
        outer_spacing: spacing,
        overlap: 5.0,
        thickness: None,
        layers: None,
    }
}

fn wall(outline: &Outline, spacing: f64) -> Wall {
    Wall::new(outline, outline.cells(spacing) as usize)
}

#[test]
fn an_ellipse_has_ramanujans_length_and_even_points() {
    let outline = Outline::ellipse([2.0, 1.0]);
    let h = 1.0_f64 / 9.0;
    let length = 3.0 * PI * (1.0 + 3.0 * h / (10.0 + (4.0 - 3.0 * h).sqrt()));
    assert!((outline.length / length - 1.0).abs() < 1e-6);
    for [a, b] in contact::edges(&outline.points(1000)) {
        assert!((a[0].hypot(2.0 * a[1]) - 2.0).abs() < 1e-12);
        assert!((norm(minus(b, a)) * 1000.0 / length - 1.0).abs() < 1e-4);
    }
}

#[test]
fn a_spline_converges_at_fourth_order() {
    let error = |count: u32| {
        let angle = |k| TAU * f64::from(k) / f64::from(count);
        let uneven = (0..count).map(angle).map(|a| a + 0.3 * a.sin());
        let outline = Outline::spline(&uneven.map(|a| [a.cos(), a.sin()]).collect::<Vec<_>>());
        outline.unwrap().points(777).iter().map(|&x| (norm(x) - 1.0).abs()).fold(0.0, larger)
    };
    assert!(error(16) < 3e-4 && error(32) < error(16) / 15.0, "{} {}", error(16), error(32));
}

#[test]
fn the_order_of_the_points_and_a_repeated_one_change_nothing() {
    let reversed: Vec<_> = ELL.into_iter().rev().collect();
    let makers = [Outline::spline, |points: &[Point]| Outline::polygon(points, Some(0.2))];
    for make in makers {
        let expected = make(&ELL).unwrap().points(50);
        for points in
            [reversed.clone(), [&ELL, &ELL[..1]].concat(), [&ELL[3..], &ELL[..4]].concat()]
        {
            assert_eq!(make(&points).unwrap().points(50), expected);
        }
    }
}

#[test]
fn a_rounded_polygon_keeps_its_edges_and_bends_gradually() {
    let outline = Outline::polygon(&ELL, Some(0.2)).unwrap();
    assert!((outline.length / (8.0 - 6.0 * 0.2 * (2.0 - PI / 2.0)) - 1.0).abs() < 0.01);
    let points = outline.points(2000);
    let mut middle = points.iter().filter(|x| (x[0] - 1.0).abs() < 0.3 && x[1] < 0.5);
    assert!(middle.all(|x| x[1].abs() < 1e-8));
    let bend = |k: usize| turn(&points, k % 2000) * 2000.0 / outline.length * 0.2;
    assert!((0..2000).all(|k| bend(k).abs() < 1.05 && (bend(k + 1) - bend(k)).abs() < 0.05));
}

#[test]
fn flawed_points_are_refused_with_the_place() {
    let bow = Outline::spline(&[[0.0, 0.0], [2.0, 2.0], [2.0, 0.0], [0.0, 2.0]]);
    assert!(matches!(bow, Err(Flaw::Crossing { place: [1.0, 1.0], .. })));
    for flat in [&[][..], &[[1.0, 1.0]; 4], &[[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]]] {
        assert_eq!(Outline::spline(flat).err(), Some(Flaw::NoArea));
    }
    let Err(Flaw::Rounding { most, .. }) = Outline::polygon(&ELL, Some(0.6)) else { panic!() };
    assert!((most - 0.5).abs() < 1e-12);
}

#[test]
fn strips_leave_the_wall_at_right_angles_and_grow_smoother_with_refinement() {
    let outline = Outline::polygon(&ELL, Some(0.2)).unwrap();
    for facing in [Facing::Inward, Facing::Outward] {
        let measures = |spacing: f64| {
            let layering = Layering { thickness: Some(0.2), ..layering(spacing) };
            let strip = wall(&outline, spacing).strip("", facing, layering, &[]).ok().unwrap();
            let skew = (1..strip.cells[0]).map(|i| {
                let tangent = minus(strip.point([i + 1, 0]), strip.point([i - 1, 0]));
                let normal = minus(strip.point([i, 1]), strip.point([i, 0]));
                (crate::grid::tensor::dot(tangent, normal) / norm(tangent) / norm(normal)).abs()
            });
            [quality(&strip).max_stretch - 1.0, skew.fold(0.0, larger)]
        };
        let (coarse, fine) = (measures(0.02), measures(0.01));
        assert!(fine[0] < 0.6 * coarse[0] && fine[1] < 0.01, "{facing:?}: {coarse:?} {fine:?}");
    }
}

#[test]
fn a_strip_gives_way_to_a_wall_and_to_itself() {
    let layers = |outline: &Outline, facing, other: &[contact::Segment]| {
        let strip = wall(outline, 0.02).strip("", facing, layering(0.02), other);
        strip.map(|strip| strip.cells[1]).map_err(|fold| fold.cause)
    };
    let disk = Outline::circle(1.0);
    assert_eq!(layers(&disk, Facing::Outward, &[]), Ok(7));
    assert_eq!(layers(&disk, Facing::Outward, &[[[1.13, -1.0], [1.13, 1.0]]]), Ok(5));
    let waisted = |w: f64| {
        let half = [[1.0, -1.0], [1.0, 1.0], [0.3, 1.0], [0.3, w], [-0.3, w], [-0.3, 1.0]];
        let corners = [half, half.map(|x| x.map(|c| -c))].concat();
        Outline::polygon(&corners, Some(0.2)).unwrap()
    };
    assert_eq!(layers(&waisted(0.11), Facing::Inward, &[]), Ok(5));
    let small = layers(&Outline::circle(0.06), Facing::Inward, &[]);
    assert!(matches!(small, Err(FoldCause::Crushed { .. })));
}

#[test]
fn a_sharp_concave_corner_is_refused_where_it_is() {
    let outline = Outline::polygon(&ELL, Some(0.005)).unwrap();
    let fold = wall(&outline, 0.05).strip("", Facing::Outward, layering(0.05), &[]).err().unwrap();
    assert!(fold.cause == FoldCause::Corner && norm(minus(fold.place, [1.0, 1.0])) < 0.05);
}

#[test]
fn a_strip_from_a_random_outline_is_sound_or_refused() {
    let mut rng = fastrand::Rng::with_seed(5);
    let mut sound = 0;
    for k in 0..60 {
        let count = rng.u32(5..12);
        let corner = |k| Frame { centre: [0.0; 2], angle: TAU * f64::from(k) / f64::from(count) };
        let points: Vec<_> = (0..count).map(|k| corner(k).place([0.6 + rng.f64(), 0.0])).collect();
        let outline =
            if k % 2 == 0 { Outline::spline(&points) } else { Outline::polygon(&points, None) };
        let wall = wall(&outline.unwrap(), 0.025);
        for facing in [Facing::Inward, Facing::Outward] {
            let Ok(strip) = wall.strip("", facing, layering(0.025), &[]) else { continue };
            let quality = quality(&strip);
            assert!(quality.folded_at.is_none() && quality.min_angle_degrees > 20.0, "{quality:?}");
            sound += 1;
        }
    }
    assert!(sound > 100, "{sound}");
}
