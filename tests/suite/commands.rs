//! Each command's report and files.

use crate::support::{Sandbox, columns, number};

const FIELDS: [&str; 5] = ["p", "v", "u_solid", "v_solid", "stress_solid"];

#[test]
fn run_reports_the_fields_that_scripts_rely_on() {
    let report = Sandbox::new().json("run longitudinal-piston --set n=10 --timings");
    assert_eq!(report["status"], "ok");
    assert_eq!(number(&report, "/time"), 0.6);
    assert_eq!(number(&report, "/nodes"), 10.0 * (11.0 + 6.0));
    assert!(number(&report, "/dt") * number(&report, "/steps") > 0.599);
    for field in FIELDS {
        let [error, scale] =
            ["errors", "scales"].map(|of| number(&report, &format!("/{of}/{field}")));
        assert!(0.0 < error && error < scale, "{field}");
    }
    let stages = report["timings"]["seconds"].as_object().unwrap().values();
    let total: f64 = stages.map(|seconds| seconds.as_f64().unwrap()).sum();
    assert!((total - number(&report, "/seconds")).abs() < 1e-9);
}

#[test]
fn a_listed_case_can_be_written_out_and_checked() {
    let sandbox = Sandbox::new();
    let name = sandbox.json("cases")["cases"][0]["name"].as_str().unwrap().to_owned();
    sandbox.run(&format!("new {name} mine/copy.toml")).expect(0, &[]);
    let copy = sandbox.json("check mine/copy.toml");
    assert_eq!(copy["dt"], sandbox.json(&format!("check {name}"))["dt"]);
    let schema: serde_json::Value = sandbox.read("mine/ampfsi.schema.json").parse().unwrap();
    assert_eq!(schema, sandbox.json("schema"));
    assert!(!sandbox.path("results").exists());
}

#[test]
fn new_keeps_an_existing_file() {
    let sandbox = Sandbox::new();
    sandbox.write("driven-cavity.toml", "mine");
    sandbox.run("new driven-cavity").expect(2, &["driven-cavity.toml exists", "--overwrite"]);
    assert_eq!(sandbox.read("driven-cavity.toml"), "mine");
    sandbox.run("new driven-cavty").expect(2, &["driven-cavity"]);
}

#[test]
fn check_gives_the_step_and_the_impedance_of_the_formulas() {
    let report = Sandbox::new().json("check longitudinal-piston --set n=20");
    let (h, dt) = (1.0 / 20.0, number(&report, "/dt"));
    let limit = 0.9 * h / (2.0 * 3f64.sqrt());
    assert!(0.95 * limit < dt && dt <= limit, "{dt}");
    assert!((number(&report, "/z_f") / (h / dt + 2.0 * 0.01 / h) - 1.0).abs() < 1e-9, "{report}");
}

#[test]
fn grid_reports_quality_and_draws() {
    let sandbox = Sandbox::new();
    let report = sandbox.json("grid longitudinal-piston --set n=8 --out g");
    assert_eq!(report["grids"][1]["cells"], serde_json::json!([8, 4]));
    assert!((number(&report, "/grids/0/min_spacing") - 0.125).abs() < 1e-12);
    assert!(sandbox.read("g/grid.svg").contains("solid"));
    assert!(number(&sandbox.json("grid annulus"), "/grids/0/min_angle_degrees") > 89.9);
}

#[test]
fn converge_writes_one_table_in_three_forms() {
    let sandbox = Sandbox::new();
    let text =
        sandbox.run("converge transverse-piston --levels 16,8 --out c").expect(0, &[]).stdout;
    let report = sandbox.json("converge transverse-piston --levels 8,16 --out c");
    let errors = [0, 1].map(|level| number(&report, &format!("/levels/{level}/errors/v")));
    let order = (errors[0] / errors[1]).log2();
    assert!((number(&report, "/orders/v") - order).abs() < 1e-9);

    let table = columns(&sandbox.read("c/convergence.csv"));
    assert_eq!((&table["n"], &table["error_v"]), (&vec![8.0, 16.0], &errors.to_vec()));
    let shown = format!("{:.1e}", errors[1]);
    assert!(text.contains(&shown) && sandbox.read("c/convergence.tex").contains(&shown));
    assert!(sandbox.path("c/convergence.png").exists() && !sandbox.path("c/earlier").exists());
}

#[test]
fn converge_takes_the_stepper_of_the_finest_level_throughout() {
    let (sandbox, case) =
        (Sandbox::new(), "transverse-piston --set mu=2 --set output.enabled=false");
    assert_eq!(sandbox.json(&format!("check {case} --set n=6"))["stepper"], "crank-nicolson");
    let study = sandbox.json(&format!("converge {case} --levels 6,24"));
    assert_eq!(study["stepper"], "bdf2");
    let alone = sandbox.json(&format!("run {case} --set n=6 --set fluid.stepper=bdf2"));
    assert_eq!(study["levels"][0]["errors"], alone["errors"]);
}

#[test]
fn converge_compares_levels_when_there_is_no_exact_solution() {
    let sandbox = Sandbox::new();
    sandbox.write("shear.toml", SHEAR_LAYER);
    let report = sandbox.json("converge shear.toml");
    assert_eq!(report["reference"], "next level");
    assert!((number(&report, "/orders/v") - 2.0).abs() < 0.2, "{report}");
    sandbox.run("converge shear.toml --levels 8,12").expect(2, &["not nested"]);
    sandbox.run("converge shear.toml --levels 8,8").expect(2, &["two different levels"]);
}

const SHEAR_LAYER: &str = r#"
format = 1
parameters = { n = 8 }
time = { end = 0.25, dt = "0.25/n" }
[fluid]
density = 1
viscosity = 0.1
grid = { cells = ["n", "n"] }
initial_velocity = ["sin(pi*y)", 0]
left = "periodic"
right = "periodic"
bottom = "wall"
top = "wall"
"#;
