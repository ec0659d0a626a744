//! Runs the `ampfsi` program as a user would, in an empty folder.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::atomic::{AtomicUsize, Ordering};

use ampfsi::{Case, Simulation};
use serde_json::Value;

/// An empty working folder under `target/tmp`, which is kept only if the test fails.
pub struct Sandbox(PathBuf);

impl Sandbox {
    pub fn new() -> Self {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let name = format!("{}-{}", std::process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        drop(fs::remove_dir_all(&folder));
        fs::create_dir_all(&folder).unwrap();
        Self(folder)
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.join(name)
    }

    /// An array of a NumPy archive, read by the format's own description.
    pub fn array(&self, archive: &str, name: &str) -> ndarray::ArrayD<f64> {
        let mut archive =
            zip::ZipArchive::new(fs::File::open(self.path(archive)).unwrap()).unwrap();
        let mut bytes = Vec::new();
        std::io::copy(&mut archive.by_name(&format!("{name}.npy")).unwrap(), &mut bytes).unwrap();
        assert_eq!(&bytes[..8], b"\x93NUMPY\x01\x00");
        let (header, data) =
            bytes.split_at(10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]])));
        assert_eq!(header.len() % 64, 0);
        let header = str::from_utf8(&header[10..]).unwrap();
        let lengths = header.split(['(', ')']).nth(1).unwrap().split(',');
        let shape: Vec<usize> = lengths.filter_map(|length| length.trim().parse().ok()).collect();
        let values = match header.contains("'<f8'") {
            true => data.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect(),
            false => data.iter().map(|&byte| f64::from(byte as i8)).collect(),
        };
        ndarray::ArrayD::from_shape_vec(shape, values).unwrap()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"))
    }

    /// The program with `arguments`, which are split at spaces. It takes one thread unless told.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ampfsi"));
        command.args(arguments.split_whitespace()).current_dir(&self.0);
        command.env("RAYON_NUM_THREADS", "1");
        command
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        self.command(arguments).output().unwrap().into()
    }

    /// The `--json` report of a command that must succeed.
    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        self.run(&format!("{arguments} --json")).expect(0, &[]).json()
    }

    /// As [`Sandbox::json`], with a `--set` for each of `settings`, which are split at spaces.
    #[track_caller]
    pub fn with(&self, arguments: &str, settings: &str) -> Value {
        let settings = settings.split_whitespace().map(|setting| format!(" --set {setting}"));
        self.json(&(arguments.to_owned() + &settings.collect::<String>()))
    }

    /// As [`Sandbox::with`], and writes no results.
    #[track_caller]
    pub fn quietly(&self, arguments: &str, settings: &str) -> Value {
        self.with(arguments, &format!("output.enabled=false {settings}"))
    }
}

impl Drop for Sandbox {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            drop(fs::remove_dir_all(&self.0));
        }
    }
}

#[derive(Debug)]
pub struct Outcome {
    /// `None` after a kill.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    /// Asserts the exit status, and that standard error holds each of `phrases`.
    #[track_caller]
    pub fn expect(self, status: i32, phrases: &[&str]) -> Self {
        assert_eq!(self.status, Some(status), "{}{}", self.stdout, self.stderr);
        for phrase in phrases {
            assert!(self.stderr.contains(phrase), "no `{phrase}` in:\n{}", self.stderr);
        }
        self
    }

    /// Standard output, which must be one JSON object and nothing else.
    #[track_caller]
    pub fn json(&self) -> Value {
        let report: Value = serde_json::from_str(&self.stdout).expect(&self.stdout);
        assert!(report.is_object(), "{report}");
        report
    }
}

