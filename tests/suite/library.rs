//! The public API: cases built in code, probes, and a user's own coupling.

use std::sync::atomic::{AtomicBool, Ordering};

use ampfsi::builder::{CaseBuilder, Fluid, FluidSide, Grid, Material, Sides, Solid, SolidSide};
use ampfsi::coupling::{Amp, Traditional};
use ampfsi::{
    Case, CaseError, Destination, Ending, ErrorKind, Keep, Results, Resume, Run, Source, Until,
};

use crate::support::Sandbox;

/// The final value of a quantity at the first probe's first point.
fn final_value(case: &Case, quantity: &str) -> f64 {
    let mut simulation = case.simulation().unwrap();
    let probes = case.probes(&simulation).unwrap();
    simulation.run().unwrap();
    probes[0].values(&simulation, quantity).unwrap()[0]
}

#[test]
fn a_channel_built_in_code_settles_to_poiseuille_flow() {
    let sides = Sides {
        left: FluidSide::pressure(3),
        right: FluidSide::outflow(1),
        bottom: FluidSide::symmetry(),
        top: FluidSide::wall(),
    };
    let fluid = Fluid::new(1, 2, Grid::rectangle([0, 2], [0, 1], [8, 8]), sides).force([1, 0]);
    let case = CaseBuilder::new("channel", 4).fluid(fluid).probe("a", [0.7, 0.3]).build().unwrap();
    // (force − dp/dx)(1 − y²)/2μ
    let speed = final_value(&case, "vx");
    assert!((speed - 0.455).abs() < 1e-6, "{speed}");
}

#[test]
fn a_bar_built_in_code_stretches_as_hooke_says() {
    let sides = Sides {
        left: SolidSide::displacement(["0.01*ramp(t, 0, 5)", "0"]),
        right: SolidSide::traction(["6*ramp(t, 0, 5)", "0"]),
        bottom: SolidSide::symmetry(),
        top: SolidSide::symmetry(),
    };
    let grid = Grid::rectangle([0, 1], [0, 1], [8, 4]);
    let bar = Solid::new(Material::young(1, 500, 0.25), grid, sides);
    let case =
        CaseBuilder::new("bar", 6).solid("bar", bar).probe("end", [1.0, 0.5]).build().unwrap();
    // λ + 2μ = 600
    let stretch = final_value(&case, "ux");
    assert!((stretch - 0.02).abs() < 2e-5, "{stretch}");
}

#[test]
fn a_probe_on_the_interface_moves_with_it() {
    let settings = ["width=0.1", "probes.face.at=[0.05, 0]", "time.end=0.2"];
    let case = Case::load_with("longitudinal-piston", &settings).unwrap();
    let omega = std::f64::consts::TAU;
    let (lift, k) = (0.1 * (0.2 * omega).sin(), omega / 3f64.sqrt());
    let stress = 3.0 * lift * k / (0.5 * k).tan();
    for (quantity, exact) in [("uy", lift), ("syy", stress), ("sxx", stress / 3.0), ("p", -stress)]
    {
        let found = final_value(&case, quantity);
        assert!((found - exact).abs() < 5e-3 * exact.abs(), "{quantity}: {found}, not {exact}");
    }
}

#[test]
fn a_given_coupling_replaces_the_one_in_the_case() {
    let light = ["n=20", "width=0.2", "delta=1e-3", "coupling.scheme=atp"];
    let case = Case::load_with("longitudinal-piston", &light).unwrap();
    assert!(case.simulation_with(Traditional).unwrap().run().is_err());
    let mut simulation = case.simulation_with(Amp::default()).unwrap();
    simulation.run().unwrap();
    let accuracy = case.accuracy(&simulation).unwrap();
    assert!(accuracy.errors.v < 0.01 * accuracy.scales.v);
}

