//! What the fluid measures for the watch on a run's health. On one rank none of it allocates.
//!
//! What is added to a sum is this rank's share of it.

use std::mem::discriminant;

use super::{BoundaryNode, Fluid};
use crate::grid::tensor::{add_scaled, dot, minus, norm, scaled, trace, vector};
use crate::grid::{Layout, Node, Side};
use crate::problem::{FluidSide, Stretch};
use crate::solver::health::{
    ALL_NODES, Budget, Divergence, Flows, Swept, WallPoint, WallSums, for_each_node,
};

/// The shear at the end of a wall may be singular, which no grid resolves. If it falls as 1/r, five
/// sixths of its weight lie on this many nodes after the corner.
const CORNER_NODES: usize = 3;

/// A facet of the fluid's boundary: in the plane an edge, and in space the area around one node.
struct Facet<'a, const D: usize> {
    /// The indices of its ends along the whole stretch, and the boundary nodes there that this rank has.
    /// In space the two are the same.
    indices: [usize; 2],
    ends: [Option<&'a BoundaryNode<D>>; 2],
    /// Points out of the fluid, and leaves out what a later grid covers.
    area: [f64; D],
    /// An edge's area over its vector turned clockwise.
    turn: f64,
}

impl<const D: usize> Facet<'_, D> {
    /// The nodes at its ends, if this rank has the first, and so counts the facet. The second may lie in a halo.
    #[inline]
    fn nodes(&self, layout: &Layout<D>) -> Option<[Node; 2]> {
        let first = self.ends[0]?;
        let beyond = || layout.shift(first.node, 1 - first.side.axis, 1);
        Some([first.node, self.ends[1].map_or_else(beyond, |second| second.node)])
    }
}

impl<const D: usize> Fluid<D> {
    #[inline]
    fn for_each_facet<'a>(&'a self, stretch: Stretch, mut visit: impl FnMut(Facet<'a, D>)) {
        let Stretch { grid, side, .. } = stretch;
        let nodes = &self.grids[grid].sides[side.index()];
        let range = self.grids[grid].whole_range(stretch);
        if const { D == 3 } {
            for boundary in self.grids[grid].along(stretch).iter().filter(|own| own.is_active) {
                let area = scaled(
                    boundary.normal(),
                    self.overlap.share(grid, boundary.node)
                        * self.grids[grid].geometry.area_weight(boundary.node, side),
                );
                let indices = [boundary.ordinal - range.start; 2];
                visit(Facet { indices, ends: [Some(boundary); 2], area, turn: 0.0 });
            }
            return;
        }
        let own = discriminant(self.spec.grids[grid].sides[side.index()].at(range.start));
        let is_alike = |other: usize, side: Side| {
            self.spec.grids[other].sides[side.index()]
                .pieces()
                .any(|piece| discriminant(piece.1) == own)
        };
        let count = self.grids[grid].geometry.layout.whole[1 - side.axis];
        let first = nodes.first().map_or(0, |boundary| boundary.ordinal);
        let own_node = |index: usize| nodes.get(index.wrapping_sub(first));
        self.overlap.for_each_edge(
            &self.grids,
            (grid, side),
            is_alike,
            |index, [dx, dy], share| {
                let indices = [index, if index + 1 == count { 0 } else { index + 1 }];
                // An edge between two pieces gives each the half beside its node.
                let (indices, share) = match indices.map(|k| range.contains(&k)) {
                    [true, true] => (indices, share),
                    [false, false] => return,
                    [_, is_second] => ([indices[usize::from(is_second)]; 2], 0.5 * share),
                };
                let (ends, turned) = (indices.map(own_node), vector(|k| [dy, -dx][k]));
                let Some(end) = ends[0].or(ends[1]) else { return };
                let turn = share.copysign(dot(turned, end.normal()));
                visit(Facet {
                    indices: indices.map(|k| k - range.start),
                    ends,
                    area: scaled(turned, turn),
                    turn,
                });
            },
        );
    }

