//! The condition on a side of the fluid, or on a piece of one.

use std::ops::Range;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::inflow::{over_bore, over_rectangle, parabola};
use super::sides::SideTable;
use crate::diagnosis::suggest;
use crate::exact::ExactFluid;
use crate::geometry::{Edge, Point};
use crate::grid::tensor::{dot, minus, norm, scaled};
use crate::grid::{GridSpec, Side};
use crate::input::{
    Abbreviated, Checked, Formula, Key, Pair, Scope, Short, Tuple, only_keys, required,
};
use crate::message::brief;
use crate::problem::{FluidSide, Outlet, Stretch};

/// A side is straight if it strays by less than this share of its length, which allows for the
/// differences that give its normal.
const STRAIGHT: f64 = 1e-6;
/// A piece ends at a node if it misses it by less than this share of a cell.
const AT_NODE: f64 = 0.01;

/// The condition on one side of the fluid.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct FluidSideTable {
    /// The kind of condition.
    #[serde(rename = "type")]
    kind: FluidSideKind,
    /// The velocity of a wall or an inflow; on a "pressure" side, only its tangential part counts.
    velocity: Option<Tuple>,
    /// The pressure on a "pressure" or an "outflow" side.
    pressure: Option<Formula>,
    /// The volume that enters an "inflow" in unit time and depth, in place of its `velocity`.
    flow_rate: Option<Formula>,
    /// R in a pressure R Q that is added to an open side's, with Q the flow out.
    resistance: Option<Formula>,
    /// A three-element Windkessel beyond an open side, in place of a `resistance`.
    windkessel: Option<WindkesselTable>,
}

/// It adds p_c + R₁Q to the side's pressure, where C dp_c/dt = Q − p_c/R₂.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct WindkesselTable {
    /// R₁.
    proximal: Formula,
    /// R₂.
    distal: Formula,
    /// C.
    compliance: Formula,
    /// p_c at the start; by default zero.
    initial_pressure: Option<Formula>,
}

/// A part of a side of the fluid's `grid` that has a condition of its own.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct SidePieceTable {
    /// "left", "right", "bottom" or "top".
    side: String,
    /// Where it starts and ends: in x along a side that is nearer level than upright, and else in y.
    between: Pair,
    /// The condition on it.
    pub condition: Short<FluidSideTable>,
    /// What `[forces]` calls it; by default it counts as part of its side.
    pub name: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum FluidSideKind {
    /// No slip; at rest unless it has a `velocity`.
    Wall,
    /// The `velocity` is given.
    Inflow,
    /// The `pressure` and the tangential `velocity` are given; both are zero by default.
    Pressure,
    /// The `pressure` is given, zero by default, and the tangential velocity is left free.
    Outflow,
    /// No flow through the side and no shear on it.
    Symmetry,
    /// Joined to the opposite side.
    Periodic,
    /// Coupled to the side of a solid that lies along it.
    Interface,
    /// Takes its values from another grid, or lies outside the domain.
    Overlap,
}

impl Abbreviated for FluidSideTable {
    const KEY: &str = "type";
    type Word = FluidSideKind;
}

impl SideTable for FluidSideTable {
    const TYPES: &str = "wall, inflow, pressure, outflow, symmetry, periodic, interface, overlap";
    const FIXED: &str = "wall";
    /// A convention: thinner cells resolve the boundary layer better, and need more layers.
    const CLUSTER: f64 = 2.0;
    const HOLES_IN_OWN_FRAME: bool = false;

    fn is_interface(&self) -> bool {
        self.kind == FluidSideKind::Interface
    }

    fn is_periodic(&self) -> bool {
        self.kind == FluidSideKind::Periodic
    }

    fn is_overlap(&self) -> bool {
        self.kind == FluidSideKind::Overlap
    }
}

