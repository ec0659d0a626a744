//! Choosing a checkpoint, and making sure that it fits the case and the folder.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use super::claim;
use super::destination::{Destination, LATER_FRAMES, Note, Resume};
use crate::case::{Case, OWN_COUPLING};
use crate::error::Error;
use crate::formats::checkpoint::{Checkpoint, Checkpoints, Header};
use crate::formats::{Folder, Layout, brief};
use crate::input::CaseError;
use crate::solver::Solver;

/// Checkpoints come first, so that none outlives the output that it counts on.
pub(super) static LAYOUT: Layout = Layout {
    summary: "run.json",
    case: "resolved.toml",
    results: &[
        "checkpoints",
        "fields.pvd",
        "fields",
        LATER_FRAMES,
        "failure.png",
        "failure.svg",
        "history.csv",
        "probes",
        "forces",
        "fields.png",
        "fields.svg",
        "profiles.png",
        "profiles.svg",
        "series.png",
        "series.svg",
        "animation.gif",
    ],
};

/// Takes the folder and restores the simulation. Gives the checkpoint's header if the output in the
/// folder leads up to it. It is collective, and the first rank looks after the folder.
pub(super) fn open(
    case: &Case,
    solver: &mut dyn Solver,
    destination: &Destination,
    note: Note,
) -> Result<(Folder, Option<Header>), Error> {
    let ranks = case.ranks();
    let on_first = |work: &dyn Fn() -> Result<(), Error>| {
        Error::agree(ranks, if ranks.is_first() { work() } else { Ok(()) })
    };
    let folder = match ranks.is_first() {
        true => claim::lock(&destination.folder, &LAYOUT),
        false => Ok(Folder::unlocked(&destination.folder, &LAYOUT)),
    };
    let folder = Error::agree(ranks, folder)?;
    let own = Checkpoints::of(folder.path()).newest_first();
    // A network's file system may show the other ranks an older list.
    let newest =
        own.first().filter(|_| ranks.is_first()).and_then(|path| path.file_name()?.to_str());
    let chosen = match &destination.resume {
        Some(Resume::From(path)) => Some(path.clone()),
        Some(Resume::Newest) => ranks
            .first_message(newest.map(String::from))
            .map(|name| Checkpoints::of(folder.path()).path(&name)),
        None => None,
    };
    if let Some(path) = &chosen {
        let read = if ranks.is_first() {
            Checkpoint::read(path)
        } else {
            Checkpoint::read_unchecked(path)
        };
        let read = read.map_err(|cause| refusal(path, &cause, &alternative(path)).into());
        let header = restore(case, solver, Error::agree(ranks, read)?, path)?;
        let is_own = own.iter().any(|other| other.canonicalize().ok() == path.canonicalize().ok());
        let continues = ranks.any(is_own && ranks.is_first());
        if continues {
            on_first(&|| Ok(check_series(&header, &folder, path)?))?;
        }
        note(format!("Resuming from {} at t = {}", path.display(), brief(header.time)));
        if continues {
            return Ok((folder, Some(header)));
        }
    } else if destination.resume.is_some() {
        note(format!("{} has no checkpoint; starting at t = 0", folder.path().display()));
    }
    on_first(&|| claim::vacate(&folder, case.name(), case.resolved(), destination, note))?;
    Ok((folder, None))
}

fn refusal(path: &Path, predicate: &dyn Display, remedy: &str) -> CaseError {
    CaseError::new(format!("checkpoint {} {predicate}", path.display()), remedy)
}

/// Gives the solver, and the case's controls, the state of the checkpoint that was read from `path`.
pub(super) fn restore(
    case: &Case,
    solver: &mut dyn Solver,
    mut checkpoint: Checkpoint,
    path: &Path,
) -> Result<Header, CaseError> {
    let refuse = |predicate: &dyn Display, remedy: &str| refusal(path, predicate, remedy);
    let header = &checkpoint.header;
    if let Some(difference) = difference(&header.case, case) {
        let remedy = "give the same case and --set options as before; only time.end, [output] and \
                      [checkpoint] may change. If a built-in case has changed since, run the \
                      folder's resolved.toml with --out set to the folder";
        return Err(refuse(&format_args!("belongs to another case: {difference}"), remedy));
    }
    if header.time > solver.end_time() {
        let predicate = format!("lies beyond the end of the case, at t = {}", brief(header.time));
        return Err(refuse(&predicate, "raise time.end"));
    }
    let remedy = format!("resume with ampfsi {}, which wrote it", header.version);
    for (name, control) in case.controls() {
        let restored = header.controls.get(name).and_then(|saved| control.restore(saved));
        restored.ok_or_else(|| refuse(&format_args!("lacks the control {name}"), &remedy))?;
    }
    checkpoint
        .restore(solver)
        .map_err(|cause| refuse(&format_args!("does not fit: {cause}"), &remedy))?;
    Ok(checkpoint.header)
}

/// Offers the newest sound checkpoint beside a bad one.
fn alternative(bad: &Path) -> String {
    let folder = bad.parent().and_then(Path::parent).unwrap_or(Path::new(""));
    let sound = |path: PathBuf| Some((Checkpoint::read(&path).ok()?.header.time, path));
    match Checkpoints::of(folder).newest_first().into_iter().find_map(sound) {
        Some((time, path)) => {
            format!("the one at t = {} is sound: use --resume-from {}", brief(time), path.display())
        }
        None => "there is no sound checkpoint beside it: start again without resuming".to_owned(),
    }
}

/// How the physics of the `stored` case differs from that of `case`, apart from the end time.
fn difference(stored: &str, case: &Case) -> Option<String> {
    if stored == case.resolved() {
        return None;
    }
    let [then, now] = [stored, case.resolved()].map(|text| {
        text.lines()
            .next()
            .and_then(|line| line.strip_prefix(OWN_COUPLING))
            .unwrap_or(" that the case names")
    });
    if then != now {
        return Some(format!("it has the coupling{then}, and this run the coupling{now}"));
    }
    // Both are read by this program, so that keys added since the checkpoint make no difference.
    let end = case.time().end;
    let physics = |case: &Case| Ok::<_, CaseError>(case.set("time.end", end)?.fingerprint());
    let stored = Case::from_text("the checkpoint's case", stored).and_then(|case| physics(&case));
    let (stored, given) = match (stored, physics(case)) {
        (Ok(stored), Ok(given)) => (stored, given),
        (Err(cause), _) | (_, Err(cause)) => return Some(cause.to_string()),
    };
    let lines =
        |text: &str| text.lines().chain(["nothing more"]).map(String::from).collect::<Vec<_>>();
    let mut pairs = lines(&stored).into_iter().zip(lines(&given));
    let (then, now) = pairs.find(|(then, now)| then != now)?;
    Some(format!("it has `{then:.80}` where this one has `{now:.80}`"))
}

/// Carrying on after a series that was cut or edited would leave a gap in it.
fn check_series(header: &Header, folder: &Folder, checkpoint: &Path) -> Result<(), CaseError> {
    for (file, mark) in &header.series {
        let (path, checkpoint) = (folder.path().join(file), checkpoint.display());
        if !mark.holds(&path) {
            return Err(CaseError::new(
                format!("{} is missing, or has changed since {checkpoint}", path.display()),
                format!("put it back, or go on elsewhere: --resume-from {checkpoint} --out NEW"),
            ));
        }
    }
    Ok(())
}
