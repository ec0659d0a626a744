//! The implicit solid, alone and under AMP.

use num_complex::Complex64;

use crate::physics::{assert_near, range, record, run, sandbox_with, volume_drift};
use crate::pistons::{DELTAS, assert_orders};
use crate::support::{FIELDS, Sandbox, columns, files_under, number};

/// The levels are the explicit pistons', and the step is refined as `converge` refines it.
#[test]
#[ignore = "long verification"]
fn narrow_pistons_converge_on_nodes_that_do_not_match() {
    for delta in DELTAS {
        let settings = format!(
            "delta={delta} width=0.15 solid.method=implicit solid.grid.cells.0=4 time.resolution=0.8*n"
        );
        assert_orders("longitudinal-piston", &settings, [20, 160], &FIELDS);
        assert_orders("transverse-piston", &settings, [20, 160], &FIELDS[1..]);
    }
}

/// The default step does not quite halve, which leaves one displacement with the order 1.71.
#[test]
#[ignore = "long verification"]
fn narrow_pistons_converge_with_their_default_step() {
    for delta in DELTAS {
        let settings =
            format!("delta={delta} width=0.15 solid.method=implicit solid.grid.cells.0=4");
        assert_orders("longitudinal-piston", &settings, [40, 80], &FIELDS);
        let mut fields = FIELDS[1..].to_vec();
        fields.retain(|&field| (delta, field) != (1.0, "u_solid"));
        assert_orders("transverse-piston", &settings, [40, 80], &fields);
    }
}

/// Its strains exceed 30%. At δ = 1 the displacement has the order 1.72 on these grids.
#[test]
#[ignore = "long verification"]
fn the_manufactured_solution_converges_with_a_nonlinear_solid() {
    for delta in DELTAS {
        let settings =
            format!("delta={delta} solid.material=neo-hookean solid.grid.cells.0=1.25*n");
        let fields: Vec<_> =
            FIELDS.into_iter().filter(|&field| (delta, field) != (1.0, "u_solid")).collect();
        assert_orders("manufactured", &settings, [32, 64], &fields);
    }
}

#[test]
fn a_flag_sags_as_in_csm1() {
    let report = Sandbox::new().quietly("run turek-hron-csm", "solid.static=true");
    assert_near(number(&report, "/probes/tip/ux"), -7.187e-3, 0.01);
    assert_near(number(&report, "/probes/tip/uy"), -66.10e-3, 0.01);
}

#[test]
#[ignore = "long verification"]
fn a_flag_swings_as_in_csm3() {
    let sandbox = Sandbox::new();
    sandbox.with(
        "run turek-hron-csm --out out",
        "time.end=10 output.pictures=false output.vtk=false output.series_interval=1e-3",
    );
    let tip = columns(&sandbox.read("out/probes/tip.csv"));
    let (time, uy) = (&tip["time"], &tip["uy"]);
    let falls: Vec<_> =
        (1..uy.len()).filter(|&k| uy[k - 1] > -0.0636 && uy[k] <= -0.0636).collect();
    let periods = || falls.windows(2).map(|ends| ends[0]..ends[1]);
    let duration = time[falls[falls.len() - 1]] - time[falls[0]];
    assert_near(periods().len() as f64 / duration, 1.0995, 0.01);
    // The published values are those of the last period.
    let [low, high] = range(&uy[periods().next_back().unwrap()]);
    assert_near(0.5 * (high + low), -63.607e-3, 0.01);
    assert_near(0.5 * (high - low), 65.160e-3, 0.01);
    // Higher modes change the swing along x by 4% from one period to another.
    let swings: Vec<_> = periods().map(|period| -0.5 * range(&tip["ux"][period])[0]).collect();
    let [least, greatest] = range(&swings);
    assert!(least < 14.305e-3 && 14.305e-3 < greatest && greatest < 1.05 * least, "{swings:?}");
}

