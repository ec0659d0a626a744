//! Bodies given by outlines: their files, their grids, and the refusal of impossible ones.

use std::f64::consts::TAU;
use std::fs;

use serde_json::Value;

use crate::support::{Sandbox, number};

/// A box of fluid, to which the tests add bodies.
const BOX: &str = r#"format = 1
[time]
end = 0.02
[fluid]
density = 1
viscosity = 0.1
grid = { x = [-2, 2], y = [-1, 1], cells = [80, 40] }
left = { type = "pressure", pressure = 1 }
right = "pressure"
bottom = "wall"
top = "wall"
"#;

fn body(name: &str, outline: &str) -> String {
    format!(
        "[solids.{name}]\ndensity = 1\nlambda = 1\nmu = 1\nspacing = 0.04\noutline = {outline}\n"
    )
}

fn with_case(bodies: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", format!("{BOX}{bodies}"));
    sandbox
}

/// Every command gives the phrases, a place near this one, and a picture.
#[track_caller]
fn assert_refused(bodies: &str, phrases: &[&str], place: [f64; 2], within: f64) {
    let sandbox = with_case(bodies);
    for command in ["grid", "check", "run"] {
        let outcome = sandbox.run(&format!("{command} case.toml --json --out {command}"));
        let report =
            outcome.expect(2, &[phrases, &["case.toml:", "help:", "fault.png"]].concat()).json();
        let [x, y] = [0, 1].map(|c| number(&report, &format!("/place/{c}")) - place[c]);
        assert!(x.hypot(y) <= within, "{report}");
        let picture = fs::read(sandbox.path(report["picture"].as_str().unwrap())).unwrap();
        assert!(picture.starts_with(b"\x89PNG"));
    }
}

#[test]
fn bodies_that_touch_are_refused() {
    let [a, b] = [("a", -0.4), ("b", 0.4)]
        .map(|(name, x)| body(name, &format!("{{ radius = 0.4, centre = [{x}, 0] }}")));
    assert_refused(
        &(a + &b),
        &["\"b-fluid\"", "touches solids.a.outline", "between"],
        [0.0; 2],
        0.05,
    );
}

fn with_flap() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", include_str!("../data/physics/flap-on-floor.toml"));
    sandbox
}

/// Checks that the case is refused with the `phrase`, and gives the number after `lead`.
#[track_caller]
fn advised(sandbox: &Sandbox, settings: &str, phrase: &str, lead: &str) -> f64 {
    let refusal = sandbox.run(&format!("check case.toml {settings}")).expect(2, &[phrase, lead]);
    let rest = refusal.stderr.split_once(lead).unwrap().1;
    rest.split(',').next().unwrap().parse().expect(rest)
}

#[test]
fn a_flap_near_a_wall_is_told_so_at_any_spacing() {
    let sandbox = with_flap();
    for spacing in [0.3, 0.1, 0.05, 0.025, 0.015] {
        for gap in [0.01, 0.1] {
            let settings =
                format!("--set solid.spacing={spacing} --set solid.outline.centre=[0,{gap}]");
            sandbox.run(&format!("check case.toml {settings}")).expect(2, &["touches", "join"]);
        }
    }
}

#[test]
fn the_flap_runs_once_it_is_lifted_and_refined_as_advised() {
    let sandbox = with_flap();
    let near = "--set solid.outline.centre=[0,0.01]";
    let gap = advised(&sandbox, near, "touches the bottom side", "a gap of ");
    let lifted = format!("--set solid.outline.centre=[0,{gap}]");
    let spacing = advised(&sandbox, &lifted, "folds grid", "set solid.spacing = ");
    assert!(spacing < 0.025, "{spacing}");
    let settings = format!("solid.spacing={spacing} time.end=0.01");
    sandbox.quietly(&format!("run case.toml {lifted}"), &settings);
}

