//! `stability point`, `stability map` and `tune` on the model problem, as a user runs them.

use serde_json::json;

use crate::support::{Sandbox, number};

const POINT: &str = "stability point --viscous-cfl 1.18 --impedance-ratio 504 --lambda-x 0.18";
const SMALL_SWEEP: &str = "format = 1
[sweep]
schemes = ['amp-exact', 'tp']
viscous_cfl = { from = 1.18, to = 118, count = 3 }
impedance_ratio = { from = 1e-3, to = 504, count = 2 }
lambda_x = { from = 0.18, to = 0.9, count = 2 }
lambda_y = { from = 0.9, to = 0.9 }
";

#[test]
fn a_point_reports_its_integral_count_and_roots() {
    let sandbox = Sandbox::new();
    let tp = sandbox.json(&format!("{POINT} --lambda-y 0.9 --scheme tp"));
    assert_eq!((&tp["unstable_roots"], tp["roots"].as_array().unwrap().len()), (&json!(3), 3));
    assert!((number(&tp, "/largest_modulus") - 890.8188).abs() < 1e-4);
    assert!((number(&tp, "/integral") - 1.0).abs() < 1e-9);

    let [amp, exact] =
        ["amp", "amp-exact"].map(|s| sandbox.json(&format!("{POINT} --lambda-y 0.9 --scheme {s}")));
    assert_eq!((&amp["unstable_roots"], &amp["largest_modulus"]), (&json!(0), &json!(null)));
    let ratio = number(&exact, "/scaled_impedance") / number(&amp, "/scaled_impedance");
    assert!((1.05..1.21).contains(&ratio), "{ratio}");
}

#[test]
fn a_point_outside_the_cauchy_region_blames_the_solid() {
    let outcome = Sandbox::new().run(&format!("{POINT} --lambda-y 1.5")).expect(0, &[]);
    assert!(outcome.stdout.contains("the solid's own scheme is unstable"), "{}", outcome.stdout);
}

#[test]
fn a_bad_point_is_refused() {
    let sandbox = Sandbox::new();
    for value in ["0", "-1", "-1e-3", "nan", "inf", "-inf", "1e300"] {
        sandbox.run(&format!("{POINT} --lambda-y {value}")).expect(2, &["lambda_y", "positive"]);
        let rest = "--impedance-ratio 1 --lambda-x 0.5 --lambda-y 0.5";
        sandbox
            .run(&format!("stability point --viscous-cfl {value} {rest}"))
            .expect(2, &["viscous_cfl"]);
    }
    for constants in ["--c-am -1", "--c-am nan", "--c-am 0 --c-ad 0"] {
        sandbox.run(&format!("{POINT} --lambda-y 0.5 {constants}")).expect(2, &["c_am"]);
    }
}

#[test]
fn a_map_saves_every_point_and_its_figures() {
    let sandbox = Sandbox::new();
    sandbox.write("small.toml", SMALL_SWEEP);
    let report = sandbox.json("stability map small.toml");
    assert_eq!(report["schemes"]["amp-exact"]["stable_points"], 6);
    assert_eq!(report["schemes"]["tp"]["stable_points"], 3);

    let [roots, moduli, viscous_cfl] = ["tp_unstable_roots", "tp_largest_modulus", "viscous_cfl"]
        .map(|name| sandbox.array("results/small/map.npz", name));
    assert_eq!(roots.shape(), [3, 2, 2, 1]);
    assert_eq!([roots[[0, 0, 0, 0]], roots[[0, 1, 0, 0]], roots[[0, 1, 1, 0]]], [0.0, 3.0, -1.0]);
    assert!(
        (moduli[[0, 1, 0, 0]] - 890.8188).abs() < 1e-4 && (viscous_cfl[1] - 11.8).abs() < 1e-12
    );

    let table = sandbox.read("results/small/tp.csv");
    assert_eq!(table.lines().count(), 1 + 6);
    assert!(table.contains("\n1.18,504,0.18,0.9,3,890.818"), "{table}");
    for figure in ["regions", "growth", "cfl-region", "impedance"] {
        assert!(sandbox.read(&format!("results/small/{figure}.svg")).contains("</svg>"));
        assert!(sandbox.path(format!("results/small/{figure}.png")).is_file());
    }
}

#[test]
fn a_bad_sweep_is_refused_before_any_work() {
    let sandbox = Sandbox::new();
    let mistakes = [
        ("viscous_cfl.from=0", "positive"),
        ("impedance_ratio.to=inf", "finite"),
        ("lambda_x.from=nan", "finite"),
        ("lambda_x.from=-0.5", "positive"),
        ("lambda_x.count=0", "empty"),
        ("lambda_x.count=-3", "empty"),
        ("viscous_cfl.from=1e4", "empty"),
        ("lambda_x={from=2,to=3}", "CFL region"),
        ("viscous_cfl.count=9000000000000000000", "limit"),
        ("lambda_x.count=1000", "limit"),
        ("schemes=[]", "empty"),
        ("schemes=['apm']", "amp"),
        ("c_ad=-2", "c_ad"),
        ("viscous_clf.count=3", "viscous_cfl"),
        ("tune.c_am.from=0", "positive"),
        ("tune.c_am.count=1000000", "limit"),
        ("tune.candidates=[[0,0]]", "no impedance"),
    ];
    for (setting, phrase) in mistakes {
        sandbox.run(&format!("stability map --set {setting}")).expect(2, &[phrase]);
        sandbox.run(&format!("tune --set {setting}")).expect(2, &[phrase]);
    }
    sandbox.write("bad.toml", SMALL_SWEEP.replace("to = 118", "to = 1"));
    sandbox.run("stability map bad.toml").expect(2, &["bad.toml:4", "empty"]);
    sandbox.run("stability map papre").expect(2, &["paper"]);
    sandbox.run("stability map longitudinal-piston").expect(2, &["stability spectrum"]);
    assert!(!sandbox.path("results").exists());
}

fn assert_tunes_the_papers_box(settings: &str) {
    let report = Sandbox::new().json(&format!("tune {settings}"));
    let verdicts = report["candidates"].as_array().unwrap().iter();
    let verdicts: Vec<_> =
        verdicts.map(|pair| json!([pair["c_am"], pair["c_ad"], pair["stable"]])).collect();
    assert_eq!(json!(verdicts), json!([[1.0, 2.0, true], [1.0, 0.0, false], [0.0, 2.0, false]]));
    assert!(number(&report, "/recommended/margin") > number(&report, "/candidates/0/margin"));
}

#[test]
fn tuning_needs_both_constants_on_the_papers_box() {
    assert_tunes_the_papers_box("--set viscous_cfl.count=7 --set impedance_ratio.count=7");
}

#[test]
#[ignore = "long verification"]
fn tuning_needs_both_constants_on_the_papers_whole_sweep() {
    assert_tunes_the_papers_box("");
}
