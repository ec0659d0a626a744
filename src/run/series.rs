//! One time series of a run: what is measured, when, and the file that receives it.

use super::sampler::{Clock, Sampler};
use super::tracks::Track;
use crate::case::Case;
use crate::formats::checkpoint::Header;
use crate::formats::{Folder, Log, WriteError, on_first_rank, written_by_all};
use crate::solver::Solver;

pub(super) struct TimeSeries {
    pub track: Track,
    pub log: Log,
    pub sampler: Sampler<Vec<f64>>,
}

impl TimeSeries {
    /// Starts the file afresh, or cuts it back to where it stood at the `earlier` checkpoint.
    pub fn open(
        track: Track,
        case: &Case,
        simulation: &dyn Solver,
        folder: &Folder,
        earlier: Option<&Header>,
    ) -> Result<Self, WriteError> {
        let sampler = Sampler::new(track.cadence(case), Clock::of(simulation));
        let mark = earlier.and_then(|header| header.series.get(&track.file())).copied();
        let (ranks, path, columns) =
            (case.ranks(), folder.path().join(track.file()), track.columns());
        let log = if ranks.is_first() {
            Log::open(path, &columns, mark)
        } else {
            Ok(Log::unopened(path, &columns))
        };
        let mut log = written_by_all(ranks, log)?;
        if mark.is_none() && sampler.includes_start() {
            let rows = track.read(simulation);
            on_first_rank(ranks, || log.add_rows(simulation.time(), &rows))?;
        }
        Ok(Self { track, log, sampler })
    }
}