#[test]
fn a_folded_strip_is_cured_by_the_spacing_that_is_advised() {
    let shapes = [
        "{ radius = 0.05 }",
        "{ radii = [0.4, 0.1] }",
        "{ points = [[-0.4, -0.3], [0.4, -0.3], [0, 0.4]], rounding = 0.05 }",
        "{ points = [[-0.5, -0.4], [0.5, -0.4], [0.5, 0], [0, 0], [0, 0.4], [-0.5, 0.4]], rounding = 0.06 }",
    ];
    for shape in shapes {
        let sandbox = with_case(&body("a", shape));
        let spacing = advised(&sandbox, "", "folds grid", "set solids.a.spacing = ");
        assert!(spacing < 0.04, "{shape}: {spacing}");
        sandbox.json(&format!("grid case.toml --set solids.a.spacing={spacing}"));
    }
}

#[test]
fn a_sharp_concave_corner_is_refused() {
    let notched = "{ rounding = 0.005, points = [[-0.5, -0.5], [0.5, -0.5], [0.5, 0], [0, 0], \
                   [0, 0.5], [-0.5, 0.5]] }";
    let obstacle = format!("[fluid.obstacles.step]\noutline = {notched}\n");
    assert_refused(&obstacle, &["folds grid \"step\"", "round the corner"], [0.0; 2], 0.05);
}

#[test]
fn an_outline_that_crosses_itself_is_refused() {
    let bow = "{ points = [[-1, -0.5], [1, 0.5], [1, -0.5], [-1, 0.5]], centre = [0.3, 0.1] }";
    assert_refused(
        &body("bow", bow),
        &["solids.bow.outline crosses itself", "order"],
        [0.3, 0.1],
        1e-9,
    );
}

#[test]
fn an_overlap_that_is_too_thin_is_refused() {
    let thin = body("disk", "{ radius = 0.4 }") + "fluid_strip = { thickness = 0.03 }\n";
    assert_refused(&thin, &["disk-fluid", "too thin", "thicker"], [0.0; 2], 0.45);
}

#[test]
fn other_mistakes_in_a_shape_are_refused_with_a_remedy() {
    let sandbox = with_case(&body("a", "{ radius = 0.4 }"));
    let mistakes = [
        ("solids.a.outline.centre=[0,0.6]", "touches the top side"),
        ("solids.a.outline.centre=[9,0]", "lies outside grid \"fluid\""),
        ("fluid.obstacles.pin.outline.radius=0.1", "lies inside solids.a.outline"),
        ("solids.a.holes=[{outline={radius=0.1,centre=[1,0]}}]", "lies outside solids.a.outline"),
        ("solids.a.outline.radius=0.05", "folds grid \"a\""),
        ("solids.a.outline={points=[[0,0],[1,0],[0,1]],rounding=1}", "or less"),
        ("solids.a.outline={points=[[0,0],[1,0]]}", "encloses no area"),
        ("solids.a.outline={points=[]}", "encloses no area"),
        ("solids.a.outline.radii=[1,2]", "does not go with shape = \"circle\""),
        ("solids.a.outline=wing.dat", "cannot read wing.dat"),
        ("solids.a.spacing=1e-300", "GB of memory"),
        ("solids.a.spacing=1e-6", "GB of memory"),
        ("solids.a.strip.thickness=1e300", "GB of memory"),
        ("solids.a.surface=overlap", "must be a boundary"),
        ("solids.a.top=free", "needs a `grid`"),
        ("solids.a.grid.cells=[8,8]", "does not go with `grid`"),
        ("fluid.spacing=1", "needs an `outline`"),
        ("fluid.obstacles.a.outline={radius=0.2,centre=[1.2,0]}", "a name of its own"),
        ("forces.f.sides=[\"b\"]", "cannot be \"b\""),
        ("forces.f.sides=[\"a-fluid.top\"]", "is an overlap"),
    ];
    for (setting, cause) in mistakes {
        sandbox.run(&format!("check case.toml --set {setting}")).expect(2, &[cause, "help:"]);
    }
}

