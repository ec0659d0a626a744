use super::*;
use crate::input::built_in::built_in_cases;
use crate::problem::{FluidSide, SolidSide, Stepper};

#[test]
fn built_in_cases_load_without_warnings_and_refine_with_n() {
    for built_in in built_in_cases() {
        let case = Case::from_text(built_in.name, built_in.text).unwrap();
        assert_eq!(case.warnings(), [""; 0], "{}", built_in.name);
        assert!(!built_in.description().is_empty());
        let fine = case.set("n", 2.0 * case.parameter("n").unwrap()).unwrap();
        if case.dimension() == 3 {
            let ratio = fine.cells()[0][2] as f64 / case.cells()[0][2] as f64;
            assert!((ratio - 2.0).abs() < 0.05, "{}: {ratio}", built_in.name);
            continue;
        }
        let has_pieces = case
            .problem()
            .fluid
            .iter()
            .flat_map(|fluid| &fluid.grids)
            .any(|part| part.sides.iter().any(|side| matches!(side, FluidSide::Pieces(_))));
        for (coarse, fine) in case.problem().grids().zip(fine.problem().grids()) {
            // A corner, or the margin round a body, takes as many cells at any spacing.
            if has_pieces {
                let ratio = fine.cells[0] as f64 / coarse.cells[0] as f64;
                assert!((4.0 / 3.0..2.05).contains(&ratio), "{}: {ratio}", built_in.name);
                continue;
            }
            let doubled = [0, 1].map(|axis| fine.cells[axis].abs_diff(2 * coarse.cells[axis]) <= 1);
            // A closed strip may keep its layers, and grow thinner.
            assert!(doubled[0] && (doubled[1] || coarse.periodic[0]), "{}", built_in.name);
        }
    }
}

#[test]
fn a_format_1_case_keeps_its_meaning() {
    let original = Case::load(sample("case.toml")).unwrap();
    let resolved = Case::from_text("resolved", original.resolved()).unwrap();
    assert_eq!(resolved.resolved(), original.resolved());
    for case in [original, resolved] {
        let Problem { fluid, solids, interfaces, time, noise, .. } = case.problem();
        assert_eq!((time.end, time.cfl, time.max_dt), (0.5, 0.8, Some(0.01)));
        assert_eq!(noise.map(|noise| noise.seed), Some(7));
        let fluid = fluid.unwrap();
        assert_eq!((fluid.stepper, fluid.grids[0].grid.cells), (Stepper::Bdf2, [24, 8]));
        let FluidSide::Velocity(Some(inflow)) = &fluid.grids[0].sides[0] else { panic!() };
        assert_near(inflow([0.0, 0.5], 0.375), [0.15, 0.0], 1e-15);
        let material = solids[1].material;
        assert_near([material.lambda, material.mu], [40.0, 40.0], 1e-13);
        let SolidSide::Traction(Some(push)) = &solids[1].grids[0].sides[3] else { panic!() };
        assert_near(push([1.0, 1.25], 2.0), [0.0, -0.2], 1e-9);
        let pairs: Vec<_> = interfaces
            .iter()
            .map(|i| (i.fluid.side.name(), solids[i.solid].name.as_str(), i.solid_side.name()))
            .collect();
        assert_eq!(pairs, [("bottom", "floor", "top"), ("top", "roof", "bottom")]);
        assert_eq!((case.forces()[0].sides.len(), case.forces()[0].scale), (2, 2.0));
        assert_eq!((case.output().interval, case.checkpoint().keep), (Some(0.25), 3));
    }
}

#[test]
fn a_case_reads_the_same_however_it_was_saved() {
    let text = format!("description = \"Düse, 20 °C\"\n{CHANNEL}");
    let expected = Case::from_text("plain", &text).unwrap().resolved().to_owned();
    let files: [Vec<u8>; 5] = [
        format!("\u{feff}{text}").into(),
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        encoding_rs::WINDOWS_1252.encode(&text).0.into(),
        text.replace('\n', "\r\n\r\n").into(),
        text.replace("= 1\n", "= 1.0\n").replace("n = 8", "n = 8.0").into(),
    ];
    for bytes in files {
        let case = Case::from_text("variant", &decode_text("variant", &bytes).unwrap()).unwrap();
        assert_eq!(case.resolved(), expected);
    }
}

#[test]
fn settings_reach_parameters_keys_entries_and_abbreviations() {
    let settings = [
        "rho=1",
        "parameters.k=3",
        "rho = k/2",
        "linearised=true",
        "fluid.stepper=crank-nicolson",
        "fluid.grid.cells.1=5",
        "fluid.right.pressure=7*t",
        "time.dt=0.1",
        "time.dt=",
    ];
    let Problem { fluid, solids, time, linearised, .. } = channel(&settings).unwrap().problem();
    let fluid = fluid.unwrap();
    assert_eq!((solids[0].material.density, time.dt, linearised), (1.5, None, true));
    assert_eq!((fluid.stepper, fluid.grids[0].grid.cells), (Stepper::CrankNicolson, [16, 5]));
    let FluidSide::Outflow { pressure: Some(p) } = &fluid.grids[0].sides[1] else { panic!() };
    assert_eq!(p([2.0, 0.0], 2.0), 14.0);
}

#[test]
fn either_medium_may_stand_alone() {
    let fluid_only = channel(&["solid=", "fluid.top=symmetry"]).unwrap().problem();
    assert!(fluid_only.solids.is_empty() && fluid_only.interfaces.is_empty());
    let solid_only = channel(&["fluid=", "solid.bottom=free"]).unwrap().problem();
    assert!(solid_only.fluid.is_none() && solid_only.solids.len() == 1);
}

#[test]
fn the_fingerprint_sees_physics_but_not_output() {
    let fingerprint = |setting| channel(&[setting]).unwrap().fingerprint();
    assert_eq!(fingerprint("output.vtk=false"), fingerprint("time.cfl=0.9"));
    assert_ne!(fingerprint("output.vtk=false"), fingerprint("rho=3"));
}

#[test]
fn doubtful_cases_load_with_a_warning() {
    let doubts = [
        ("longitudinal-piston", "time.cfl=1.2", "unstable"),
        ("longitudinal-piston", "series.q={times = [0, 0.1], values = [1, 2]}", "end values"),
        ("longitudinal-piston", "solid.grid.y=[-0.4, 0]", "solid.bottom"),
        ("transverse-piston", "fluid.grid.y=[0, 0.5]", "fluid.top"),
        ("driven-cavity", "fluid.left.velocity=['2*y', 0]", "net inflow is 1 when t = 0"),
        ("manufactured", "define.lift=eta", "jumps across the interface"),
        ("manufactured", "exact.velocity.0=diff(psi, y) + (y - eta)*sin(k*x)", "divergence"),
    ];
    for (name, setting, doubt) in doubts {
        let case = Case::load_with(name, &[setting]).unwrap();
        assert!(matches!(case.warnings(), [only] if only.contains(doubt)), "{:?}", case.warnings());
    }
}