    /// Each part of the boundary that fluid may cross, or that moves as given.
    fn driven_sides(&self) -> impl Iterator<Item = Stretch> {
        use FluidSide::{Outflow, Pressure, Velocity};
        self.spec.surfaces().filter_map(|(stretch, condition)| {
            matches!(condition, Velocity(Some(_)) | Pressure { .. } | Outflow { .. })
                .then_some(stretch)
        })
    }

    fn mean_velocity(&self, grid: usize, nodes: [Node; 2]) -> [f64; D] {
        let [a, b] = nodes.map(|node| self.velocity()[grid].vector(node));
        scaled(add_scaled(a, 1.0, b), 0.5)
    }

    /// Adds the flow through the sides that are no interfaces, and the power of the pressure there.
    pub fn add_inflows(&self, flows: &mut Flows) {
        for stretch @ Stretch { grid, .. } in self.driven_sides() {
            self.for_each_facet(stretch, |facet| {
                let Some(nodes) = facet.nodes(&self.velocity()[grid].layout) else { return };
                let inflow = -dot(self.mean_velocity(grid, nodes), facet.area);
                let [a, b] = nodes.map(|node| self.pressure()[grid].get(node, 0));
                flows.add_inflow(inflow);
                flows.power += 0.5 * (a + b) * inflow;
            });
        }
    }

    pub fn add_interface_flow(&self, flows: &mut Flows, stretch: Stretch) {
        self.for_each_facet(stretch, |facet| {
            let Some(nodes) = facet.nodes(&self.velocity()[stretch.grid].layout) else { return };
            flows.add_interface(self.mean_velocity(stretch.grid, nodes), facet.area)
        });
    }

    /// Adds the volume that an interface has swept, all of whose nodes have this `displacement`. In space it
    /// takes the present area, and so is right to first order in the strain.
    pub fn add_swept(&self, swept: &mut Swept, stretch: Stretch, displacement: &[[f64; D]]) {
        self.for_each_facet(stretch, |Facet { indices, area, turn, ends }| {
            if ends[0].is_none() {
                return;
            }
            let (ends, plane) =
                (indices.map(|index| displacement[index]), |a: [f64; D]| [a[0], a[1]]);
            match D {
                2 => swept.add_edge(ends.map(plane), plane(area), turn, !self.linearised),
                _ => swept.add(ends[0], area),
            }
        });
    }

    /// The mean of |∇·v|, and where the fluid gains or loses the most volume.
    pub fn sources(&self) -> (f64, Option<[f64; D]>) {
        let (mut greatest, mut sums) = ((0.0, None), [0.0; 2]);
        for (index, grid) in self.grids.iter().enumerate() {
            for_each_node(
                &grid.geometry,
                self.overlap.statuses(index),
                ALL_NODES,
                |node, volume| {
                    let source = volume * trace(self.velocity_gradient(index, node)).abs();
                    sums = add_scaled(sums, 1.0, [source, volume]);
                    if source > greatest.0 {
                        greatest = (source, Some(grid.geometry.x.vector(node)));
                    }
                },
            );
        }
        let ranks = self.overlap.ranks();
        let ([source, volume], own) =
            (ranks.sums(sums), greatest.1.map(|place| (greatest.0, place)));
        (source / volume, ranks.best(own).map(|greatest| greatest.1))
    }

    /// `None` unless a side's given velocity sets a scale, since the fluid may otherwise be at rest but for noise.
    pub fn divergence(&self, dt: f64) -> Option<Divergence> {
        let moves = |stretch: Stretch| {
            let mut nodes = self.grids[stretch.grid].along(stretch).iter();
            nodes.any(|boundary| boundary.is_held() && boundary.data.velocity != [0.0; D])
        };
        self.overlap.ranks().any(self.driven_sides().any(moves)).then(|| {
            let ((mean, place), spread) =
                (self.sources(), 4.0 * self.spec.viscosity / self.spec.density);
            let reach = (spread * dt).sqrt().min(0.5 * norm(self.extent));
            Divergence { mean, place: place.map(Into::into), reach, step: reach * reach / spread }
        })
    }

