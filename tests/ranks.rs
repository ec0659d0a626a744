//! Runs on several MPI ranks, beside the serial run. They need `--features mpi`, and Open MPI's `mpirun`.
//!
//! They have a program of their own and take turns, since ranks that wait for a busy core are a hundred times slower.

#[expect(dead_code)]
#[path = "suite/support.rs"]
mod support;

use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use serde_json::Value;

use crate::support::{
    Outcome, Sandbox, columns, files_under, larger, number, relative_difference, with_channel,
};

const PROGRAM: &str = env!("CARGO_BIN_EXE_ampfsi");
const OPEN_MPI: &str = include_str!("open-mpi.env");
/// The linear solves stop here, so that what differs by more is a fault.
const TIGHT: &str = "--set solver.tolerance=1e-11";
/// A solve's error is its tolerance times the condition of its system, and the steps add theirs up.
const AGREEMENT: f64 = 1e-7;

/// A sandbox with `channel.toml`, once no other test is running.
fn take_turn() -> (Sandbox, MutexGuard<'static, ()>) {
    static TURN: Mutex<()> = Mutex::new(());
    (with_channel(), TURN.lock().unwrap_or_else(PoisonError::into_inner))
}

/// `mpirun` with this many ranks of whatever is added as arguments.
fn launcher(sandbox: &Sandbox, ranks: usize) -> Command {
    let mut command = Command::new("mpirun");
    command.args(["-q", "--oversubscribe", "--bind-to", "none", "-n", &ranks.to_string()]);
    command.envs(OPEN_MPI.lines().filter_map(|line| line.split_once('=')));
    command.current_dir(sandbox.path("")).stdin(Stdio::null());
    command
}

fn run_on(sandbox: &Sandbox, ranks: usize, arguments: &str) -> Outcome {
    let mut command = launcher(sandbox, ranks);
    command.arg(PROGRAM).args(arguments.split_whitespace()).output().unwrap().into()
}

/// The name of a folder's last NumPy frame.
fn last_frame(sandbox: &Sandbox, folder: &str) -> String {
    let mut names = files_under(&sandbox.path(folder).join("fields")).into_keys();
    let last = names.rfind(|name| name.extension().is_some_and(|ending| ending == "npz"));
    format!("{folder}/fields/{}", last.unwrap().display())
}

/// The greatest difference of the last frames, over the greatest value of that quantity on any grid.
fn frames_differ_by(sandbox: &Sandbox, folders: [&str; 2]) -> f64 {
    let frames = folders.map(|folder| last_frame(sandbox, folder));
    let archive = std::fs::File::open(sandbox.path(&frames[0])).unwrap();
    let archive = zip::ZipArchive::new(archive).unwrap();
    let names: Vec<_> =
        archive.file_names().map(|name| name.unwrap().replace(".npy", "")).collect();
    let of_quantity = |quantity: &str| {
        let [expected, found] = frames.each_ref().map(|frame| {
            let names = names.iter().filter(|name| name.ends_with(quantity));
            names.flat_map(|name| sandbox.array(frame, name)).collect::<Vec<_>>()
        });
        relative_difference(&found, &expected)
    };
    ["/used", "/position", "/velocity", "/pressure"].map(of_quantity).into_iter().fold(0.0, larger)
}

/// Both folders have the same series, with the same times, and the same values in the probes and forces.
#[track_caller]
fn assert_same_series(sandbox: &Sandbox, [expected, found]: [&str; 2]) {
    let tables = |folder: &str| {
        let files = files_under(&sandbox.path(folder)).into_iter();
        let tables = files.filter(|file| file.0.extension().is_some_and(|ending| ending == "csv"));
        Vec::from_iter(tables.map(|(path, text)| (path, columns(str::from_utf8(&text).unwrap()))))
    };
    let (expected, found) = (tables(expected), tables(found));
    assert!(!expected.is_empty() && expected.len() == found.len());
    for ((path, expected), (_, found)) in expected.iter().zip(&found) {
        assert!(expected.keys().eq(found.keys()), "{path:?}");
        assert!(relative_difference(&found["time"], &expected["time"]) < AGREEMENT, "{path:?}");
        if path != Path::new("history.csv") {
            let [expected, found] = [expected, found].map(|table| {
                let values = table.iter().filter(|column| column.0 != "time");
                Vec::from_iter(values.flat_map(|column| column.1).copied().filter(|x| !x.is_nan()))
            });
            assert!(relative_difference(&found, &expected) < AGREEMENT, "{path:?}");
        }
    }
}

