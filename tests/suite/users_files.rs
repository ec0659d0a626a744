//! Outlines, grids and case files as other programs write them, and the limits on their size.

use std::f64::consts::PI;
use std::process::Command;

use crate::support::{Outcome, Sandbox, larger, number};

const TUNNEL: &str = r#"format = 1
    time = { end = 0.01, dt = 0.01 }
    [fluid]
    density = 1
    viscosity = 0.01
    grid = { x = [-1, 2], y = [-1, 1] }
    left = "pressure"
    right = "pressure"
    bottom = "wall"
    top = "wall"
    obstacles.wing.outline = "wing.dat"
"#;

fn with_wing(file: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", TUNNEL);
    sandbox.write("wing.dat", file);
    sandbox
}

/// A section of unit chord from its trailing edge round to it again, which is `gap` thick.
fn section(gap: f64, last: u32) -> Vec<[f64; 2]> {
    let point = |k: u32| {
        let s = (PI * f64::from(k) / f64::from(last)).cos();
        [s * s, s * (0.15 * (1.0 - s * s) + 0.5 * gap)]
    };
    (0..=last).map(point).collect()
}

/// The nodes on the wall of the second grid that `grid` writes.
fn wall(sandbox: &Sandbox, settings: &str) -> Vec<[f64; 2]> {
    sandbox.with("grid case.toml --out .", settings);
    let numbers: Vec<f64> =
        sandbox.read("grid.xyz").split_whitespace().map(|x| x.parse().unwrap()).collect();
    let [first, count] = [1, 4].map(|k| (numbers[k] * numbers[k + 1]) as usize);
    let x = &numbers[7 + 4 * first..];
    (0..numbers[4] as usize).map(|i| [x[i], x[count + i]]).collect()
}

fn distance_to(line: &[[f64; 2]], [x, y]: [f64; 2]) -> f64 {
    let to_edge = |ends: &[[f64; 2]]| {
        let ([dx, dy], [u, v]) =
            ([0, 1].map(|c| ends[1][c] - ends[0][c]), [x - ends[0][0], y - ends[0][1]]);
        let along = ((u * dx + v * dy) / (dx * dx + dy * dy)).clamp(0.0, 1.0);
        (u - along * dx).hypot(v - along * dy)
    };
    line.windows(2).map(to_edge).fold(f64::INFINITY, f64::min)
}

#[test]
fn a_sharp_or_open_trailing_edge_stays_as_drawn() {
    let cell = 2.03 / 128.0;
    for gap in [0.0, 0.0005, 0.004, 0.016] {
        let rows = section(gap, 24).into_iter().map(|[x, y]| format!("{x:.6} {y:.6}\n"));
        let (sandbox, exact) = (with_wing(&String::from_iter(rows)), section(gap, 2000));
        let wall = wall(&sandbox, "");
        let short = exact.iter().map(|&x| distance_to(&wall, x)).fold(0.0, larger);
        let bulge = wall.iter().map(|&x| distance_to(&exact, x)).fold(0.0, larger);
        assert!(short < 0.1 * cell && bulge < 0.1 * cell + 0.5 * gap, "{gap}: {short}, {bulge}");
        assert!(sandbox.path("bodies.png").exists());
    }
}

