//! Cases in three dimensions: their meshes, their refusals, their results and their checkpoints.

use crate::support::{Sandbox, files_under, list, number, relative_difference};

const MESHES: [&str; 2] = [
    include_str!("../data/gmsh/bar-tetrahedra.msh"),
    include_str!("../data/gmsh/bar-hexahedra.msh"),
];
const SOAKED: &str = include_str!("../data/space/soaked-bar.toml");

fn with_bar(mesh: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("bar.msh", mesh);
    sandbox.write("bar.toml", include_str!("../data/space/bar.toml"));
    sandbox.write("soaked.toml", SOAKED);
    sandbox
}

/// σ = f (L − x) − p, so the displacement is quadratic, and the elements hold it exactly.
#[test]
fn a_bar_of_tetrahedra_or_hexahedra_stretches_exactly() {
    for mesh in MESHES {
        let report = with_bar(mesh).quietly("run bar.toml", "");
        let places = [0.0, 0.5, 1.0, 1.5, 2.0];
        let (stress, shift) =
            (places.map(|x| 4.0 - 3.0 * x), places.map(|x| (4.0 * x - 1.5 * x * x) / 100.0));
        assert!(
            relative_difference(&list(&report, "/probes/axis/sxx"), &stress) < 1e-9,
            "{report}"
        );
        assert!(relative_difference(&list(&report, "/probes/axis/ux"), &shift) < 1e-9, "{report}");
    }
}

/// The bar cannot spread, so it yields by p h/(λ + 2μ). The fluid's cells straddle the edges of its
/// elements, so the quadrature of the load has an error of second order.
#[test]
fn a_fluid_presses_a_meshed_bar_evenly() {
    for mesh in MESHES {
        let [coarse, fine] = ["[9,4,7]", "[27,4,21]"].map(|cells| {
            let report =
                with_bar(mesh).quietly("run soaked.toml", &format!("fluid.grid.cells={cells}"));
            relative_difference(&list(&report, "/probes/bottom/uy"), &[0.01; 5])
        });
        assert!(fine < 0.01 && (coarse / fine).log(3.0) > 1.8, "{coarse} {fine}");
    }
}

/// In uniaxial strain σ = (λ + 2μ) ε, whichever way the planes of symmetry lie.
#[test]
fn an_implicit_solid_slides_along_oblique_planes_of_symmetry() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "block.toml",
        "format = 1\n[time]\nend = 1\n[solid]\nstatic = true\ndensity = 1\nlambda = 100\nmu = 100\n\
         grid = { cells = [4, 4, 4], rotate = 120, axis = [1, 2, 3] }\n\
         left = 'symmetry'\nright = 'symmetry'\nback = 'symmetry'\nfront = 'symmetry'\n\
         bottom = 'clamped'\ntop = { type = 'traction', pressure = 3 }\n",
    );
    let energy = number(&sandbox.quietly("run block.toml", ""), "/diagnostics/solid_elastic");
    assert!((energy / (0.5 * 3.0 * 0.01) - 1.0).abs() < 1e-9, "{energy}");
}

#[test]
fn what_has_no_form_in_space_is_refused_with_a_remedy() {
    let sandbox = with_bar(MESHES[0]);
    let refusals = [
        (
            "piston-3d --set coupling.scheme=monolithic",
            "has no form in three dimensions",
            "use \"amp\"",
        ),
        (
            "piston-3d --set fluid.repulsion_range=0.1",
            "only for cases in two dimensions",
            "remove it",
        ),
        ("piston-3d --set fluid.force=[0,1]", "has 2 values", "x, y and z"),
        ("piston-3d --set solid.initial_stress=[1,0,1]", "needs 6", "xx, xy, xz"),
        ("piston-3d --set fluid.layers=4", "needs an `outline`", "third entry of `cells`"),
        (
            "longitudinal-piston --set fluid.back=wall",
            "is a side in space",
            "third count of `cells`",
        ),
        ("longitudinal-piston --set fluid.layers=4", "has two dimensions", "remove it"),
        ("flap-3d --set solids.flap.back=interface", "cannot be an interface", "another type"),
        ("soaked.toml --set fluid.grid.x=[0,1]", "those of the fluid cover", "the same surface"),
        (
            "soaked.toml --set fluid.grid.y=[-1,-0.2]",
            "those of the fluid cover 0",
            "the same surface",
        ),
        (
            "soaked.toml --set solid.boundaries.bottom=free",
            "interfaces with an area of 0",
            "the same surface",
        ),
        ("soaked.toml --set solid.boundaries.tip=free", "is not a boundary of the mesh", "top"),
        ("bar.toml --set solid.method=explicit", "cannot be \"explicit\"", "remove it"),
    ];
    for (arguments, cause, remedy) in refusals {
        sandbox.run(&format!("check {arguments}")).expect(2, &[cause, remedy]);
    }
}

#[test]
fn a_tube_gives_the_same_bytes_on_any_threads_and_after_a_restart() {
    let sandbox = Sandbox::new();
    let run = "run elastic-tube-3d --set n=16 --set solid.method=explicit --set time.dt=5e-6 \
               --set time.end=1e-4 --set output.interval=5e-5 --set checkpoint.interval=5e-5 --set output.npz=true";
    sandbox.json(&format!("{run} --threads 1 --out one"));
    sandbox.json(&format!("{run} --threads 3 --out three"));
    let expected = files_under(&sandbox.path("one"));
    assert!(files_under(&sandbox.path("three")) == expected);

    let last = files_under(&sandbox.path("three/checkpoints")).into_keys().next_back().unwrap();
    std::fs::remove_file(sandbox.path("three/checkpoints").join(last)).unwrap();
    sandbox.json(&format!("{run} --out three --resume"));
    assert!(files_under(&sandbox.path("three")) == expected);

    let velocity = sandbox.array("one/fields/000002.npz", "solid/velocity");
    assert_eq!(velocity.shape(), [65, 5, 17, 3]);
    assert!(velocity.iter().any(|&value| value.abs() > 1e-4));
}

#[cfg(not(feature = "mpi"))]
#[test]
fn copies_under_an_mpi_launcher_stop_with_one_message() {
    let sandbox = Sandbox::new();
    let launch = |rank: &str, extra: &str| {
        let mut command = sandbox.command("run longitudinal-piston --set n=8 --out out");
        command.envs([("OMPI_COMM_WORLD_SIZE", "2"), ("OMPI_COMM_WORLD_RANK", rank), (extra, "1")]);
        crate::support::Outcome::from(command.output().unwrap())
    };
    launch("0", "UNRELATED").expect(2, &["has started 2 copies", "AMPFSI_INDEPENDENT=1"]);
    launch("1", "UNRELATED").expect(0, &[]);
    assert!(!sandbox.path("out").exists());
    launch("1", "AMPFSI_INDEPENDENT").expect(0, &[]);
    assert!(sandbox.path("out/run.json").exists());
}
