//! The implicit solid, alone and under AMP.

use crate::physics::{assert_near, range, run, sandbox_with, volume_drift};
use crate::pistons::{DELTAS, assert_orders};
use crate::support::{FIELDS, Sandbox, columns, files_under, number, pressure_wave_error};

/// The heavy piston's pressure has the order 1.56 on these grids, at an error of 10⁻⁵ of its size.
#[test]
#[ignore = "long verification"]
fn narrow_pistons_converge_on_nodes_that_do_not_match() {
    for delta in DELTAS {
        let settings =
            format!("delta={delta} width=0.15 solid.method=implicit solid.grid.cells.0=4");
        let fields = &FIELDS[usize::from(delta == 1e3)..];
        assert_orders("longitudinal-piston", &settings, [40, 80], fields);
        assert_orders("transverse-piston", &settings, [40, 80], &FIELDS[1..]);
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
#[ignore = "long verification"]
fn the_pressure_wave_matches_its_reference() {
    let error = pressure_wave_error("solid.method=implicit");
    // The bound is that of the explicit solid, since the fluid's grid sets the error.
    println!("{error}");
    assert!(error < 0.01, "{error}");
}

#[test]
fn the_transverse_piston_converges() {
    assert_orders("transverse-piston", "solid.method=implicit", [20, 40], &FIELDS[1..]);
}

/// The explicit solid would take a thousand times the steps. The inflow sets the lid's shape.
#[test]
fn a_lid_a_million_times_as_stiff_takes_steps_of_the_same_order() {
    let [soft, stiff] = [1e2, 1e8].map(|young| {
        run("sealed-chamber", &format!("solid.method=implicit time.end=1.2 E={young}"))
    });
    assert_near(number(&stiff, "/probes/roof/uy"), number(&soft, "/probes/roof/uy"), 0.01);
    assert!(number(&stiff, "/steps") < 10.0 * number(&soft, "/steps"));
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
        ("tune longitudinal-piston --set solid.method=implicit", "implicit solid"),
        ("check longitudinal-piston --set solid.material=neo-hookean", "one linear solid"),
        ("check pressure-wave --set solid.static=true", "without a fluid"),
        ("check pressure-wave --set solid.method=implicit --set coupling.scheme=tp", "only AMP"),
        ("check pressure-wave --set solid.method=implicit --set time.dt=0.01", "time.dt"),
        (
            "check pressure-wave-moving --set solid.material=neo-hookean --set coupling.scheme=monolithic",
            "only linear",
        ),
        ("stability spectrum longitudinal-piston --set solid.method=implicit", "implicit solid"),
    ] {
        sandbox.run(command).expect(2, &[cause]);
    }
}

#[test]
fn check_names_the_implicit_solid_where_waves_cost_many_steps() {
    let sandbox = Sandbox::new();
    let [explicit, implicit] = ["auto", "implicit"]
        .map(|method| sandbox.with("check pressure-wave", &format!("n=10 solid.method={method}")));
    assert_eq!(explicit["limit"], "the elastic waves");
    assert!(
        number(&implicit, "/dt") > 2.0 * number(&explicit, "/dt") && implicit["advice"].is_null()
    );
    let stiff = sandbox.with("check pressure-wave", "n=10 solid.lambda=1e9");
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
        let [start, end] = [0.01, 2.0].map(|end| {
            let noisy = format!(
                "solid.method=implicit linearised=true n=8 Q=0 noise.amplitude=1e-3 \
                 time.dt=0.01 time.end={end} {settings}"
            );
            number(&run("sealed-chamber", &noisy), "/diagnostics/energy")
        });
        assert!(end < start, "{settings}: from {start} to {end}");
    }
}
