//! However a run is stopped, resuming it gives the bytes of one that never was.

use std::fs;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use crate::support::{Outcome, Sandbox, files_under, number, with_channel};

const RUN: &str = "run channel.toml --set time.end=4 --set output.interval=0.45 \
    --set checkpoint.interval=0.3 --set output.animation=true --set output.fluid_field=speed";

#[track_caller]
fn assert_same_files(sandbox: &Sandbox, expected: &str, found: &str) {
    let [expected, found] = [expected, found].map(|folder| files_under(&sandbox.path(folder)));
    assert_eq!(expected.keys().collect::<Vec<_>>(), found.keys().collect::<Vec<_>>());
    for (path, bytes) in expected {
        assert!(bytes == found[&path], "{} differs", path.display());
    }
}

fn spawn(sandbox: &Sandbox, arguments: &str) -> Child {
    sandbox.command(arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

/// The checkpoints in a result folder, oldest first, as arguments.
fn checkpoints(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    let names = files_under(&sandbox.path(folder).join("checkpoints")).into_keys();
    names.map(|name| format!("{folder}/checkpoints/{}", name.display())).collect()
}

#[test]
fn a_run_killed_again_and_again_gives_the_same_bytes() {
    let (sandbox, start) = (with_channel(), Instant::now());
    sandbox.json(&format!("{RUN} --out whole"));
    let (duration, mut random) = (start.elapsed(), fastrand::Rng::with_seed(3));
    for round in 0..3 {
        let resume = format!("{RUN} --out cut-{round} --resume");
        for _ in 0..12 {
            let mut child = spawn(&sandbox, &resume);
            std::thread::sleep(duration.mul_f64(0.4 * random.f64().powi(2)));
            child.kill().unwrap();
            let outcome = Outcome::from(child.wait_with_output().unwrap());
            assert!(matches!(outcome.status, None | Some(0)) || cfg!(windows), "{outcome:?}");
        }
        sandbox.json(&resume);
        assert_same_files(&sandbox, "whole", &format!("cut-{round}"));
    }
}

#[test]
fn results_do_not_depend_on_the_thread_count() {
    let sandbox = with_channel();
    for threads in [1, 3] {
        sandbox.json(&format!(
            "run channel.toml --set n=96 --set time.end=0.02 --threads {threads} --out {threads}"
        ));
    }
    assert_same_files(&sandbox, "1", "3");
}

#[cfg(unix)]
#[test]
fn a_signal_saves_the_run_and_a_second_run_keeps_out_meanwhile() {
    let sandbox = with_channel();
    // The signal may come late, so the wall must bear the load for any length of time.
    let gentle = "run channel.toml --set fluid.left.pressure=0.2*ramp(t,0,1)";
    for signal in ["INT", "TERM"] {
        let run = format!("{gentle} --set time.end=1e6 --out {signal} --json");
        let child = spawn(&sandbox, &run);
        while !sandbox.path(signal).join("history.csv").exists() {
            std::thread::sleep(Duration::from_millis(2));
        }
        let intruder = sandbox.run(&run);
        let kill = format!("kill -{signal} {}", child.id());
        std::process::Command::new("sh").args(["-c", &kill]).status().unwrap();
        let report =
            Outcome::from(child.wait_with_output().unwrap()).expect(130, &["--resume"]).json();
        intruder.expect(2, &["another ampfsi"]);
        assert_eq!(report["status"], "interrupted");

        let end = number(&report, "/time") + 1.0;
        let resumed = sandbox
            .json(&format!("{gentle} --set time.end={end} --out {signal} --resume --timings"));
        let new_steps = number(&resumed, "/timings/steps");
        assert_eq!(number(&report, "/steps") + new_steps, number(&resumed, "/steps"));
    }
}

#[test]
fn a_damaged_checkpoint_is_refused_and_the_one_before_is_offered() {
    let sandbox = with_channel();
    for folder in ["whole", "damaged"] {
        sandbox.json(&format!("{RUN} --out {folder}"));
    }
    let [before, newest] = checkpoints(&sandbox, "damaged").try_into().unwrap();
    let mut bytes = fs::read(sandbox.path(&newest)).unwrap();
    bytes[5000] ^= 1;
    sandbox.write(&newest, bytes);

    let offer = format!("--resume-from {before}");
    sandbox.run(&format!("{RUN} --out damaged --resume")).expect(2, &[&newest, "damaged", &offer]);
    sandbox.json(&format!("{RUN} --out damaged {offer}"));
    assert_same_files(&sandbox, "whole", "damaged");
}

#[test]
fn resuming_refuses_other_physics_and_a_cut_series() {
    let sandbox = with_channel();
    sandbox.json("run channel.toml --out o");
    let resume = "run channel.toml --out o --resume";
    sandbox.run(&format!("{resume} --set fluid.viscosity=0.06")).expect(2, &["0.05", "0.06"]);
    sandbox.run(&format!("{resume} --set time.end=0.5")).expect(2, &["raise time.end"]);
    sandbox.write("o/history.csv", "time\n");
    sandbox.run(resume).expect(2, &["history.csv", "changed"]);
}

/// A limit on the size of files stands in for the disk: the probe's file is the first to meet it.
#[cfg(unix)]
#[test]
fn a_full_disk_loses_nothing() {
    let sandbox = with_channel();
    let run = format!("{RUN} --set output.series_interval=0.002");
    sandbox.json(&format!("{run} --out whole"));
    let limited = format!("ulimit -f 600; exec \"$0\" {run} --out full");
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", &limited, env!("CARGO_BIN_EXE_ampfsi")]).current_dir(sandbox.path(""));
    Outcome::from(shell.output().unwrap()).expect(1, &["cannot write", "wall.csv"]);

    let kept = sandbox.read("full/probes/wall.csv");
    assert!(kept.ends_with('\n') && sandbox.read("whole/probes/wall.csv").starts_with(&kept));
    sandbox.run(&format!("{run} --out full --resume")).expect(0, &["Resuming"]);
    assert_same_files(&sandbox, "whole", "full");
}
