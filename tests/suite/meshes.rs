//! Cases on triangle meshes, from Gmsh files and from outlines.

use crate::support::{Sandbox, number};

const LISTED: &str = include_str!("../data/gmsh/channel-2.2.msh");
const BLOCKS: &str = include_str!("../data/gmsh/channel-4.1.msh");

fn with_mesh(mesh: impl AsRef<[u8]>) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("channel.toml", include_str!("../data/gmsh/channel.toml"));
    sandbox.write("channel.msh", mesh);
    sandbox
}

#[test]
fn both_gmsh_formats_give_poiseuille_flow_and_its_forces() {
    for mesh in [LISTED, BLOCKS, &format!("\u{feff}{}", BLOCKS.replace('\n', "\r\n\r\n"))] {
        let report = with_mesh(mesh).json("run channel.toml --set output.enabled=false");
        let exact = [
            ("/probes/middle/vx", 0.24),
            ("/probes/middle/p", 1.3),
            ("/forces/floor/x", 1.0),
            ("/forces/floor/pressure_y", -2.0),
            ("/forces/roof/viscous_x", 1.0),
            ("/forces/roof/y", 2.0),
        ];
        for (pointer, value) in exact {
            assert!((number(&report, pointer) - value).abs() < 1e-6, "{pointer}: {report}");
        }
    }
}

#[test]
fn the_resolved_case_holds_its_mesh() {
    let sandbox = with_mesh(BLOCKS);
    let first = sandbox.json("run channel.toml --out first");
    std::fs::remove_file(sandbox.path("channel.msh")).unwrap();
    let again = sandbox.json("run first/resolved.toml --set output.enabled=false");
    assert_eq!(again["forces"], first["forces"]);
    assert_eq!(sandbox.json("grid first/resolved.toml")["edges"]["floor"], 8);
}

#[test]
fn a_faulty_mesh_file_is_refused_at_its_line() {
    let faults = [
        (2, "4 0 8", "format 4 is not supported"),
        (1, "solid cube", "$MeshFormat"),
        (16, "2 2,0 0 0", "`2,0`"),
        (16, "2 nan 0 0", "not finite"),
        (16, "2 2 0 0.5", "z = 0.5"),
        (16, "1 2 0 0", "twice"),
        (88, "74 1 1 0", "$EndNodes"),
        (241, "151 2 2 2 2 33 23 999", "node 999"),
        (241, "151 2 2 2 2 33 23", "line ends"),
        (241, "151 2 2 2 2 33 23 23", "no area"),
        (241, "151 2 2 0 2 33 23 73", "Physical Surface"),
        (241, "151 7 2 2 2 33 23 73 1 2", "a prism or a pyramid"),
        (241, "151 21 2 2 2 33 23 73 1 2 3", "order above two"),
    ];
    for (line, text, phrase) in faults {
        let mut lines: Vec<_> = LISTED.lines().collect();
        lines[line - 1] = text;
        let place = format!("channel.msh:{line}:");
        with_mesh(lines.join("\n")).run("check channel.toml").expect(2, &[&place, phrase]);
    }
    let binary = b"$MeshFormat\n4.1 1 8\n\x01\0\0\0\n$EndMeshFormat\n$Nodes\n\x01";
    with_mesh(binary)
        .run("check channel.toml")
        .expect(2, &["channel.msh is a binary", "cut short"]);
}

#[test]
fn a_mesh_file_cut_short_anywhere_is_refused() {
    let mut random = fastrand::Rng::with_seed(6);
    for mesh in [LISTED, BLOCKS].repeat(10) {
        let cut = &mesh[..random.usize(..mesh.len() - 2)];
        with_mesh(cut).run("check channel.toml").expect(2, &["channel.msh:"]);
    }
}

