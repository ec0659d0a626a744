//! The same rules on strips marched from random outlines.

use super::scene::{OPEN, Scene, WALL, WRAP, polar};
use super::{Fringe, TAU};
use crate::geometry::outline::{Facing, Frame, Layering, Outline, Wall};

/// A spline or a rounded polygon through points about the origin, shifted and turned.
fn random_outline(random: &mut fastrand::Rng) -> Outline {
    let count = random.u32(4..9);
    let corner =
        |k| polar([0.0; 2], 0.4 + 0.2 * random.f64(), TAU * f64::from(k) / f64::from(count));
    let points: Vec<_> = (0..count).map(corner).collect();
    let outline = match random.bool() {
        true => Outline::spline(&points),
        false => Outline::polygon(&points, Some(0.12)),
    };
    let mut outline = outline.unwrap();
    outline.frame =
        Frame { centre: [(); 2].map(|()| 0.2 * random.f64() - 0.1), angle: TAU * random.f64() };
    outline
}

/// The wall's cells are up to eight times as long as they are high.
#[test]
fn both_sides_of_random_outlines_connect() {
    let (mut random, h) = (fastrand::Rng::with_seed(4), 0.02);
    for trial in 0..16 {
        let outline = random_outline(&mut random);
        let wall = Wall::new(&outline, outline.cells(h * (1.0 + random.f64())) as usize);
        let wall_spacing = h / (1.0 + 3.0 * random.f64());
        let layering = Layering {
            wall_spacing,
            outer_spacing: h,
            overlap: 5.0,
            thickness: None,
            layers: None,
        };
        let media = [
            (Scene::square(h, WALL), Facing::Outward, Fringe::Sliding),
            (
                Scene::default().add(outline.core("core".into(), h), [OPEN; 4]),
                Facing::Inward,
                Fringe::Double,
            ),
        ];
        let areas = media.map(|(background, facing, fringe_kind)| {
            let strip = wall.strip("strip", facing, layering, &[]).ok().expect("a sound strip");
            let scene = background.add(strip, [WRAP, WRAP, WALL, OPEN]);
            scene.integral(&scene.checked(fringe_kind), |_| 1.0)
        });
        assert!((areas[0] + areas[1] - 4.0).abs() < 1e-9, "trial {trial}: {areas:?}");
    }
}