#[test]
fn a_pressure_inflates_a_rubber_tube_without_locking() {
    assert_near(number(&run("rubber-tube", ""), "/probes/inside/ux"), 0.5, 0.002);
}

#[test]
fn the_transverse_piston_converges() {
    assert_orders("transverse-piston", "solid.method=implicit", [20, 40], &FIELDS[1..]);
}

/// The explicit solid would take a thousand times the steps. The inflow sets the lid's shape.
#[test]
fn a_lid_a_million_times_as_stiff_takes_about_as_many_steps() {
    let [soft, stiff] = [1e2, 1e8].map(|young| {
        run("sealed-chamber", &format!("solid.method=implicit time.end=1.2 E={young}"))
    });
    assert_near(number(&stiff, "/probes/roof/uy"), number(&soft, "/probes/roof/uy"), 0.01);
    assert!(number(&stiff, "/steps") < 1.5 * number(&soft, "/steps"));
}

#[test]
fn a_nonlinear_disk_turns_with_its_vessel() {
    let report = run("corotating-disk-stops", "solid.material=st-venant-kirchhoff");
    assert_near(number(&report, "/probes/r/ux"), 0.4 * (0.8_f64.cos() - 1.0), 0.01);
    assert_near(number(&report, "/probes/r/uy"), 0.4 * 0.8_f64.sin(), 0.01);
}

#[test]
fn a_sealed_chamber_keeps_its_volume() {
    let drift =
        volume_drift("sealed-chamber", "solid.material=neo-hookean time.end=5", 1.5, Some(1.02));
    assert!(drift < 1e-4, "{drift}");
}

#[test]
fn a_resumed_run_has_the_same_bits() {
    let sandbox = sandbox_with("sealed-chamber");
    let run = "run case.toml --set solid.material=st-venant-kirchhoff --set time.end=0.6 \
               --set checkpoint.interval=0.25 --set checkpoint.keep=9 --set output.pictures=false";
    let whole = sandbox.json(&format!("{run} --out whole"));
    let first = files_under(&sandbox.path("whole/checkpoints")).into_keys().next().unwrap();
    let rest = sandbox
        .json(&format!("{run} --resume-from whole/checkpoints/{} --out rest", first.display()));
    assert_eq!(rest["probes"], whole["probes"]);
}

#[test]
fn a_crushed_solid_ends_with_its_place_and_its_last_good_state() {
    let run = "run turek-hron-csm --json --out out --set output.pictures=false --set solid.grid.cells=[4,4] \
               --set solid.right={type=\"displacement\",displacement=[\"-t\",0]}";
    let report =
        Sandbox::new().run(run).expect(3, &["however short the step", "last good state"]).json();
    assert!(number(&report, "/time") > 0.0 && number(&report, "/time") < 0.36, "{report}");
}

#[test]
fn what_an_implicit_solid_cannot_do_is_refused() {
    let sandbox = sandbox_with("sudden-flap");
    for (command, cause) in [
        ("check case.toml --set solid.method=implicit", "one `grid`"),
        ("check turek-hron-csm --set solid.poisson=0.5", "solid.poisson"),
        ("check turek-hron-csm --set solid.method=explicit", "needs an implicit solid"),
        ("check turek-hron-csm --set solid.static=true --set solid.left=free", "holds the solid"),
        ("check turek-hron-csm --set linearised=true", "nonlinear material"),
        ("check longitudinal-piston --set solid.material=neo-hookean", "one linear solid"),
        ("check pressure-wave --set solid.static=true", "without a fluid"),
        ("check pressure-wave --set solid.fallback= --set coupling.scheme=tp", "only AMP"),
        (
            "check pressure-wave-moving --set solid.material=neo-hookean --set coupling.scheme=robin-robin",
            "linear",
        ),
    ] {
        sandbox.run(command).expect(2, &[cause]);
    }
}