#[test]
fn a_mesh_that_does_not_fit_its_case_is_refused() {
    let sandbox = with_mesh(BLOCKS);
    let refusals = [
        ("channel.toml --set fluid.boundaries.floor=", "no condition"),
        ("channel.toml --set fluid.boundaries.flor=wall", "`floor`"),
        ("channel.toml --set fluid.boundaries.floor=periodic", "periodic"),
        ("channel.toml --set fluid.top=wall", "[mesh]"),
        ("channel.toml --set solid=", "region `solid`"),
        ("turek-hron --set fluid.boundaries.flag=wall", "interface"),
        ("turek-hron --set mesh.inside.fluid=[3,3]", "not enclosed"),
        ("turek-hron --set mesh.inside.solid=[1,0.3]", "same part"),
        ("turek-hron --set mesh.outlines.flag.0.points.1=[0.6,0.5]", "crosses"),
        ("turek-hron --set n=1e6", "edges"),
    ];
    for (arguments, phrase) in refusals {
        sandbox.run(&format!("check {arguments}")).expect(2, &[phrase]);
    }
}

/// The listed mesh with one more Physical Curve or Surface, whose elements `make` gives from each old one.
fn with_group(dimension: u32, name: &str, make: impl Fn(&[&str]) -> Option<String>) -> String {
    let (head, elements) = LISTED.split_once("$Elements\n").unwrap();
    let mut rows: Vec<_> = elements
        .lines()
        .skip(1)
        .take_while(|row| !row.starts_with('$'))
        .map(String::from)
        .collect();
    let nodes = rows.iter().filter_map(|row| make(&Vec::from_iter(row.split(' '))));
    let added: Vec<_> = nodes.map(|nodes| format!("999 {dimension} 2 99 99 {nodes}")).collect();
    rows.splice(..0, added);
    let names = format!("$PhysicalNames\n1\n{dimension} 99 \"{name}\"\n$EndPhysicalNames\n");
    format!("{head}{names}$Elements\n{}\n{}\n$EndElements\n", rows.len(), rows.join("\n"))
}

fn result(mesh: &str, settings: &str, pointer: &str) -> f64 {
    number(&with_mesh(mesh).quietly("run channel.toml", settings), pointer)
}

#[test]
fn an_edge_counts_in_every_group_that_it_is_in() {
    let mesh = with_group(1, "all", |row| (row[1] == "1").then(|| row[5..].join(" ")));
    // A steady flow pushes on its whole boundary with no net force, but on each wall with one.
    assert!(result(&mesh, "forces.floor.sides=[\"all\"]", "/forces/floor/viscous_x") > 1.9);
    assert!((result(&mesh, "", "/forces/floor/x") - 1.0).abs() < 1e-6);
    with_mesh(&mesh)
        .run("check channel.toml --set forces.floor.sides=[\"all\",\"floor\"]")
        .expect(2, &["shares edges"]);
}

#[test]
fn a_condition_or_a_force_on_an_embedded_curve_is_refused() {
    let sandbox =
        with_mesh(with_group(1, "baffle", |row| (row[0] == "60").then(|| row[6..8].join(" "))));
    sandbox
        .run("check channel.toml --set fluid.boundaries.baffle=wall")
        .expect(2, &["bounds no medium", "Crack"]);
    sandbox
        .run("check channel.toml --set forces.floor.sides=[\"baffle\"]")
        .expect(2, &["does not bound the fluid"]);
}

#[test]
fn regions_may_be_numbered_and_may_lie_under_a_group_of_all() {
    let covered = with_group(2, "domain", |row| (row[1] == "2").then(|| row[5..].join(" ")));
    let numbered = LISTED.replace("2 1 \"fluid\"", "3 1 \"unused\"");
    with_mesh(&numbered)
        .run("check channel.toml")
        .expect(2, &["mesh.regions = { fluid = [\"1\"] }"]);
    for (mesh, settings) in [(&covered, ""), (&numbered, "mesh.regions.fluid=[1]")] {
        assert!((result(mesh, settings, "/probes/middle/vx") - 0.24).abs() < 1e-6);
    }
    with_mesh(&covered)
        .run("check channel.toml --set mesh.regions.fluid=[\"domain\"]")
        .expect(2, &["twice"]);
}
