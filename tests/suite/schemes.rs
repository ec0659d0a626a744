//! The comparison schemes on the cases of every other scheme, and `ampfsi compare`.

use serde_json::Value;

use crate::support::{Sandbox, columns, number, with_channel};

const QUIET: &str = "--set output.enabled=false";

/// The runs of one scheme in the report of a comparison, coarsest first.
fn runs<'a>(report: &'a Value, scheme: &str) -> Vec<&'a Value> {
    report["runs"].as_array().unwrap().iter().filter(|run| run["scheme"] == scheme).collect()
}

#[test]
fn every_galerkin_scheme_converges_on_the_transverse_piston() {
    let sandbox = Sandbox::new();
    let schemes = [
        ("monolithic", "order=1", 0.9),
        ("monolithic", "order=2", 1.8),
        ("displacement-correction", "extrapolation=1", 0.8),
        ("robin-robin", "algorithm=1", 0.8),
        ("pressure-correction", "order=1", 0.9),
        ("pressure-correction", "order=2", 1.8),
    ];
    for (scheme, option, order) in schemes {
        let report = sandbox.json(&format!(
            "converge transverse-piston --levels 12,24 --set linearised=true --set width=0.25 {QUIET} \
             --set time.dt=0.1/n --set coupling.scheme={scheme} --set coupling.{scheme}.{option}"
        ));
        assert!(number(&report, "/orders/v") > order, "{scheme} {option}: {report}");
    }
}

#[test]
fn second_order_monolithic_follows_a_turned_moving_piston() {
    let report = Sandbox::new().json(&format!(
        "converge longitudinal-piston --levels 12,24 --set angle=30 --set width=0.25 {QUIET} \
         --set time.dt=0.1/n --set coupling.scheme=monolithic --set coupling.monolithic.order=2"
    ));
    for field in ["v", "u_solid", "v_solid"] {
        assert!(number(&report, &format!("/orders/{field}")) > 1.7, "{field}: {report}");
    }
}

#[test]
fn monolithic_converges_on_a_forced_flow_with_advection_and_no_solid() {
    let report = Sandbox::new().json(&format!(
        "converge manufactured --levels 8,16 --set solid= --set fluid.bottom=inflow {QUIET} \
         --set fluid.top=inflow --set time.dt=0.1/n --set coupling.scheme=monolithic \
         --set coupling.monolithic.order=2"
    ));
    assert!(number(&report, "/orders/v") > 1.8 && number(&report, "/orders/p") > 1.7, "{report}");
}

/// A mode sin(πy) of a clamped layer under a fluid of no account obeys ü + (α + βπ²) u̇ + π² u = 0.
#[test]
fn rayleigh_damping_gives_the_decay_of_an_oscillator() {
    let sandbox = Sandbox::new();
    sandbox.write("layer.toml", include_str!("../data/damped-layer.toml"));
    let pi = std::f64::consts::PI;
    let rate = (0.4 + 0.05 * pi * pi) / 2.0;
    let omega = (pi * pi - rate * rate).sqrt();
    let exact = (-rate).exp() * (omega.cos() + rate / omega * omega.sin());
    for scheme in
        ["amp", "monolithic", "displacement-correction", "robin-robin", "pressure-correction"]
    {
        let report = sandbox.json(&format!("run layer.toml --set coupling.scheme={scheme}"));
        let found = number(&report, "/probes/top/ux");
        assert!((found / exact - 1.0).abs() < 0.01, "{scheme}: {found} for {exact}");
    }
    sandbox
        .run("run layer.toml --set solid.method=explicit")
        .expect(2, &["solid.damping", "implicit"]);
}

#[test]
fn a_galerkin_run_writes_the_usual_results() {
    let sandbox = with_channel();
    let command = "run channel.toml --set coupling.scheme=monolithic --out out";
    let report = sandbox.json(command);
    assert_eq!(report["scheme"], "monolithic");
    assert!(sandbox.path(report["checkpoint"].as_str().unwrap()).exists());
    assert_eq!(
        columns(&sandbox.read("out/history.csv"))["time"].last(),
        Some(&number(&report, "/time"))
    );
    assert!(sandbox.path("out/fields.pvd").exists());
}