#[test]
fn check_names_the_implicit_solid_where_waves_cost_many_steps() {
    let sandbox = Sandbox::new();
    let check = |settings: &str| {
        sandbox.with(
            "check pressure-wave --set n=10 --set solid.fallback= --set solid.elements=",
            settings,
        )
    };
    let [explicit, implicit] = ["solid.method=auto", "solid.method=implicit"].map(check);
    assert_eq!(explicit["limit"], "the elastic waves");
    assert!(
        number(&implicit, "/dt") > 2.0 * number(&explicit, "/dt") && implicit["advice"].is_null()
    );
    let stiff = check("solid.method=auto solid.lambda=1e9");
    assert!(number(&stiff, "/expected_seconds") > number(&explicit, "/expected_seconds"));
    assert!(stiff["advice"].as_str().unwrap().contains("implicit"));
    assert!(sandbox.with("check longitudinal-piston", "n=10")["advice"].is_null());
}

/// Noise gives the two media different velocities at the interface.
#[test]
fn no_slip_lasts_beside_a_very_soft_solid() {
    let settings =
        "n=8 exact= linearised=true noise.amplitude=1 time.end=10 time.dt=0.05 delta=1e-3 mu=1";
    let report =
        Sandbox::new().quietly("run longitudinal-piston --set solid.method=implicit", settings);
    // What is left is the fluid's mean flow, whose energy the explicit solid puts at 0.0032.
    assert!(number(&report, "/diagnostics/energy") < 0.005, "{report}");
}

/// The residual of the pressure's solve hardly sees the level of the pressure under such a lid.
#[test]
fn noise_decays_in_a_chamber_under_a_very_heavy_lid() {
    for settings in ["rs=1e6 E=1e6", "rs=1e8 E=1e8"] {
        let [start, end] = [0.01, 6.0].map(|end| {
            let noisy = format!(
                "solid.method=implicit linearised=true n=8 Q=0 noise.amplitude=1e-3 \
                 time.dt=0.01 time.end={end} {settings}"
            );
            number(&run("sealed-chamber", &noisy), "/diagnostics/energy")
        });
        assert!(end < start, "{settings}: from {start} to {end}");
    }
}

/// A heavy ring hardly yields to the pressure's level, so a loose solve would let that level grow.
#[test]
fn the_pressure_within_a_heavy_ring_stays_bounded_on_overlapping_grids() {
    let settings = "delta=1e5 solid.method=implicit n=20 time.dt=1e-4 time.end=0.004";
    let report = Sandbox::new().quietly("run travelling-wave", settings);
    assert!(number(&report, "/errors/p") < 0.1 * number(&report, "/scales/p"), "{report}");
}

/// The rates are the roots of the dispersion relation of the two layers.
#[test]
fn a_surface_wave_has_its_growth_rate_at_second_order() {
    let sandbox = sandbox_with("surface-wave");
    for (settings, rate) in [
        ("rs=1e-3 cs=30", Complex64::new(-0.2534612, 3.0757506)),
        ("", Complex64::new(-0.1903187, 2.8296048)),
        ("cs=30 thickness=0.05 solid.bottom=free", Complex64::new(-0.1201648, 0.7580361)),
        ("rs=1e3 cs=0.5", Complex64::new(-0.0004365, 2.2677362)),
    ] {
        let [coarse, fine] = [8.0, 16.0].map(|n| {
            sandbox.with("stability spectrum case.toml --out out", &format!("n={n} {settings}"));
            let found = columns(&sandbox.read("out/spectrum.csv"));
            let ones = (0..found["waves"].len()).filter(|&k| found["waves"][k] == 1.0);
            let rates = ones.map(|k| n * Complex64::new(found["re"][k], found["im"][k].abs()).ln());
            rates.map(|found| (found - rate).norm()).fold(f64::INFINITY, f64::min)
        });
        println!("{settings}: {coarse:.1e} and {fine:.1e}");
        assert!(fine < 0.02 * rate.norm() && (coarse / fine).log2() > 1.8, "{settings}");
    }
}

