//! The reasons why overset grids cannot be connected, and their messages.

use std::fmt;

use super::lattice::Lattice;
use super::status::Status;
use crate::digits::point;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum OverlapFault {
    /// A physical side touches or crosses one of the `other` grid, which may be the same grid.
    Contact { other: String },
    /// Too few cells fit between a physical side and one of the `other` grid.
    NarrowGap { other: String },
    /// Another grid contains the fringe node, but too near its own edge or hole to be a donor.
    ThinOverlap,
    /// No other grid contains the fringe node.
    Orphan,
    /// In one step a fringe node has moved out of its donor's reach.
    DonorLost,
}

#[derive(Clone, Debug)]
pub(crate) struct OverlapError {
    pub fault: OverlapFault,
    /// The name of the grid.
    pub grid: String,
    /// The coordinates of the fault.
    pub place: Vec<f64>,
    /// What was known of each grid's nodes, in the order of `Layout::all`.
    pub statuses: Vec<Vec<Status>>,
}

impl OverlapError {
    pub(super) fn new<const D: usize>(
        fault: OverlapFault,
        (grid, place): (usize, [f64; D]),
        lattices: &[Lattice<D>],
        status: impl Fn(usize) -> Status,
    ) -> Self {
        let statuses = lattices.iter().map(|lattice| lattice.ids().map(&status).collect());
        let grid = lattices[grid].member.name.clone();
        Self { fault, grid, place: place.to_vec(), statuses: statuses.collect() }
    }

    /// What is wrong, and where.
    pub fn cause(&self) -> String {
        format!("{} at {}", self.symptom(), point(&self.place))
    }

    /// What is wrong.
    pub fn symptom(&self) -> String {
        let grid = &self.grid;
        let wall = |other: &String| match other == grid {
            true => "another part of itself".to_owned(),
            false => format!("the boundary of grid `{other}`"),
        };
        match &self.fault {
            OverlapFault::Contact { other } => {
                format!("the boundary of grid `{grid}` touches or crosses {}", wall(other))
            }
            OverlapFault::NarrowGap { other } => {
                format!("the boundary of grid `{grid}` nearly touches {}", wall(other))
            }
            OverlapFault::ThinOverlap => format!("the overlap of grid `{grid}` is too thin"),
            OverlapFault::Orphan => format!("no other grid covers the edge of grid `{grid}`"),
            OverlapFault::DonorLost => format!("grid `{grid}` moved past its overlap in one step"),
        }
    }

    /// The cause and the remedy, for grids that were connected when the run began.
    pub fn diagnosis_in_a_run(&self) -> [&'static str; 2] {
        match self.fault {
            OverlapFault::Contact { .. } | OverlapFault::NarrowGap { .. } => [
                "the bodies have moved together, and only an implicit or rigid solid is pushed off",
                "make the solid implicit, raise fluid.repulsion_range, or refine the grids",
            ],
            OverlapFault::ThinOverlap | OverlapFault::Orphan => [
                "a strip has moved off the grid beneath it, or has been squeezed",
                "extend that grid, or make the strip thicker",
            ],
            OverlapFault::DonorLost => {
                ["the step is too long for the body's speed", "shorten the time step"]
            }
        }
    }

    pub fn remedy(&self) -> &'static str {
        match self.fault {
            OverlapFault::Contact { .. } => {
                "move them apart; only an outline can be joined to a wall"
            }
            OverlapFault::NarrowGap { .. } => {
                "move them apart, refine until five cells of each grid fit in the gap, or let a body overlap a wall to join it"
            }
            OverlapFault::ThinOverlap => "make the strip thicker, or the grid beneath it finer",
            OverlapFault::Orphan => "extend the background grid, or make the strip thicker",
            OverlapFault::DonorLost => "shorten the time step",
        }
    }
}

impl fmt::Display for OverlapError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}; {}", self.cause(), self.remedy())
    }
}

impl std::error::Error for OverlapError {}
