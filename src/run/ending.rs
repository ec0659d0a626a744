//! Why a run has stopped stepping, and what it then tells the user.

use serde_json::Value;

use crate::error::Error;
use crate::formats::brief;
use crate::solver::{Failure, Solver};

/// Why [`Run::advance`](super::Run::advance) returned.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Ending {
    /// The run has reached its end time, or the state for which `time.stop` waits.
    Finished,
    /// A step failed, and the run cannot go on. It holds the last good state.
    Failed(Failure),
    /// The flag was raised. The run can go on.
    Interrupted,
    /// The run has gone as far as was asked, and can go on.
    Paused,
}

impl Ending {
    /// The word for it in a report.
    pub fn status(&self) -> &'static str {
        match self {
            Self::Finished => "ok",
            Self::Failed(_) => "failed",
            Self::Interrupted => "interrupted",
            Self::Paused => "unfinished",
        }
    }

    /// The error of a run that was stopped short, whose `result` the `report` describes.
    pub(super) fn error(&self, result: &dyn Solver, report: &Value) -> Option<Error> {
        let path = |key: &str, words: &str| {
            report[key].as_str().map_or(String::new(), |path| format!("{words} {path}"))
        };
        match self {
            Self::Finished | Self::Paused => None,
            Self::Failed(failure) => Some(Error::failed(format!(
                "{failure}{}{}{}{}",
                kept(failure, result),
                path("checkpoint", ", the last frame and"),
                path("later_frames", "\nThe frames that show the growth are in"),
                path("picture", "\nThe place is marked in"),
            ))),
            Self::Interrupted => Some(Error::interrupted(format!(
                "interrupted at t = {}{}",
                brief(result.time()),
                path("checkpoint", "; add --resume to carry on from")
            ))),
        }
    }
}

/// Which state the results of a failed run hold, and why.
fn kept(failure: &Failure, result: &dyn Solver) -> String {
    let (time, steps) = (brief(result.time()), result.steps());
    if steps > failure.last_good_step {
        format!("\nThe way back to a good state was cut short. That at t = {time} is in the report")
    } else if failure.goes_back() {
        format!(
            "\nThe last good state is that at t = {time}, after {steps} steps, from before the \
             growth began. It is in the report"
        )
    } else {
        format!("\nThe last good state, at t = {time}, is in the report")
    }
}
