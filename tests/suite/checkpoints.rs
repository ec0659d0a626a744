//! Checkpoints of every format still resume, and so do those of the Galerkin schemes.

use serde_json::Value;

use crate::support::{Sandbox, files_under, number, with_channel};

const QUIET: &str = "--set output.pictures=false";

#[track_caller]
fn assert_values(report: &Value, expected: &[(&str, f64)], tolerance: f64) {
    for &(pointer, value) in expected {
        let found = number(report, pointer);
        assert!((found / value - 1.0).abs() < tolerance, "{pointer}: {found}, not {value}");
    }
}

/// The expected values are those that the program which wrote each sample reported.
#[test]
fn a_checkpoint_of_format_1_resumes_on_single_grids() {
    let sandbox = with_channel();
    sandbox.write("sample.ckpt", include_bytes!("../data/checkpoint-1.ckpt"));
    let run = format!("run channel.toml --set n=4 {QUIET}");
    let stored = sandbox.json(&format!("{run} --resume-from sample.ckpt --set time.end=0.5"));
    let expected = [
        ("/probes/centre/vx", 0.4881696023395309),
        ("/probes/centre/vy", 0.018046715987126857),
        ("/probes/centre/p", 1.9346150546982281),
    ];
    assert_values(&stored, &expected, 1e-12);

    let resumed = sandbox.json(&format!("{run} --resume-from sample.ckpt --out resumed"));
    let fresh = sandbox.json(&format!("{run} --out fresh"));
    // The two take different steps, and the scheme may have changed since the sample was made.
    assert_values(&resumed, &[("/probes/centre/vx", number(&fresh, "/probes/centre/vx"))], 0.01);
}

#[test]
fn checkpoints_of_both_formats_resume_on_moving_overlapping_grids() {
    let sandbox = Sandbox::new();
    sandbox.write("disk.toml", include_bytes!("../data/small-disk.toml"));
    sandbox.write("1.ckpt", include_bytes!("../data/checkpoint-1-overlapping.ckpt"));
    sandbox.write("2.ckpt", include_bytes!("../data/checkpoint-2-overlapping.ckpt"));
    let stored =
        sandbox.json(&format!("run disk.toml {QUIET} --resume-from 1.ckpt --set time.end=0.5"));
    let expected = [
        ("/probes/rim/ux", 0.19796461656515552),
        ("/probes/rim/vy", -0.0012169342886677466),
        ("/probes/rim/sxy", 0.09115751906546697),
        ("/probes/rim/syy", 1.167426524324169),
        ("/probes/wake/p", -0.34754153977692814),
        ("/diagnostics/energy", 2.6902959267074595),
    ];
    assert_values(&stored, &expected, 1e-12);

    // Where the program of format 1 came to. The closures have changed a little since.
    let expected = [
        ("/probes/rim/ux", 0.3663166),
        ("/probes/wake/vx", 0.9245325),
        ("/diagnostics/energy", 2.6678197),
    ];
    let run = format!("run disk.toml {QUIET}");
    assert_values(&sandbox.json(&format!("{run} --resume-from 1.ckpt --out 1")), &expected, 1e-3);
    let whole = sandbox.json(&run);
    let expected = expected.map(|(pointer, _)| (pointer, number(&whole, pointer)));
    assert_values(&sandbox.json(&format!("{run} --resume-from 2.ckpt --out 2")), &expected, 1e-4);
}

#[test]
fn a_galerkin_checkpoint_of_format_2_resumes_to_a_later_end() {
    let sandbox = with_channel();
    sandbox.write("sample.ckpt", include_bytes!("../data/checkpoint-2-monolithic.ckpt"));
    let run = format!("run channel.toml --set n=4 --set coupling.scheme=monolithic {QUIET}");
    let resumed = sandbox.json(&format!("{run} --resume-from sample.ckpt --out resumed"));
    let fresh = sandbox.json(&run);
    assert_values(&resumed, &[("/probes/centre/vx", number(&fresh, "/probes/centre/vx"))], 0.01);
}

#[test]
fn every_galerkin_scheme_resumes_as_if_it_had_never_stopped() {
    let sandbox = with_channel();
    let runs = [
        "channel.toml --set n=4 --set coupling.scheme=monolithic",
        "channel.toml --set n=4 --set coupling.scheme=monolithic --set time.dt=0.03",
        "channel.toml --set n=4 --set coupling.scheme=robin-robin --set coupling.robin-robin.update=square-root",
        "channel.toml --set n=4 --set coupling.scheme=displacement-correction --set linearised=true",
        "he-shen-channel --set time.end=1",
    ];
    for (k, case) in runs.iter().enumerate() {
        let run = format!(
            "run {case} {QUIET} --set checkpoint.interval=0.4 --set checkpoint.keep=9 --out {k}"
        );
        let whole = sandbox.json(&run);
        let first = files_under(&sandbox.path(format!("{k}/checkpoints"))).into_keys().next();
        let from = format!("--resume-from {k}/checkpoints/{}", first.unwrap().display());
        let resumed =
            sandbox.run(&format!("{run} {from} --json")).expect(0, &["at t = 0.4"]).json();
        let same = [
            "/steps",
            "/diagnostics/energy",
            "/diagnostics/solid_elastic",
            "/figures/solves_per_step",
        ];
        assert_values(&resumed, &same.map(|pointer| (pointer, number(&whole, pointer))), 1e-6);
    }
}

#[test]
fn a_galerkin_run_with_a_fixed_step_can_be_extended() {
    let sandbox = with_channel();
    let run = format!(
        "run channel.toml --set n=4 --set coupling.scheme=monolithic --set time.dt=0.025 {QUIET}"
    );
    sandbox.json(&format!("{run} --set time.end=0.5 --out cut"));
    let (extended, whole) =
        (sandbox.json(&format!("{run} --out cut --resume")), sandbox.json(&run));
    let same = ["/time", "/steps", "/diagnostics/energy"];
    assert_values(&extended, &same.map(|pointer| (pointer, number(&whole, pointer))), 1e-6);
}