impl FluidSideTable {
    /// `nodes` are the points at which the data must be finite.
    pub fn build<const D: usize>(
        &self,
        nodes: &[[f64; D]],
        exact: Option<&ExactFluid<D>>,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<FluidSide<D>> {
        let of_side = [
            ("flow_rate", self.flow_rate.is_some()),
            ("resistance", self.resistance.is_some()),
            ("windkessel", self.windkessel.is_some()),
        ];
        if let Some((name, _)) = of_side.into_iter().find(|given| given.1) {
            let remedy = "remove it, or describe the fluid by a `grid`";
            return Err(key.at(name).fault("is for a side of a grid", remedy));
        }
        self.condition(nodes, exact, scope, key)
    }

    /// The condition on some `nodes` of an edge, and the circuit beyond them. At an end that `slips`,
    /// the next side does not hold the fluid back.
    pub fn along(
        &self,
        (edge, stretch): (Edge, Stretch),
        slips: [bool; 2],
        exact: Option<&ExactFluid>,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<(FluidSide<2>, Option<Outlet>)> {
        let nodes = &edge.nodes()[stretch.nodes(edge.cells() + 1)];
        let condition = self.condition(nodes, exact, scope, key)?;
        let Some(rate) = scope.scalar(&self.flow_rate, &key.at("flow_rate"), nodes, None)? else {
            return Ok((condition, self.outlet(stretch, scope, key)?));
        };
        let (start, span) = (nodes[0], minus(nodes[nodes.len() - 1], nodes[0]));
        let (length, normal) = (norm(span), edge.normal(0.5));
        let is_off = |&x: &Point| {
            dot(minus(x, start), normal).abs() > edge.tolerance().max(STRAIGHT * length)
        };
        if self.velocity.is_some() || nodes.iter().any(is_off) {
            let predicate = "needs a straight side, and no `velocity` beside it";
            return Err(key.at("flow_rate").fault(predicate, "give the `velocity` alone"));
        }
        let profile = move |s| parabola(slips, s);
        let velocity = move |x, t| {
            scaled(
                normal,
                -rate(start, t) / length * profile(dot(minus(x, start), span) / length.powi(2)),
            )
        };
        Ok((FluidSide::Velocity(Some(Arc::new(velocity))), None))
    }

    /// The condition on a side in space, which may be an end of the tube with the shell `bore`.
    pub fn on_face(
        &self,
        edge: Edge<3>,
        (bore, slips): (Option<&GridSpec<3>>, &dyn Fn(Side) -> bool),
        exact: Option<&ExactFluid<3>>,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<FluidSide<3>> {
        // A core reaches beyond its tube, where a profile need not be finite.
        let nodes =
            Edge { grid: bore.filter(|_| edge.side.axis == 2).unwrap_or(edge.grid), ..edge }
                .nodes();
        let condition = self.condition(&nodes, exact, scope, key)?;
        let Some(rate) = scope.scalar(&self.flow_rate, &key.at("flow_rate"), &nodes, None)? else {
            return Ok(condition);
        };
        let velocity = match bore {
            Some(shell) => over_bore(shell, edge.side, slips(Side { axis: 1, high: true }), rate),
            None => over_rectangle(edge, slips, rate),
        };
        let predicate = "needs a rectangle or the round end of a tube, and no `velocity` beside it";
        let velocity = velocity.filter(|_| self.velocity.is_none());
        velocity
            .map(Some)
            .map(FluidSide::Velocity)
            .ok_or_else(|| key.at("flow_rate").fault(predicate, "give the `velocity` alone"))
    }

    pub fn outlet(
        &self,
        stretch: Stretch,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<Option<Outlet>> {
        Ok(match (&self.resistance, &self.windkessel) {
            (None, None) => None,
            (Some(resistance), None) => {
                let proximal = scope.not_negative(resistance, &key.at("resistance"))?;
                Some(Outlet {
                    stretches: vec![stretch],
                    proximal,
                    distal: 0.0,
                    compliance: 0.0,
                    initial: 0.0,
                })
            }
            (None, Some(table)) => {
                let key = key.at("windkessel");
                Some(Outlet {
                    stretches: vec![stretch],
                    proximal: scope.not_negative(&table.proximal, &key.at("proximal"))?,
                    distal: scope.not_negative(&table.distal, &key.at("distal"))?,
                    compliance: scope.not_negative(&table.compliance, &key.at("compliance"))?,
                    initial: scope.number_or(
                        &table.initial_pressure,
                        &key.at("initial_pressure"),
                        0.0,
                    )?,
                })
            }
            _ => {
                return Err(key
                    .at("resistance")
                    .fault("does not go with `windkessel`", "keep one of the two"));
            }
        })
    }

    /// Whether the fluid slides along it.
    pub fn slips(&self) -> bool {
        matches!(self.kind, FluidSideKind::Symmetry | FluidSideKind::Periodic)
    }

    /// Whether the velocity on it is that of a wall, an inflow or a solid.
    fn holds_fluid(&self) -> bool {
        matches!(self.kind, FluidSideKind::Wall | FluidSideKind::Inflow | FluidSideKind::Interface)
    }

    fn condition<const D: usize>(
        &self,
        nodes: &[[f64; D]],
        exact: Option<&ExactFluid<D>>,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<FluidSide<D>> {
        let allowed: &[&str] = match self.kind {
            FluidSideKind::Wall => &["velocity"],
            FluidSideKind::Inflow => &["velocity", "flow_rate"],
            FluidSideKind::Pressure => &["pressure", "velocity", "resistance", "windkessel"],
            FluidSideKind::Outflow => &["pressure", "resistance", "windkessel"],
            FluidSideKind::Symmetry
            | FluidSideKind::Periodic
            | FluidSideKind::Interface
            | FluidSideKind::Overlap => &[],
        };
        only_keys(self, key, "type", allowed)?;
        if self.kind == FluidSideKind::Inflow && exact.is_none() && self.flow_rate.is_none() {
            required(
                &self.velocity,
                &key.at("velocity"),
                "{ type = \"inflow\", velocity = [1, 0] }",
            )?;
        }
        let exact = exact.filter(|_| self.kind != FluidSideKind::Wall);
        let (velocity, pressure) = exact.map(|exact| (&exact.velocity, &exact.pressure)).unzip();
        let velocity = scope.vector(&self.velocity, &key.at("velocity"), nodes, velocity)?;
        let pressure = scope.scalar(&self.pressure, &key.at("pressure"), nodes, pressure)?;
        Ok(match self.kind {
            FluidSideKind::Wall | FluidSideKind::Inflow => FluidSide::Velocity(velocity),
            FluidSideKind::Pressure => FluidSide::Pressure { pressure, velocity },
            FluidSideKind::Outflow => FluidSide::Outflow { pressure },
            FluidSideKind::Symmetry => FluidSide::Symmetry,
            FluidSideKind::Periodic => FluidSide::Periodic,
            FluidSideKind::Interface => FluidSide::Interface,
            FluidSideKind::Overlap => FluidSide::Overlap,
        })
    }
}

impl SidePieceTable {
    /// Its side of the grid, and its nodes there. A node at an end goes to whichever neighbour holds
    /// the fluid.
    pub fn place(
        &self,
        grid: &GridSpec<2>,
        scope: &mut Scope,
        key: &Key,
    ) -> Checked<(Side, Range<usize>)> {
        let names = || Side::all::<2>().map(|side| side.name());
        let side = Side::all::<2>().find(|side| side.name() == self.side);
        let side = side.ok_or_else(|| {
            key.at("side").fault("is no side of a grid", suggest(&self.side, names()))
        })?;
        let Short(condition) = &self.condition;
        if grid.periodic.contains(&true) || condition.is_periodic() || condition.is_overlap() {
            return Err(key.fault("does not go with periodic sides or an overlap", "remove it"));
        }
        let (nodes, key) = (Edge { grid, side }.nodes(), key.at("between"));
        let (last, span) = (nodes.len() - 1, minus(nodes[nodes.len() - 1], nodes[0]));
        let along: Vec<_> =
            nodes.iter().map(|x| x[usize::from(span[1].abs() > span[0].abs())]).collect();
        let mut ends = [0; 2];
        for (end, wanted) in ends.iter_mut().zip(scope.interval(&self.between, &key)?) {
            let miss = |&k: &usize| (along[k] - wanted).abs();
            *end = (0..=last).min_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap_or(0);
            if miss(end) > AT_NODE * (along[(*end).max(1)] - along[(*end).max(1) - 1]).abs() {
                let [wanted, found] = [wanted, along[*end]].map(brief);
                scope.warnings.push(format!(
                    "{key} has an end at {wanted}, which is moved to the nearest node, at {found}; \
                     choose the cells so that a node lies there"
                ));
            }
        }
        let [first, end] = [ends[0].min(ends[1]), ends[0].max(ends[1])];
        let yields = |is_inner: bool| usize::from(is_inner && !condition.holds_fluid());
        let range = first + yields(first > 0)..end + 1 - yields(end < last);
        if range.len() < 2 {
            return Err(
                key.fault("holds fewer than two nodes", "make it longer, or the cells smaller")
            );
        }
        Ok((side, range))
    }
}