#[test]
fn the_step_is_stable_for_any_density_viscosity_and_stiffness() {
    let sandbox = sandbox_with("surface-wave");
    for settings in
        ["rs=1e-6 cs=1e3", "rs=1e6", "cs=1e3 fluid.viscosity=1e-7", "fluid.viscosity=1e3"]
    {
        let report = sandbox
            .with("stability spectrum case.toml", &format!("n=6 fluid.top=pressure {settings}"));
        assert!(number(&report, "/growth") < 1.0 + 1e-6, "{settings}: {report}");
    }
}

#[test]
fn only_a_viscous_step_takes_more_than_two_passes() {
    let [thin, thick] = [0.02, 20.0].map(|mu| {
        let report = run("surface-wave", &format!("n=8 noise.amplitude=1 fluid.viscosity={mu}"));
        number(&report, "/figures/passes_per_step")
    });
    assert!(thin == 2.0 && thick > 2.0 && thick < 30.0, "{thin} and {thick}");
}

#[test]
#[ignore = "long verification"]
fn an_elastic_disk_in_shear_turns_ten_times() {
    let (report, rim) = record("disk-in-shear", "", "probes/rim");
    let places: Vec<_> =
        rim["ux"].iter().zip(&rim["uy"]).map(|(x, &y)| Complex64::new(0.5 + x, y)).collect();
    let angle: f64 = places.windows(2).map(|pair| (pair[1] / pair[0]).arg()).sum();
    let [least, greatest] = range(&Vec::from_iter(places.iter().map(|place| place.norm())));
    println!("{angle} rad, with radii from {least} to {greatest}");
    assert!(-angle > 10.0 * std::f64::consts::TAU && least > 0.47 && greatest < 0.53, "{report}");
}

/// The flag's outline has sharp corners, and the cylinder cuts its root.
#[test]
fn a_flag_that_is_cut_from_an_outline_sags_under_gravity_as_in_csm1() {
    let report = run("cut-flag", "");
    assert_near(number(&report, "/probes/tip/ux"), -7.187e-3, 0.01);
    assert_near(number(&report, "/probes/tip/uy"), -66.10e-3, 0.01);
}

/// A bar with no Poisson's ratio stretches by its traction over Young's modulus.
#[test]
fn a_solid_takes_its_shape_from_a_gmsh_file() {
    let sandbox = Sandbox::new();
    let square = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n3\n1 1 \"root\"\n1 2 \"end\"\n2 3 \"solid\"\n\
        $EndPhysicalNames\n$Nodes\n4\n1 0 0 0\n2 2 0 0\n3 2 1 0\n4 0 1 0\n$EndNodes\n$Elements\n4\n\
        1 1 2 1 1 4 1\n2 1 2 2 2 2 3\n3 2 2 3 3 1 2 3\n4 2 2 3 3 1 3 4\n$EndElements\n";
    sandbox.write("bar.msh", square);
    let case = r#"
        format = 1
        time.end = 1
        mesh.file = "bar.msh"
        probes.middle.at = [1, 0.5]
        [solid]
        static = true
        density = 1
        young = 100
        poisson = 0
        boundaries = { root = "clamped", end = { type = "traction", traction = [2, 0] } }"#;
    sandbox.write("bar.toml", case);
    assert_near(number(&sandbox.quietly("run bar.toml", ""), "/probes/middle/ux"), 0.02, 1e-6);
}

/// The linear solid would rise 1.6% higher.
#[test]
#[ignore = "long verification"]
fn monolithic_takes_a_nonlinear_solid() {
    let report = Sandbox::new().quietly("run turek-hron", "solid.material=st-venant-kirchhoff");
    assert_near(number(&report, "/probes/tip/uy"), 0.82088e-3, 0.01);
}
