//! What a run writes, and what it never overwrites.

use std::f64::consts::TAU;
use std::fs::File;

use crate::support::{Sandbox, columns, files_under, number, with_channel};

const NO_PICTURES: &str = "--set output.pictures=false";

#[test]
fn output_never_changes_the_solution() {
    let sandbox = with_channel();
    let silent = sandbox.json("run channel.toml --set output.enabled=false");
    assert!(!sandbox.path("results").exists());
    let busy = "--set output.interval=0.137 --set output.series_interval=0.003";
    let busy = sandbox.json(&format!("run channel.toml {busy} --set checkpoint.interval=0.3"));
    for field in ["steps", "dt", "probes", "forces", "diagnostics"] {
        assert_eq!(silent[field], busy[field]);
    }
}

#[test]
fn frames_and_probes_between_steps_match_the_exact_solution() {
    let sandbox = Sandbox::new();
    sandbox.json(&format!(
        "run longitudinal-piston --out o --set output.interval=0.07 {NO_PICTURES} \
         --set output.series_interval=0.011 --set probes.face={{at=[0.5,0],in='solid'}}"
    ));
    // The face moves 4e-3 in a step, so the value at the nearest step would not do.
    let is_exact = |time: f64, height: f64| (height - 0.1 * (TAU * time).sin()).abs() < 1e-4;
    let probe = columns(&sandbox.read("o/probes/face.csv"));
    assert_eq!((probe["time"].len(), probe["time"][3]), (56, 0.033));
    assert!(probe["time"].iter().zip(&probe["uy"]).all(|(&time, &height)| is_exact(time, height)));

    assert!(sandbox.read("o/fields.pvd").contains(r#"timestep="0.49" file="fields/000007.vtm""#));
    let position = sandbox.array("o/fields/000007.npz", "fluid/position");
    assert!(is_exact(0.49, position[[0, 5, 1]]));
}

#[test]
fn the_series_end_with_the_reported_values() {
    let sandbox = with_channel();
    let report = sandbox.json("run channel.toml --out o");
    let last =
        |file: &str, column: &str| columns(&sandbox.read(file))[column].last().copied().unwrap();
    assert_eq!(last("o/probes/centre.csv", "p"), number(&report, "/probes/centre/p"));
    assert_eq!(last("o/probes/wall.csv", "syy"), number(&report, "/probes/wall/syy/4"));
    assert_eq!(last("o/history.csv", "energy"), number(&report, "/diagnostics/energy"));
    let [total, pressure, viscous] =
        ["x", "pressure_x", "viscous_x"].map(|c| last("o/forces/floor.csv", c));
    assert_eq!((total, pressure), (number(&report, "/forces/floor/x"), 0.0));
    assert!(total == viscous && viscous > 0.0, "the flow drags the floor along");
}

#[test]
fn the_resolved_case_gives_the_same_result() {
    let sandbox = with_channel();
    let first = sandbox.json("run channel.toml --set n=6 --set fluid.viscosity=0.1 --out a");
    let again = sandbox.json("run a/resolved.toml --out b");
    assert_eq!(first["probes"], again["probes"]);
    assert!(sandbox.read("a/run.json").contains(env!("CARGO_PKG_VERSION")));
}

#[test]
fn the_animation_has_every_frame() {
    let sandbox = with_channel();
    sandbox.json("run channel.toml --out o --set output.interval=0.25 --set output.animation=true");
    let mut gif = gif::Decoder::new(File::open(sandbox.path("o/animation.gif")).unwrap()).unwrap();
    let mut frames: Vec<_> =
        std::iter::from_fn(|| gif.read_next_frame().unwrap().cloned()).collect();
    frames.dedup_by(|a, b| a.buffer == b.buffer);
    assert_eq!(frames.len(), 5);
}

#[test]
fn names_stay_text_and_stay_in_the_folder() {
    let sandbox = with_channel();
    let case = sandbox.read("channel.toml").replace("centre =", r#"'../<a> "b"' ="#);
    sandbox.write("odd.toml", case.replace("[solid]", r#"[solids.'<w> "&']"#));
    let report = sandbox.json("run odd.toml --out o");
    assert!(report["probes"][r#"../<a> "b""#].is_object());
    assert_eq!(files_under(&sandbox.path("o/probes")).len(), 2);
    assert!(sandbox.read("o/fields/000000.vtm").contains(r#"name="&lt;w&gt; &quot;&amp;""#));
    assert!(sandbox.read("o/series.svg").contains("../&lt;a&gt; &quot;b&quot;"));
}

#[test]
fn another_case_is_overwritten_only_on_request() {
    let sandbox = with_channel();
    sandbox.json("run channel.toml --out o");
    sandbox.write("o/probes/notes.txt", "mine");
    let before = files_under(&sandbox.path("o"));
    let other = "run longitudinal-piston --set n=6 --out o";
    sandbox.run(other).expect(2, &["another case", "channel", "--overwrite"]);
    sandbox.run(&format!("{other} --resume")).expect(2, &["another case"]);
    assert!(before == files_under(&sandbox.path("o")));

    sandbox.json(&format!("{other} --overwrite"));
    assert!(!sandbox.path("o/forces").exists() && sandbox.path("o/profiles.png").exists());
    assert_eq!(sandbox.read("o/probes/notes.txt"), "mine");
}

#[test]
fn an_edited_case_sets_its_earlier_results_aside() {
    let sandbox = with_channel();
    let run = format!("run channel.toml --out o {NO_PICTURES}");
    sandbox.json(&run);
    sandbox.json(&run);
    let first = files_under(&sandbox.path("o"));
    sandbox.run(&format!("{run} --set n=6")).expect(0, &["moved to"]);
    assert!(first == files_under(&sandbox.path("o/earlier/1")));
}

#[test]
fn a_file_of_the_users_is_not_replaced() {
    let sandbox = with_channel();
    sandbox.write("history.csv", "mine");
    sandbox.run("run channel.toml --out .").expect(2, &["history.csv is in the way"]);
    assert_eq!(sandbox.read("history.csv"), "mine");
}