#[test]
fn an_outline_file_may_run_either_way_and_repeat_its_first_point() {
    let point = |k: u32| {
        let (sin, cos) = (TAU * f64::from(k % 24) / 24.0).sin_cos();
        [0.7 * cos, (0.4 + 0.1 * cos) * sin]
    };
    let rows = |order: Vec<u32>, between: &str| -> String {
        order.into_iter().map(point).map(|[x, y]| format!("{x:.6}{between}{y:.6}\r\n")).collect()
    };
    let files = [
        rows((0..24).collect(), ","),
        "An egg\r\n".to_owned() + &rows((0..=24).rev().collect(), "   "),
        "\u{feff}x (m);y (m)\r\n".to_owned() + &rows((5..=29).collect(), ";").replace('.', ","),
    ];
    let sandbox = with_case(&body("egg", "\"egg.csv\""));
    let grids = files.map(|file| {
        sandbox.write("egg.csv", file);
        sandbox.json("grid case.toml --out .");
        sandbox.read("grid.xyz")
    });
    assert!(grids[0] == grids[1] && grids[0] == grids[2]);
    sandbox.write("egg.csv", "0,0\n1,0\n1,one\n0,1\n");
    sandbox.run("grid case.toml").expect(2, &["egg.csv:3", "not a finite number"]);
}

#[test]
fn plot3d_files_keep_the_nodes_and_count_the_holes() {
    let sandbox =
        with_case("[fluid.obstacles.pin]\noutline = { radii = [0.4, 0.3], angle = 20 }\n");
    let written = sandbox.json("grid case.toml --out first");
    let read = sandbox.json("grid first/grid.xyz --out second");
    for key in ["cells", "min_spacing", "max_stretch", "min_angle_degrees"] {
        let all = |report: &Value| [0, 1].map(|k| report["grids"][k][key].clone());
        assert_eq!(all(&written), all(&read), "{key}");
    }
    // Past the header come x, y, z and iblank of the background's 81 × 41 nodes.
    let text = sandbox.read("first/grid.xyz");
    let iblank: Vec<_> = text.split_whitespace().skip(7 + 3 * 3321).take(3321).collect();
    for (code, kind) in [("1", "solved"), ("-2", "interpolated"), ("0", "unused")] {
        let count = iblank.iter().filter(|&&found| found == code).count();
        assert!(count > 30 && written["grids"][0][kind] == count, "{kind}: {count}");
    }
    let listed = "[[fluid.grids]]\nname = \"pin\"\ngrid = { file = \"first/grid.xyz\", block = 2 }\n\
                  bottom = \"wall\"\ntop = \"overlap\"\n";
    sandbox.write("listed.toml", format!("{BOX}{listed}"));
    assert_eq!(sandbox.json("grid listed.toml")["grids"], written["grids"]);
    sandbox.run("grid listed.toml --set fluid.grids.0.grid.block=3").expect(2, &["from 1 to 2"]);
}

#[test]
fn plot3d_is_read_in_each_of_its_forms_and_refused_at_the_line() {
    let (x, y) = ("0 1 2 3 4\n".repeat(4), "5*0.0, 5*5.0D-01, 5*1.0\n5*1.5\n");
    let forms = [("5 4", ""), ("1\n5 4", "20*1"), ("5 4 1", "20*0"), ("1\n5 4 1", "20*0 20*1")];
    let sandbox = Sandbox::new();
    for (header, rest) in forms {
        sandbox.write("plate.x", format!("{header}\n{x}{y}{rest}\n"));
        let grid = &sandbox.json("grid plate.x")["grids"][0];
        assert_eq!(
            ["/cells/0", "/cells/1", "/max_aspect"].map(|at| number(grid, at)),
            [4.0, 3.0, 2.0]
        );
    }
    let flawed = [
        (format!("5 4\n{x}5*0 5*1 five\n"), "plate.x:6: five is not a finite number"),
        (
            format!("5 4\n{x}5*0\n"),
            "plate.x:6: the file holds 27 numbers, but its header asks for 42",
        ),
        ("1\n2 2 2\n24*0\n".into(), "plate.x:2: block 1 has 2 × 2 × 2 nodes"),
        ("0\n".into(), "plate.x:1: this is not the header"),
        ("999999999 999999999\n1 2\n".into(), "its header asks for"),
    ];
    for (text, cause) in flawed {
        sandbox.write("plate.x", text);
        sandbox.run("grid plate.x").expect(2, &[cause]);
    }
}