#[test]
fn check_shows_what_it_took_from_each_file() {
    let sandbox = with_wing(r#"<svg><path d="M0,0 L1,0 0.5,-0.4z"/></svg>"#);
    sandbox.write("q.txt", "Step  Time (s)  Flow (ml/s)\n1 0 4\n2 0.5 -1\n");
    let report = sandbox.with("check case.toml", "series.q={file=\"q.txt\",column=\"flow\"}");
    assert_eq!(
        report["files"][0]["read"],
        "a path of 3 points; x from 0 to 1; y, turned to point up, from 0 to 0.4"
    );
    let expected = r#"2 rows; times from 0 to 0.5 in column 2 "Time (s)"; values from -1 to 4 in column 3 "Flow (ml/s)""#;
    assert_eq!(report["files"][1]["read"], expected);
    with_wing("  0\nSECTION\n  2\nENTITIES\n").run("check case.toml").expect(2, &["DXF"]);
}

/// The square root of the plane takes a half plane to a C-grid round a thin body from x = 0 to 1.
fn c_grid() -> String {
    let node = |i: i32, j: i32| {
        let s = f64::from(i) / 12.0;
        let t = 0.1 * f64::from(j) + 0.08 * (1.0 - s * s).max(0.0);
        [s * s - t * t, 2.0 * s * t]
    };
    let nodes = || (0..6).flat_map(|j| (-18..=18).map(move |i| node(i, j)));
    let numbers = (0..2).flat_map(|c| nodes().map(move |x| format!("{:e}\n", x[c])));
    format!("37 6\n{}", String::from_iter(numbers))
}

#[test]
fn the_wake_cut_of_a_c_grid_draws_a_warning_whose_remedy_works() {
    let sandbox = with_wing("");
    sandbox.write("c.xyz", c_grid());
    let report = sandbox.with("check case.toml", "fluid.obstacles= fluid.grid=c.xyz");
    assert!(report["warnings"].to_string().contains("lies on itself from (1, "), "{report}");
    let wall = wall(&sandbox, "fluid.obstacles.wing.outline=c.xyz");
    assert!((wall.iter().map(|x| x[0]).fold(0.0, larger) - 1.0).abs() < 2e-3);
}

#[test]
fn a_grid_that_has_collapsed_is_refused() {
    let sandbox = with_wing("");
    let collapsed = "--set fluid.obstacles= --set fluid.grid={cells=[4,4],map=[0,0]}";
    for command in ["run", "grid"] {
        sandbox.run(&format!("{command} case.toml {collapsed}")).expect(2, &[]);
    }
}

#[test]
fn an_invisible_character_in_a_case_is_named() {
    let sandbox = with_wing("");
    sandbox.write("case.toml", TUNNEL.replace("density = 1", "density =\u{a0}1"));
    sandbox.run("check case.toml").expect(2, &["case.toml:4", "U+00A0"]);
}

#[test]
fn each_kind_of_file_has_its_own_limit() {
    let sandbox = with_wing("");
    std::fs::File::create(sandbox.path("wing.dat")).unwrap().set_len(600 << 20).unwrap();
    sandbox.run("check case.toml").expect(2, &["limit of 128 MiB"]);
    sandbox.run("grid wing.dat").expect(2, &["limit of 512 MiB"]);
    sandbox.write("case.toml", format!("{TUNNEL}#{}", " ".repeat(20 << 20)));
    assert_eq!(
        number(
            &sandbox.with("grid case.toml", "fluid.obstacles= fluid.spacing=0.5"),
            "/grids/0/cells/0"
        ),
        6.0
    );
}

#[test]
#[cfg(target_os = "linux")]
fn the_memory_check_heeds_ulimit() {
    let script = "ulimit -v 2000000; exec \"$0\" check driven-cavity --set n=2000 --threads 1";
    let output = Command::new("sh").args(["-c", script, env!("CARGO_BIN_EXE_ampfsi")]).output();
    Outcome::from(output.unwrap()).expect(2, &["ulimit -v allows 2 GB"]);
}

#[test]
fn triangles_are_written_as_triangles_and_every_frame_is_listed() {
    let sandbox = Sandbox::new();
    let settings = "n=4 time.end=0.1 output.interval=0.001 output.pictures=false";
    sandbox.with("run turek-hron --out .", settings);
    assert!(sandbox.read("fields/000100_0.vtu").contains("NumberOfCells"));
    let index = sandbox.read("fields.pvd");
    assert_eq!([index.matches("<DataSet ").count(), index.matches("</VTKFile>").count()], [101, 1]);
    assert!(index.ends_with("000100.vtm\"/>\n</Collection>\n</VTKFile>\n"));
}