#[track_caller]
fn assert_agrees(sandbox: &Sandbox, case: &str, counts: &[usize]) {
    let run = |out: &str| {
        format!("run {case} {TIGHT} --set output.pictures=false --timings --json --out {out}")
    };
    let serial = sandbox.run(&run("serial")).expect(0, &[]).json();
    for &ranks in counts {
        let folder = ranks.to_string();
        let report = run_on(sandbox, ranks, &run(&folder)).expect(0, &[]).json();
        let difference = frames_differ_by(sandbox, ["serial", &folder]);
        assert!(difference < AGREEMENT, "{case} on {ranks} ranks differs by {difference:e}");
        assert_same_series(sandbox, ["serial", &folder]);
        for field in ["status", "steps", "nodes"] {
            assert_eq!(report[field], serial[field], "{field}");
        }
        for kind in ["/timings/velocity_iterations", "/timings/pressure_iterations"] {
            let growth = number(&report, kind) / number(&serial, kind);
            assert!(growth <= 1.5, "{case} on {ranks} ranks: {kind} grow by {growth}");
        }
        assert_eq!(report.pointer("/timings/traffic/messages").is_some(), ranks > 1);
    }
}

#[test]
fn the_piston_agrees_on_one_to_four_ranks() {
    assert_agrees(&take_turn().0, "longitudinal-piston --set n=24", &[1, 2, 3, 4]);
}

#[test]
fn the_ring_in_a_channel_agrees_on_one_to_four_ranks() {
    assert_agrees(&take_turn().0, "ring-in-channel --set time.end=0.1", &[1, 2, 3, 4]);
}

#[test]
fn the_flap_agrees_on_one_to_four_ranks() {
    assert_agrees(&take_turn().0, "perpendicular-flap --set time.end=0.01", &[1, 2, 3, 4]);
}

#[test]
fn the_tube_agrees_on_one_to_four_ranks() {
    let tube = "elastic-tube-3d --set n=16 --set time.end=1.2e-4";
    assert_agrees(&take_turn().0, tube, &[1, 2, 3, 4]);
}

#[test]
fn the_tube_with_an_explicit_wall_agrees_on_three_ranks() {
    let tube = "elastic-tube-3d --set n=16 --set solid.method=explicit --set time.dt=5e-6";
    // In so short a run the wall has moved only near the inlet.
    let run = format!("{tube} --set time.end=3e-5 --set probes.middle.at.2=0.002");
    assert_agrees(&take_turn().0, &run, &[3]);
}

#[test]
fn holes_are_cut_anew_across_ranks() {
    let (sandbox, _turn) = take_turn();
    sandbox.write("sphere.toml", include_str!("data/space/thrown-sphere.toml"));
    assert_agrees(&sandbox, "sphere.toml", &[3]);
}

#[test]
fn threads_within_ranks_change_no_byte() {
    let (sandbox, _turn) = take_turn();
    for threads in [1, 2] {
        let run = "run channel.toml --set n=96 --set time.end=0.02";
        run_on(&sandbox, 2, &format!("{run} --threads {threads} --out {threads}")).expect(0, &[]);
    }
    assert!(files_under(&sandbox.path("1")) == files_under(&sandbox.path("2")));
}

/// A channel with a gentle load, which the wall bears for any length of time.
fn gentle_channel(end: f64, out: &str) -> String {
    format!(
        "run channel.toml --set n=12 --set fluid.left.pressure=0.2*ramp(t,0,1) --set time.dt=0.004 {TIGHT} \
         --set output.interval=0.5 --set checkpoint.interval=0.2 --set output.pictures=false \
         --set time.end={end} --out {out} --json"
    )
}

