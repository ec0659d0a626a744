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
        (2, "2.2 1 8", "binary"),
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
        (241, "151 3 2 2 2 33 23 73 1", "quadrangle"),
        (241, "151 9 2 2 2 33 23 73 1 2 3", "high order"),
    ];
    for (line, text, phrase) in faults {
        let mut lines: Vec<_> = LISTED.lines().collect();
        lines[line - 1] = text;
        let place = format!("channel.msh:{line}:");
        with_mesh(lines.join("\n")).run("check channel.toml").expect(2, &[&place, phrase]);
    }
    let binary = b"$MeshFormat\n4.1 1 8\n\x01\0\0\0\n$EndMeshFormat\n";
    with_mesh(binary).run("check channel.toml").expect(2, &["channel.msh:2:", "binary"]);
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