#[test]
fn a_scheme_that_cannot_run_a_case_says_why() {
    let sandbox = Sandbox::new();
    let refusals = [
        ("compare pressure-wave --schemes pressure-correction", "periodic in x"),
        ("compare pressure-wave-moving --schemes displacement-correction", "fixed domain"),
        ("compare pressure-wave --schemes monolitic", "monolithic"),
        ("run driven-cavity --set coupling.scheme=robin-robin", "no solid"),
        ("run turek-hron --set coupling.scheme=amp", "no mesh"),
        ("run bukac-manufactured --set coupling.scheme=tp", "no mass source"),
        ("run bukac-manufactured --set linearised=false", "algorithm = 3"),
        ("run turek-hron --set coupling.monolithic.solver=m1", "symmetric"),
        ("run pressure-wave --set coupling.displacement-correction.extrapolation=3", "0 to 2"),
        ("converge turek-hron", "ampfsi compare"),
        ("stability spectrum he-shen-channel", "cannot be analysed"),
    ];
    for (command, phrase) in refusals {
        sandbox.run(command).expect(2, &[phrase]);
    }
}

#[test]
fn an_unstable_scheme_ends_with_status_3() {
    let sandbox = Sandbox::new();
    let unstable = "--set coupling.scheme=displacement-correction --set n=10 --set time.end=0.2 \
                    --set coupling.displacement-correction.extrapolation=2 --set time.dt=2e-4";
    sandbox.run(&format!("run pressure-wave {unstable} {QUIET}")).expect(3, &["step", "blows up"]);
    let hasty = "--set coupling.scheme=tp-iterated --set coupling.tp-iterated.limit=2 --set n=5";
    sandbox.run(&format!("run pressure-wave {hasty} {QUIET}")).expect(3, &["2 sub-iterations"]);
}

#[test]
fn compare_sets_amp_beside_tp_on_a_light_piston() {
    let sandbox = Sandbox::new();
    let report = sandbox.json(
        "compare longitudinal-piston --set delta=0.01 --set width=0.25 --levels 12,24 --out out \
         --schemes amp,tp,tp-iterated,displacement-correction --threads 2",
    );
    assert!(runs(&report, "tp").iter().all(|run| run["status"] == "diverged"), "{report}");
    for scheme in ["amp", "tp-iterated"] {
        assert!(number(runs(&report, scheme)[1], "/orders/u_solid") > 1.7, "{report}");
    }
    assert_eq!(number(runs(&report, "amp")[1], "/figures/solves_per_step"), 4.0);
    assert!(number(runs(&report, "tp-iterated")[1], "/figures/solves_per_step") > 12.0);
    assert!(report["refused"]["displacement-correction"].as_str().unwrap().contains("Stokes"));
    assert_eq!(columns(&sandbox.read("out/comparison.csv"))["n"], [12.0, 24.0].repeat(3));
    assert!(sandbox.read("out/comparison.svg").contains("tp-iterated"));
}

#[test]
#[ignore = "long verification"]
fn sub_iterations_grow_as_the_wall_gets_lighter_and_amp_needs_none() {
    let report = Sandbox::new().json(&format!(
        "compare pressure-wave --schemes tp-iterated --levels 5 --set time.end=0.002 {QUIET} \
         --set compare.reference=[]"
    ));
    let trials = report["densities"].as_array().unwrap();
    let counts: Vec<_> =
        trials.iter().step_by(2).map(|run| number(run, "/figures/sub_iterations")).collect();
    assert!(counts.len() == 5 && counts.is_sorted() && counts[4] > 5.0 * counts[0], "{counts:?}");
    for amp in trials.iter().skip(1).step_by(2) {
        assert!(amp["status"] == "ok" && number(amp, "/figures/solves_per_step") == 4.0, "{amp}");
    }
}