#[test]
fn misplaced_probes_and_folded_grids_are_refused_before_the_run() {
    let start = |setting| -> Result<_, CaseError> {
        let case = Case::load_with("longitudinal-piston", &["n=8", setting])?;
        case.probes(&case.simulation()?)
    };
    let mistakes = [
        ("probes.a.at=[0.5, 2]", "outside the domain, at (0.5, 2)"),
        ("probes.a={at = [0.5, 0.5], in = 'solid'}", "outside the solids"),
        ("probes.a={from = [0.5, -0.2], to = [0.5, 0.2]}", "both the fluid and a solid"),
        ("probes.a={at = [0.5, 0.5], quantities = ['p', 'uy']}", "quantities.1 does not exist"),
        ("fluid.grid.map=['x', 'y*(1 - y)']", "longitudinal-piston:17: grid \"fluid\" folds"),
    ];
    for (setting, cause) in mistakes {
        let error = start(setting).unwrap_err();
        assert!(error.to_string().contains(cause) && error.remedy().is_some(), "{error:?}");
    }
    assert_eq!(start("probes.a.at=[0.5, 0.5]").unwrap()[0].quantities(), ["vx", "vy", "p"]);
}

#[test]
fn an_interrupted_run_resumes_to_the_series_that_an_unbroken_one_keeps_in_memory() {
    for scheme in ["amp", "monolithic"] {
        let settings = ["n=10", "time.dt=0.01", &format!("coupling.scheme={scheme}")];
        let case = Case::load_with("transverse-piston", &settings).unwrap();
        let (mut whole, never) = (Run::new(&case).unwrap(), AtomicBool::new(false));
        whole.keep(Keep::Series);
        assert_eq!(whole.advance(Until::Steps(4), &never, |_| ()).unwrap(), Ending::Paused);
        assert_eq!(whole.advance(Until::End, &never, |_| ()).unwrap(), Ending::Finished);

        let (sandbox, stop) = (Sandbox::new(), AtomicBool::new(false));
        let (mut destination, mut first) =
            (Destination::new(sandbox.path("run")), Run::new(&case).unwrap());
        first.record(&destination, |_| ()).unwrap();
        first
            .advance(Until::End, &stop, |now| stop.store(now.steps == 13, Ordering::Relaxed))
            .unwrap();
        let error = first.finish().unwrap_err();
        assert_eq!((error.kind(), &error.to_json()["steps"]), (ErrorKind::Interrupted, &13.into()));

        destination.resume = Some(Resume::Newest);
        let mut second = Run::new(&case).unwrap();
        second.record(&destination, |_| ()).unwrap();
        second.advance(Until::End, &never, |_| ()).unwrap();
        second.finish().unwrap();
        let [kept, stored] = [whole.results(), Results::load(&destination.folder)].map(|results| {
            results
                .unwrap()
                .series(Source::History, "history")
                .unwrap()
                .column("energy")
                .unwrap()
                .to_vec()
        });
        assert_eq!((kept.len(), stored.len()), (4, 4));
        assert!(kept.iter().zip(stored).all(|(a, b)| (a - b).abs() < 1e-9 * a), "{scheme}");
    }
}

#[test]
fn the_last_good_state_of_a_controlled_run_is_one_that_it_passed_through() {
    let settings = [
        "n=10",
        "delta=5",
        "time.end=100",
        "exact=",
        "coupling.scheme=tp",
        "parameters.u=0",
        "controls=[\"u\"]",
        "fluid.top.pressure=u",
    ];
    let mut run = Run::new(&Case::load_with("longitudinal-piston", &settings).unwrap()).unwrap();
    let (mut states, never) = (Vec::new(), AtomicBool::new(false));
    let failure = loop {
        states.push(run.fields());
        run.set_control("u", 1e-3 * (states.len() as f64).sin()).unwrap();
        if let Ending::Failed(failure) = run.advance(Until::Steps(1), &never, |_| ()).unwrap() {
            break failure;
        }
        assert_eq!(*run.ending(), Ending::Paused);
    };
    assert!(failure.last_good_step + 1 < failure.step);
    assert!(run.fields() == states[failure.last_good_step as usize]);
}
