//! What becomes of the results that a folder already holds.
//!
//! They are deleted only on request, or when the same input is about to give them again.

use std::path::Path;

use super::destination::{Destination, Note};
use crate::error::Error;
use crate::formats::checkpoint::Checkpoints;
use crate::formats::{Folder, Layout, VERSION};
use crate::input::CaseError;

/// Locks the folder, and leaves it free of the files of `layout`.
pub(crate) fn claim(
    name: &str,
    resolved_case: &str,
    destination: &Destination,
    note: Note,
    layout: &'static Layout,
) -> Result<Folder, Error> {
    let folder = lock(&destination.folder, layout)?;
    vacate(&folder, name, resolved_case, destination, note)?;
    Ok(folder)
}

pub(super) fn lock(path: &Path, layout: &'static Layout) -> Result<Folder, Error> {
    let busy = || {
        let cause = format!("another ampfsi is writing to {}", path.display());
        CaseError::new(cause, "wait for it, or choose another folder with --out").into()
    };
    Folder::open(path, layout)?.ok_or_else(busy)
}

pub(super) fn vacate(
    folder: &Folder,
    name: &str,
    resolved_case: &str,
    destination: &Destination,
    note: Note,
) -> Result<(), Error> {
    let refuse = |cause: String| {
        let remedy = "choose another folder with --out, or replace what is there with --overwrite";
        Err(CaseError::new(cause, remedy).into())
    };
    let contents = folder.contents();
    if destination.overwrite || contents.is_empty() {
        return Ok(folder.clear()?);
    }
    let Some(summary) = folder.summary() else {
        return refuse(format!("{} is in the way of the results", contents[0].display()));
    };
    let same_input = folder.resolved_case().is_none_or(|stored| stored == resolved_case);
    if summary["case"] != name && !same_input {
        let (path, other) = (folder.path().display(), &summary["case"]);
        return refuse(format!("{path} holds the results of another case, {other}"));
    }
    let ended = summary["status"] == "ok" || summary["status"] == "failed";
    let resumable = !ended && !Checkpoints::of(folder.path()).newest_first().is_empty();
    if same_input && summary["version"] == VERSION && !resumable {
        return Ok(folder.clear()?);
    }
    let moved_to = folder.set_aside()?;
    let what = if resumable { "An unfinished run" } else { "An earlier result" };
    note(format!("{what} was moved to {}", moved_to.display()));
    Ok(())
}