impl From<Output> for Outcome {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

/// The number at a JSON pointer such as `/errors/p`.
#[track_caller]
pub fn number(report: &Value, pointer: &str) -> f64 {
    let value = report.pointer(pointer).and_then(Value::as_f64);
    value.unwrap_or_else(|| panic!("no number at {pointer} in {report}"))
}

/// The list of numbers at a JSON pointer.
#[track_caller]
pub fn list(report: &Value, pointer: &str) -> Vec<f64> {
    serde_json::from_value(report.pointer(pointer).expect(pointer).clone()).expect(pointer)
}

/// The larger of two numbers. Unlike `f64::max` it keeps a NaN, so that an error norm fails on one.
pub fn larger(a: f64, b: f64) -> f64 {
    if a > b || a.is_nan() { a } else { b }
}

/// The largest difference, over the reference's largest magnitude.
pub fn relative_difference(found: &[f64], reference: &[f64]) -> f64 {
    assert_eq!(found.len(), reference.len());
    let difference = found.iter().zip(reference).map(|(a, b)| (a - b).abs()).fold(0.0, larger);
    difference / reference.iter().map(|x| x.abs()).fold(0.0, larger)
}

/// The error in the wall's displacement at the end of `pressure-wave`.
pub fn pressure_wave_error(settings: &str) -> f64 {
    let found = list(&Sandbox::new().quietly("run pressure-wave", settings), "/probes/wall/uy");
    relative_difference(&found, &columns(include_str!("../data/pressure-wave-uy.csv"))["uy"])
}

/// A CSV file of numbers, by column.
pub fn columns(text: &str) -> BTreeMap<String, Vec<f64>> {
    let lines = text.lines().filter(|line| !line.starts_with('#'));
    let mut lines = lines.map(|line| line.split(',').collect::<Vec<_>>());
    let (header, rows) = (lines.next().unwrap(), lines.collect::<Vec<_>>());
    let column =
        |index: usize| rows.iter().map(|row| row[index].parse().unwrap_or(f64::NAN)).collect();
    header.iter().enumerate().map(|(index, name)| (name.to_string(), column(index))).collect()
}

/// A sandbox that holds `channel.toml`, a small case with probes and a force.
pub fn with_channel() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("channel.toml", include_str!("../data/small-channel.toml"));
    sandbox
}

/// Every file under a folder, by its path from there.
pub fn files_under(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = PathBuf::from(entry.file_name());
        if entry.path().is_dir() {
            files.extend(
                files_under(&entry.path()).into_iter().map(|(p, bytes)| (name.join(p), bytes)),
            );
        } else {
            files.insert(name, fs::read(entry.path()).unwrap());
        }
    }
    files
}

/// The order of the errors that [`errors`] and [`orders`] return.
pub const FIELDS: [&str; 5] = ["p", "v", "u_solid", "v_solid", "stress_solid"];

/// A case with settings that are separated by spaces.
pub fn load(case: &str, settings: &str) -> Case {
    let settings: Vec<&str> = settings.split_whitespace().collect();
    Case::load_with(case, &settings).unwrap_or_else(|error| panic!("{error}"))
}

/// The case's simulation at its end time.
pub fn finish(case: &Case) -> Simulation {
    let mut simulation = case.simulation().unwrap_or_else(|error| panic!("{error}"));
    simulation.run().unwrap_or_else(|failure| panic!("{case:?}: {failure}"));
    simulation
}

pub fn probe(case: &Case, simulation: &Simulation, name: &str, quantity: &str) -> Vec<f64> {
    let probes = case.probes(simulation).unwrap();
    probes.iter().find(|probe| probe.name == name).unwrap().values(simulation, quantity).unwrap()
}

/// The errors at the end time, and the scales of the exact solution.
pub fn errors(case: &str, settings: &str) -> [[f64; 5]; 2] {
    let case = load(case, settings);
    let accuracy = case.accuracy(&finish(&case)).unwrap();
    [accuracy.errors, accuracy.scales]
        .map(|of| [of.p, of.v, of.u_solid, of.v_solid, of.stress_solid])
}

/// The orders of convergence between two values of n.
pub fn orders(case: &str, settings: &str, levels: [usize; 2]) -> [f64; 5] {
    let [coarse, fine] = levels.map(|n| errors(case, &format!("{settings} n={n}"))[0]);
    std::array::from_fn(|k| (coarse[k] / fine[k]).ln() / (levels[1] as f64 / levels[0] as f64).ln())
}
