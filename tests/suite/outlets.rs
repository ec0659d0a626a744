//! Sides in pieces, inlets with a flow rate, and outlets with a resistance or a Windkessel.

use crate::physics::{assert_near, range, record, run, sandbox_with};
use crate::support::{list, number, relative_difference};

const RESISTANCE: &str = r#"fluid.right={type="outflow",resistance="R1"}"#;

/// With Q = (1 − cos 2t)/2 and τ = R₂C, p_c = ½R₂ (1 − e^{−t/τ} − (cos 2t + 2τ sin 2t − e^{−t/τ})/(1 + 4τ²)).
#[test]
fn a_windkessel_converges_to_its_exact_pressure() {
    let exact = |t: f64, tau: f64| {
        let decay = (-t / tau).exp();
        let swing =
            ((2.0 * t).cos() + 2.0 * tau * (2.0 * t).sin() - decay) / (1.0 + 4.0 * tau * tau);
        5.0 * (1.0 - decay - swing) + 2.0 * t.sin().powi(2)
    };
    let [coarse, fine] = [16, 32].map(|n| {
        let outlet = record("windkessel", &format!("n={n} time.end=6"), "probes/outlet").1;
        relative_difference(
            &outlet["p"],
            &Vec::from_iter(outlet["time"].iter().map(|&t| exact(t, 3.0))),
        )
    });
    assert!(fine < 0.002 && (coarse / fine).log2() > 1.8, "{coarse} and {fine}");
}

#[test]
fn any_resistance_is_stable() {
    for resistance in [1e-3, 1e3, 1e9] {
        let report = run("windkessel", &format!("{RESISTANCE} n=16 R1={resistance} time.end=pi/2"));
        assert_near(number(&report, "/probes/outlet/p"), resistance, 0.02);
    }
}

#[test]
fn backflow_through_an_outlet_stays_bounded() {
    let settings = "fluid.left.flow_rate=sin(t) fluid.viscosity=1e-3 time.end=13";
    let [least, greatest] = range(&record("windkessel", settings, "probes/outlet").1["vx"]);
    assert!(least > -2.0 && least < -0.5 && greatest < 2.0, "from {least} to {greatest}");
}

/// The outlet is the upper half of the right side, so the mean speed in it is twice the inlet's.
#[test]
fn all_the_flow_leaves_through_a_piece_of_a_wall() {
    let settings = r#"n=24 time.end=pi/2 fluid.right=wall
        fluid.pieces=[{side="right",between=[0.5,1],condition="outflow"}]
        probes.outlet={from=[2,0],to=[2,1],points=25,quantities=["vx"]}"#;
    let speeds = list(&run("windkessel", settings), "/probes/outlet/vx");
    assert!(speeds[..=12].iter().all(|speed| speed.abs() < 1e-9), "{speeds:?}");
    assert_near(speeds.iter().sum::<f64>() / 24.0, 1.0, 0.1);
}

#[test]
fn a_run_stops_once_it_is_periodic_and_gives_the_swing() {
    let report = run("windkessel", &format!("{RESISTANCE} n=16 time.end=100 time.stop=periodic"));
    assert!(report["stopped"] == "periodic" && number(&report, "/time") < 30.0, "{report}");
    for (name, exact) in
        [("mean", 1.0), ("amplitude", 1.0), ("frequency", std::f64::consts::FRAC_1_PI)]
    {
        assert_near(number(&report, &format!("/periodic/outlet/p/{name}")), exact, 0.02);
    }
}

#[test]
fn a_run_stops_once_it_is_steady() {
    let settings = "fluid.left.flow_rate=ramp(t,0,1) C=0.1 time.end=100 time.stop=steady";
    let report = run("windkessel", settings);
    assert!(report["stopped"] == "steady" && number(&report, "/time") < 20.0, "{report}");
    assert_near(number(&report, "/probes/outlet/p"), 12.0, 0.02);
}

#[test]
fn keys_that_contradict_each_other_are_refused() {
    let sandbox = sandbox_with("windkessel");
    for (setting, cause) in [
        ("fluid.left.velocity=[1,0]", "flow_rate"),
        ("fluid.right.resistance=1", "resistance"),
        ("fluid.top={type=\"wall\",resistance=1}", "resistance"),
        ("R2=-1", "distal"),
        ("coupling.scheme=monolithic", "Windkessel"),
        ("fluid.pieces=[{side=\"top\",between=[3,4],condition=\"outflow\"}]", "between"),
        ("probes= --set time.stop=steady", "time.stop"),
    ] {
        sandbox.run(&format!("check case.toml --set {setting}")).expect(2, &[cause]);
    }
}
