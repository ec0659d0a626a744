//! The fluid's part of a problem.

use std::ops::Range;

use super::{ScalarData, VectorData};
use crate::grid::overlap::{Member, SideRole};
use crate::grid::{GridSpec, Layout, Side};

/// Absent data are zero, except the initial pressure, which is then solved for.
#[derive(Clone)]
pub(crate) struct FluidSpec<const D: usize> {
    pub density: f64,
    /// The dynamic viscosity μ.
    pub viscosity: f64,
    /// In rising priority where they overlap.
    pub grids: Vec<FluidGrid<D>>,
    pub outlets: Vec<Outlet>,
    /// The gap below which an implicit or rigid solid is kept off other walls; by default some cells.
    pub repulsion_range: Option<f64>,
    pub stepper: Stepper,
    /// C in the added kinematic viscosity C h² |∇v|.
    pub artificial_viscosity: f64,
    /// Force per volume.
    pub force: Option<VectorData<D>>,
    /// s in ∇·v = s.
    pub mass_source: Option<ScalarData<D>>,
    pub initial_velocity: Option<VectorData<D>>,
    pub initial_pressure: Option<ScalarData<D>>,
}

impl<const D: usize> FluidSpec<D> {
    /// Each side that has one condition, and each piece of the others.
    pub fn surfaces(&self) -> impl Iterator<Item = (Stretch, &FluidSide<D>)> {
        self.grids.iter().enumerate().flat_map(|(grid, part)| {
            Side::all::<D>().zip(&part.sides).flat_map(move |(side, condition)| {
                let stretch =
                    move |(nodes, condition)| (Stretch::new(grid, side, nodes), condition);
                condition.pieces().map(stretch)
            })
        })
    }

    pub fn conditions(&self) -> impl Iterator<Item = &FluidSide<D>> {
        self.surfaces().map(|surface| surface.1)
    }

    /// Whether no side fixes the level of the pressure.
    pub fn is_enclosed(&self) -> bool {
        self.conditions().all(|side| {
            matches!(side, FluidSide::Periodic | FluidSide::Velocity(_) | FluidSide::Symmetry)
        })
    }

    /// The grids as their connectivity sees them.
    pub fn members(&self) -> Vec<Member> {
        let role = |side: &FluidSide<D>| match side {
            FluidSide::Periodic => SideRole::Periodic,
            FluidSide::Overlap => SideRole::Overlap,
            _ => SideRole::Physical,
        };
        self.grids
            .iter()
            .map(|part| Member {
                name: part.grid.name.clone(),
                sides: part.sides.iter().map(role).collect(),
            })
            .collect()
    }
}

#[derive(Clone)]
pub(crate) struct FluidGrid<const D: usize> {
    pub grid: GridSpec<D>,
    /// Indexed by [`crate::grid::Side::index`].
    pub sides: Vec<FluidSide<D>>,
}

impl<const D: usize> FluidGrid<D> {
    /// Where the nodes of a stretch on it lie.
    pub fn points(&self, stretch: Stretch) -> Vec<[f64; D]> {
        let layout = Layout::new(self.grid.nodes(), self.grid.periodic);
        let nodes =
            layout.side_in_order(stretch.side, self.sides[stretch.side.index()].has_pieces());
        let point = |&node| self.grid.point(layout.index(node).map(|k| k as usize));
        nodes[stretch.nodes(nodes.len())].iter().map(point).collect()
    }
}

/// What holds on one side of a fluid grid.
#[derive(Clone)]
pub(crate) enum FluidSide<const D: usize> {
    Periodic,
    /// A wall or an inflow.
    Velocity(Option<VectorData<D>>),
    /// The pressure and the tangential part of the velocity are given, and ∇·v = 0.
    Pressure {
        pressure: Option<ScalarData<D>>,
        velocity: Option<VectorData<D>>,
    },
    /// The pressure is given, the tangential velocity has no normal derivative, and ∇·v = 0.
    Outflow {
        pressure: Option<ScalarData<D>>,
    },
    /// No flow through the side and no shear on it.
    Symmetry,
    /// Named by one [`super::InterfaceSpec`].
    Interface,
    /// Takes its values from another grid, or lies outside the domain.
    Overlap,
    /// Consecutive ranges of its nodes, none of them periodic or an overlap. In space a piece reaches
    /// from the back to the front, and the nodes are counted by [`Layout::side_in_order`].
    Pieces(Vec<Piece<D>>),
}

#[derive(Clone)]
pub(crate) struct Piece<const D: usize> {
    /// The side or the body that it belongs to, as forces name it.
    pub name: String,
    pub nodes: Range<usize>,
    pub condition: FluidSide<D>,
}

impl<const D: usize> FluidSide<D> {
    pub fn has_pieces(&self) -> bool {
        matches!(self, Self::Pieces(_))
    }

    /// Each range of nodes that has one condition. That of a whole side has no end.
    pub fn pieces(&self) -> impl Iterator<Item = (Range<usize>, &Self)> {
        let pieces = if let Self::Pieces(pieces) = self { &pieces[..] } else { &[] };
        let whole = pieces.is_empty().then_some((Stretch::WHOLE, self));
        pieces.iter().map(|piece| (piece.nodes.clone(), &piece.condition)).chain(whole)
    }

    /// The condition at the node with this ordinal along the side.
    pub fn at(&self, ordinal: usize) -> &Self {
        self.pieces().find(|piece| piece.0.contains(&ordinal)).map_or(self, |piece| piece.1)
    }
}

/// A side of one of the fluid's grids, or a range of the nodes along it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stretch {
    pub grid: usize,
    pub side: Side,
    ends: [usize; 2],
}

impl Stretch {
    const WHOLE: Range<usize> = 0..usize::MAX;

    pub fn new(grid: usize, side: Side, nodes: Range<usize>) -> Self {
        Self { grid, side, ends: [nodes.start, nodes.end] }
    }

    pub fn whole(grid: usize, side: Side) -> Self {
        Self::new(grid, side, Self::WHOLE)
    }

    pub fn is_whole(&self) -> bool {
        self.ends[1] == Self::WHOLE.end
    }

    /// The ordinals of its nodes, along a side that has `count`.
    #[inline]
    pub fn nodes(&self, count: usize) -> Range<usize> {
        self.ends[0]..self.ends[1].min(count)
    }
}

/// A three-element Windkessel beyond an open side, which adds p_c + R₁Q to the side's pressure:
/// C dp_c/dt = Q − p_c/R₂, with Q the flow out. A plain resistance has no C and no R₂.
#[derive(Clone, Debug)]
pub(crate) struct Outlet {
    /// In space, a side may lie on several grids.
    pub stretches: Vec<Stretch>,
    pub proximal: f64,
    pub distal: f64,
    pub compliance: f64,
    /// p_c at the start.
    pub initial: f64,
}

/// How the viscous term advances.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stepper {
    /// Crank-Nicolson unless the viscous CFL number exceeds [`Stepper::CRANK_NICOLSON_LIMIT`].
    Auto,
    CrankNicolson,
    Bdf2,
}

impl Stepper {
    /// Crank-Nicolson turns unstable near δ = 1 at a viscous CFL number between 6 and 9.
    pub const CRANK_NICOLSON_LIMIT: f64 = 5.0;

    /// The name that case files use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::CrankNicolson => "crank-nicolson",
            Self::Bdf2 => "bdf2",
        }
    }
}