    /// Adds ∫ ½ρv², and the power ∫ f·v + ∮ (σn·v − ½ρv² v·n), whose last term is that of advection.
    pub fn add_budget(&self, budget: &mut Budget, time: f64) {
        let (half_density, mut greatest_square) = (0.5 * self.spec.density, 0.0);
        for (index, grid) in self.grids.iter().enumerate() {
            let (x, v, p) = (&grid.geometry.x, &self.velocity()[index], &self.pressure()[index]);
            for_each_node(
                &grid.geometry,
                self.overlap.statuses(index),
                ALL_NODES,
                |node, volume| {
                    let square = dot(v.vector(node), v.vector(node));
                    budget.fluid_energy += volume * half_density * square;
                    if square > greatest_square {
                        greatest_square = square;
                        budget.note_density(half_density * square, || x.vector(node));
                    }
                    if p.get(node, 0).abs() > budget.pressure {
                        budget.pressure = p.get(node, 0).abs();
                    }
                    if let Some(force) = &self.spec.force {
                        budget.add_power(volume * dot(force(x.vector(node), time), v.vector(node)));
                    }
                },
            );
        }
        budget.speed = greatest_square.sqrt();
        let carried = if self.linearised { 0.0 } else { half_density };
        for stretch @ Stretch { grid, .. } in self.driven_sides() {
            let (v, p) = (&self.velocity()[grid], &self.pressure()[grid]);
            self.for_each_facet(stretch, |Facet { ends, area, .. }| {
                for boundary in ends.into_iter().flatten() {
                    let velocity = v.vector(boundary.node);
                    let head = p.get(boundary.node, 0) + carried * dot(velocity, velocity);
                    let friction = norm(area) * dot(self.viscous_traction(v, boundary), velocity);
                    budget.add_power(0.5 * (friction - head * dot(velocity, area)));
                }
            });
        }
    }

    /// Empty unless the fluid sticks to the side. In space each node is judged along the grid line
    /// that bears the greater shear.
    pub fn wall_sums(&self, stretch: Stretch) -> WallSums {
        let Stretch { grid, side, .. } = stretch;
        let mut sums = WallSums::default();
        if !matches!(
            self.spec.grids[grid].sides[side.index()].at(stretch.nodes(usize::MAX).start),
            FluidSide::Velocity(_) | FluidSide::Interface
        ) {
            return sums;
        }
        let (x, v) = (&self.grids[grid].geometry.x, &self.velocity()[grid]);
        let layout = v.layout;
        self.for_each_facet(stretch, |Facet { ends: [boundary, _], area, .. }| {
            let Some(boundary) = boundary else { return };
            let is_near_end = |axis: usize| {
                let index = layout.index(boundary.node)[axis] as usize;
                !layout.periodic[axis]
                    && index.min(layout.whole[axis] - 1 - index)
                        <= CORNER_NODES.min(layout.whole[axis] / 4)
            };
            let traction = self.viscous_traction(v, boundary);
            let shears = boundary
                .tangent_axes()
                .map(|axis| (axis, dot(traction, boundary.frame[axis]).abs()));
            let Some((axis, shear)) = shears.max_by(|a, b| a.1.total_cmp(&b.1)) else { return };
            if boundary.tangent_axes().any(is_near_end) {
                return;
            }
            let speed = |lines: isize| {
                dot(
                    v.vector(layout.shift(boundary.node, side.axis, -side.outward() * lines)),
                    boundary.frame[axis],
                )
            };
            let slope =
                |k: isize| (4.0 * speed(k) - speed(2 * k) - 3.0 * speed(0)) / (2 * k) as f64;
            let [back, place, ahead] =
                [-1, 0, 1].map(|by| x.vector(layout.shift(boundary.node, axis, by)));
            sums.add(WallPoint {
                place: place.into(),
                length: norm(area),
                spacing: boundary.spacing,
                shear_rate: shear / self.spec.viscosity,
                sensitivity: (slope(2) / slope(1) - 1.0).abs(),
                turn: WallPoint::angle(minus(place, back), minus(ahead, place)),
            });
        });
        sums.of_all(layout.ranks)
    }
}