/// Starts an endless run on three ranks, and sends them a signal once it has checkpoints.
fn signalled(sandbox: &Sandbox, signal: &str) -> Outcome {
    let record = format!("echo $$ >> ranks.txt; exec \"$0\" {}", gentle_channel(1e4, "cut"));
    let mut command = launcher(sandbox, 3);
    command.args(["sh", "-c", &record.replace('(', "\\(").replace(')', "\\)"), PROGRAM]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    while !sandbox.path("cut/fields/000001.npz").exists() {
        assert!(child.try_wait().unwrap().is_none(), "{:?}", child.wait_with_output());
        std::thread::sleep(Duration::from_millis(2));
    }
    let kill = format!("kill -{signal} $(head -n 1 ranks.txt)");
    Command::new("sh").args(["-c", &kill]).current_dir(sandbox.path("")).status().unwrap();
    child.wait_with_output().unwrap().into()
}

/// The last time in the history, rounded up to that of a frame.
fn reached(sandbox: &Sandbox) -> f64 {
    let text = sandbox.read("cut/history.csv");
    columns(&text[..text.rfind('\n').unwrap()])["time"].last().unwrap().ceil()
}

#[test]
fn a_run_killed_on_three_ranks_resumes_on_two_and_serially() {
    let (sandbox, _turn) = take_turn();
    assert_ne!(signalled(&sandbox, "KILL").status, Some(0));
    let [later, end] = [1.0, 2.0].map(|more| reached(&sandbox) + more);
    run_on(&sandbox, 2, &(gentle_channel(later, "cut") + " --resume")).expect(0, &["Resuming"]);
    sandbox.run(&(gentle_channel(end, "cut") + " --resume")).expect(0, &["Resuming"]);

    sandbox.run(&gentle_channel(end, "whole")).expect(0, &[]);
    assert_same_series(&sandbox, ["whole", "cut"]);
    assert!(frames_differ_by(&sandbox, ["whole", "cut"]) < AGREEMENT);
}

#[test]
fn a_signal_to_one_rank_saves_the_run() {
    let (sandbox, _turn) = take_turn();
    let report = told_once(signalled(&sandbox, "USR1"), 130, "--resume").json();
    let resume = gentle_channel(reached(&sandbox) + 1.0, "cut") + " --resume --timings";
    let resumed = sandbox.run(&resume).expect(0, &[]).json();
    let new_steps = number(&resumed, "/timings/steps");
    assert_eq!(number(&report, "/steps") + new_steps, number(&resumed, "/steps"));
}

#[track_caller]
fn told_once(outcome: Outcome, status: i32, phrase: &str) -> Outcome {
    assert_eq!(outcome.stderr.matches(phrase).count(), 1, "{}", outcome.stderr);
    outcome.expect(status, &[])
}

#[test]
fn bad_input_is_told_once() {
    let (sandbox, _turn) = take_turn();
    let folded = "grid.map=['if(x<1.8,x,3.6-x)','y']";
    for (arguments, phrase) in [
        ("run nowhere.toml", "nowhere.toml"),
        ("run channel.toml --treads 2", "unexpected argument"),
        ("run channel.toml --set fluid.viscosity=-1", "error"),
        ("run channel.toml --set coupling.scheme=monolithic", "error"),
        ("check channel.toml", "only `ampfsi run`"),
        // Only the rank with the right end of the grid finds this fold.
        (&format!("run channel.toml --set fluid.{folded} --set solid.{folded}"), "folds"),
    ] {
        told_once(run_on(&sandbox, 3, arguments), 2, phrase);
    }
    assert!(!sandbox.path("results/channel/run.json").exists());
}

#[test]
fn a_fold_on_one_rank_leaves_the_serial_runs_last_good_state() {
    let (sandbox, _turn) = take_turn();
    let run = |out: &str| {
        format!("run channel.toml --set fluid.left.pressure=-400*t {TIGHT} --json --out {out}")
    };
    let serial = sandbox.run(&run("serial"));
    let shared = told_once(run_on(&sandbox, 3, &run("shared")), serial.status.unwrap(), "folds");
    let [serial, shared]: [Value; 2] = [serial.json(), shared.json()];
    assert_eq!(shared["failure"]["last_good_step"], number(&serial, "/steps") as u64);
    assert_eq!(shared["status"], serial["status"]);
    // A grid that is about to fold magnifies the difference.
    assert!(frames_differ_by(&sandbox, ["serial", "shared"]) < 1e3 * AGREEMENT);
}

/// A limit on the size of files stands in for a disk that is full for one rank alone.
#[test]
fn a_full_disk_under_one_rank_loses_nothing() {
    let (sandbox, _turn) = take_turn();
    let run = gentle_channel(1.0, "full");
    // Open MPI keeps its shared memory in files, which would meet the limit first.
    let limited = "[ $OMPI_COMM_WORLD_RANK = 2 ] && ulimit -f 4; exec \"$0\" \"$@\"";
    let mut command = launcher(&sandbox, 3);
    command.envs([("OMPI_MCA_btl", "self,tcp"), ("PMIX_MCA_gds", "hash")]);
    command.args(["sh", "-c", limited, PROGRAM]).args(run.split_whitespace());
    told_once(command.output().unwrap().into(), 1, "cannot write");

    run_on(&sandbox, 3, &format!("{run} --resume")).expect(0, &[]);
    sandbox.run(&gentle_channel(1.0, "whole")).expect(0, &[]);
    assert_same_series(&sandbox, ["whole", "full"]);
}

/// The test starts itself on three ranks. Each then runs the command, and a thread of the last one panics.
#[test]
fn a_panic_on_one_rank_stops_them_all() {
    if let Ok(rank) = std::env::var("OMPI_COMM_WORLD_RANK") {
        std::thread::spawn(move || {
            while !Path::new("cut/fields/000001.npz").exists() {
                std::thread::sleep(Duration::from_millis(2));
            }
            assert!(rank != "2", "a deliberate fault");
        });
        let command = format!("ampfsi {}", gentle_channel(1e4, "cut"));
        ampfsi::cli::main_with(command.split_whitespace().map(Into::into).collect());
        return;
    }
    let (sandbox, _turn) = take_turn();
    let mut command = launcher(&sandbox, 3);
    command.arg(std::env::current_exe().unwrap());
    command.args(["--nocapture", "--exact", "a_panic_on_one_rank_stops_them_all"]);
    told_once(command.output().unwrap().into(), 101, "a deliberate fault");
    let resume = gentle_channel(reached(&sandbox) + 1.0, "cut") + " --resume";
    sandbox.run(&resume).expect(0, &["Resuming"]);
}
