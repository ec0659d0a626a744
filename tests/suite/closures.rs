//! The spectrum of the real step where the closure is most at risk: extreme viscosities, and corners.

use crate::support::{Sandbox, number};

fn growth(sandbox: &Sandbox, case: &str, settings: &str) -> f64 {
    number(&sandbox.with(&format!("stability spectrum {case}"), settings), "/growth") - 1.0
}

#[test]
fn nothing_grows_in_a_nearly_inviscid_fluid() {
    let sandbox = Sandbox::new();
    for case in ["longitudinal-piston", "transverse-piston"] {
        for delta in [1e-3, 0.1, 1.0, 3.0, 1e3] {
            let growth = growth(&sandbox, case, &format!("n=16 mu=1e-5 delta={delta}"));
            assert!(growth < 1e-6, "{case} at delta = {delta} grows by {growth:e}");
        }
    }
}

#[test]
fn nothing_grows_beside_a_heavy_solid_in_a_very_viscous_fluid() {
    let (sandbox, dt) = (Sandbox::new(), 0.02);
    for (delta, viscous_cfl) in [(316.0, 50), (1e3, 200), (1e4, 200), (1e4, 1000)] {
        let settings = format!("n=12 delta={delta} time.dt={dt} mu={viscous_cfl}/(n^2*{dt})");
        let growth = growth(&sandbox, "longitudinal-piston", &settings);
        assert!(growth < 1e-6, "{settings} grows by {growth:e}");
    }
}

#[test]
#[ignore = "long verification"]
fn the_step_is_short_enough_for_corners_in_a_very_viscous_fluid() {
    let sandbox = Sandbox::new();
    sandbox.write("corners.toml", include_str!("../data/corners.toml"));
    for settings in ["delta=10 mu=100", "delta=100 mu=1000"] {
        let growth = growth(&sandbox, "corners.toml", settings);
        assert!(growth < 1e-6, "{settings} grows by {growth:e}");
    }
}

#[test]
#[ignore = "long verification"]
fn nothing_grows_where_an_interface_meets_another_side() {
    let sandbox = Sandbox::new();
    sandbox.write("corners.toml", include_str!("../data/corners.toml"));
    let corners = [
        "fluid.left=pressure",
        "fluid.left=wall fluid.bottom=wall",
        // With four cells across it, a heavy solid's longest wave grows by 1.4e-5 here.
        "fluid.left=symmetry solid.left=symmetry solid.grid.cells=[10,6]",
        "solid.left=free solid.right=free solid.top=clamped",
    ];
    for corner in corners {
        for (delta, mu) in
            [1e-3, 1.0, 1e3].into_iter().flat_map(|delta| [(delta, 1e-4), (delta, 0.3)])
        {
            let growth =
                growth(&sandbox, "corners.toml", &format!("{corner} delta={delta} mu={mu}"));
            assert!(growth < 1e-6, "{corner} at delta = {delta}, mu = {mu} grows by {growth:e}");
        }
    }
}
