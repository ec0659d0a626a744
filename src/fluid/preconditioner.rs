//! An [`ScalarPreconditioner`] for the pressure and for each direction of the velocity.
//!
//! A side treats the normal and the tangential velocity differently, so the velocity is split in a
//! frame that turns with the grid. The hierarchies are kept while the grid and the step change
//! little; what they were built from is part of the state, so that a restart repeats every bit.

use super::assembly::{ScalarCondition, ScalarOperator};
use super::boundary::{BoundaryNode, Robin, RobinCoefficients, SideKind};
use super::component::ComponentGrid;
use super::pressure_condition::left_side;
use super::scalar_preconditioner::{ScalarPreconditioner, separates};
use crate::grid::overlap::{Overlap, Receiver};
use crate::grid::stored::{StateRole, Stored};
use crate::grid::tensor::{add_scaled, minus, orthonormal, scaled};
use crate::grid::{Field, Node, Side, update_rows};
use crate::linalg::Workspace;
use crate::parallel::{Pieces, Places};
use crate::problem::Stretch;

/// The hierarchies are rebuilt when the cells or the step have changed by this much. A preconditioner
/// whose weights are off by a share ε leaves about ε of the residual at each iteration, so these keep
/// that below what a multigrid cycle leaves anyway. A weight goes as 1/h², and only a part of it as Δt.
const GREATEST_DISTORTION: f64 = 0.08;
const GREATEST_STEP_RATIO: f64 = 1.3;
/// Or when a fringe node has slid this many cells over its donor grid, and so has other donors.
const GREATEST_SLIDE: f64 = 1.0;

/// Rows are copied in pieces of this many nodes: 32 kB, the size of a first-level cache.
const NODES_PER_PIECE: usize = 8192;

/// The diffusion along the side that (3.8) holds. The shear condition adds between none and as
/// much again, by the solid's weight.
pub(super) fn diffusion_along_side(fluid_share: f64, diffusion: f64) -> f64 {
    1.5 * fluid_share * diffusion
}

/// The coefficients of the two systems.
#[derive(Clone, Copy)]
pub(super) struct StepCoefficients {
    pub viscosity: f64,
    pub diffusion: f64,
    pub span_over_density: f64,
    /// Zero unless the domain is closed.
    pub gauge_stiffness: f64,
}

impl StepCoefficients {
    /// Calls `work` with the matrix of a direction of the velocity, or for `D` that of the pressure.
    fn with_scalar<const D: usize>(self, system: usize, work: impl FnOnce(&ScalarOperator<D>)) {
        let Self { viscosity, diffusion, span_over_density, gauge_stiffness: mass } = self;
        let on_pressure = |boundary: &BoundaryNode<D>| {
            let Robin { a, b, .. } = left_side(boundary.robin, span_over_density, boundary.spacing);
            ScalarCondition::robin(a / b, 1.0)
        };
        let on_velocity = |boundary: &BoundaryNode<D>| match boundary.kind {
            _ if system != boundary.side.axis => ScalarCondition::robin(
                boundary.robin.shear / viscosity,
                boundary.robin.inertia_share,
            ),
            kind if kind.gives_pressure() => ScalarCondition::robin(0.0, 1.0),
            _ => ScalarCondition::Given {
                diffusion: diffusion_along_side(boundary.robin.fluid_share, diffusion),
            },
        };
        if system == D {
            work(&ScalarOperator {
                mass,
                diffusion: 1.0,
                joins_grids: true,
                condition: &on_pressure,
            });
        } else {
            work(&ScalarOperator {
                mass: 1.0,
                diffusion,
                joins_grids: false,
                condition: &on_velocity,
            });
        }
    }
}

pub(super) struct Preconditioners<const D: usize> {
    /// For each direction of the velocity, and last for the pressure.
    scalars: Vec<ScalarPreconditioner>,
    /// Component k of direction d at every node, as `[d][k]`.
    frames: [[Vec<f32>; D]; D],
    workspace: Workspace,
    built_from: BuiltFrom<D>,
}

/// What the hierarchies were built from.
struct BuiltFrom<const D: usize> {
    coordinates: Vec<Field<D>>,
    overlap: Overlap<D>,
    /// The diffusion and the span over the density; zero before the first build.
    step: [f64; 2],
    /// One for each of this rank's boundary nodes, and their places among those of all.
    robin_coefficients: Vec<[f64; 4]>,
    places: Places,
}

impl<const D: usize> Preconditioners<D> {
    pub fn new(grids: &[ComponentGrid<D>], overlap: &Overlap<D>) -> Self {
        let count = grids.iter().map(|grid| grid.geometry.layout.count()).sum();
        let mut places = Places::default();
        for (grid, side) in
            grids.iter().flat_map(|grid| Side::all::<D>().map(move |side| (grid, side)))
        {
            places.append(&grid.places(Stretch::whole(0, side)));
        }
        let built_from = BuiltFrom {
            coordinates: grids.iter().map(|grid| grid.geometry.x.clone()).collect(),
            overlap: overlap.clone(),
            step: [0.0; 2],
            robin_coefficients: vec![[0.0; 4]; places.own.len()],
            places,
        };
        Self {
            scalars: (0..=D).map(|_| ScalarPreconditioner::new(D)).collect(),
            frames: std::array::from_fn(|_| std::array::from_fn(|_| vec![0.0; count])),
            workspace: Workspace::default(),
            built_from,
        }
    }

    pub fn suits_step(&self, coefficients: StepCoefficients) -> bool {
        let ratio = coefficients.diffusion / self.built_from.step[0];
        ratio.max(1.0 / ratio) < GREATEST_STEP_RATIO
    }

    /// Whether the impedances in the pressure's conditions are within a factor of two of those that
    /// the hierarchies were built for. An implicit solid's changes as it stiffens.
    pub fn suits_sides(&self, grids: &[ComponentGrid<D>]) -> bool {
        let nodes = grids.iter().flat_map(|grid| grid.sides.iter().flatten());
        let ranks = self.built_from.places.ranks;
        ranks.all(nodes.zip(&self.built_from.robin_coefficients).all(|(boundary, &earlier)| {
            let (now, earlier) =
                (boundary.robin.normal, RobinCoefficients::from_array(earlier).normal);
            (0.5 * earlier..=2.0 * earlier).contains(&now)
        }))
    }

    pub fn suits_grids(&self, grids: &[ComponentGrid<D>], overlap: &Overlap<D>) -> bool {
        let has_moved = |(grid, earlier): (&ComponentGrid<D>, &Field<D>)| {
            grid.motion.is_some() && grid.geometry.distortion_since(earlier) > GREATEST_DISTORTION
        };
        let has_slid = |(now, earlier): (&Receiver<D>, &Receiver<D>)| {
            let (layout, slide) = (
                grids[now.donor.grid].geometry.layout,
                minus(now.donor.stencil.position(), earlier.donor.stencil.position()),
            );
            (0..D).any(|a| {
                (GREATEST_SLIDE..layout.whole[a] as f64 - GREATEST_SLIDE).contains(&slide[a].abs())
            })
        };
        !grids.iter().zip(&self.built_from.coordinates).any(has_moved)
            && !overlap.receivers().iter().zip(self.built_from.overlap.receivers()).any(has_slid)
    }

    /// Makes the hierarchies stale.
    pub fn discard(&mut self) {
        self.built_from.step = [0.0; 2];
    }

    pub fn overlap_mut(&mut self) -> &mut Overlap<D> {
        &mut self.built_from.overlap
    }

    pub fn build(
        &mut self,
        grids: &[ComponentGrid<D>],
        overlap: &Overlap<D>,
        coefficients: StepCoefficients,
    ) {
        // Without an interface the grids stand still, and the pressure's matrix is the same for any step.
        let is_still = self.built_from.step[0] > 0.0
            && grids
                .iter()
                .flat_map(|grid| &grid.kinds)
                .all(|own| !own.contains(&SideKind::Interface));
        let separates = separates(grids);
        for (system, solver) in
            self.scalars.iter_mut().enumerate().filter(|own| own.0 < D || !is_still)
        {
            coefficients.with_scalar(system, |scalar| {
                solver.build(scalar, (grids, overlap), separates, &mut self.workspace)
            });
        }
        if !is_still {
            self.set_frames(grids);
        }
        // In space it is as large as a third of the fields.
        if D == 3 {
            self.workspace = Workspace::default();
        }
        self.built_from.record(grids, overlap, coefficients);
    }

    /// Takes the present step's matrices, where that is cheap.
    pub fn follow(&mut self, grids: &[ComponentGrid<D>], coefficients: StepCoefficients) {
        self.built_from.places.ranks.each(&mut self.scalars, &|system, solver| {
            coefficients.with_scalar(system, |scalar| solver.follow(scalar, grids))
        });
    }

    /// Builds the hierarchies from the stored grids and coefficients, and puts the grids back as they were.
    pub fn rebuild(
        &mut self,
        grids: &mut [ComponentGrid<D>],
        coefficients: StepCoefficients,
    ) -> Result<(), [f64; D]> {
        let [diffusion, span_over_density] = self.built_from.step;
        if diffusion == 0.0 {
            return Ok(());
        }
        let present: Vec<Field<D>> = grids.iter().map(|grid| grid.geometry.x.clone()).collect();
        let move_to = |grids: &mut [ComponentGrid<D>], coordinates: &[Field<D>]| {
            grids
                .iter_mut()
                .zip(coordinates)
                .filter(|(grid, _)| grid.motion.is_some())
                .try_for_each(|(grid, x)| {
                    grid.geometry.x.clone_from(x);
                    grid.update_geometry()
                })
        };
        move_to(grids, &self.built_from.coordinates)?;
        for (boundary, &stored) in grids
            .iter_mut()
            .flat_map(ComponentGrid::boundary_nodes_mut)
            .zip(&self.built_from.robin_coefficients)
        {
            boundary.robin = RobinCoefficients::from_array(stored);
        }
        let overlap = self.built_from.overlap.clone();
        self.discard();
        self.build(
            grids,
            &overlap,
            StepCoefficients { diffusion, span_over_density, ..coefficients },
        );
        move_to(grids, &present)
    }

    fn set_frames(&mut self, grids: &[ComponentGrid<D>]) {
        let frames = grids.iter().flat_map(|grid| {
            let kinds: [_; 6] = std::array::from_fn(|side| {
                let kinds = grid.kinds.get(side)?.iter().copied();
                kinds.filter(|&kind| kind != SideKind::Wall).max()
            });
            grid.geometry.layout.all().map(move |node| blended_frame(grid, &kinds, node))
        });
        for (ordinal, frame) in frames.enumerate() {
            for (d, k) in (0..D).flat_map(|d| (0..D).map(move |k| (d, k))) {
                self.frames[d][k][ordinal] = frame[d][k] as f32;
            }
        }
    }

    pub fn apply_to_pressure(&mut self, residual: &[Field<D>], scale: f64, out: &mut [Field<D>]) {
        let solver = self.scalars[D].active_mut();
        gather(residual, solver.input(), &|field, start, _, input| {
            let values = field.row(start, 0);
            input.iter_mut().zip(values).for_each(|(input, r)| *input = (scale * r) as f32);
        });
        solver.apply();
        scatter(out, &|first, _, row| {
            row.iter_mut().zip(&solver.output()[first..]).for_each(|(out, &z)| *out = z.into());
        });
    }

    pub fn apply_to_velocity(&mut self, residual: &[Field<D>], scale: f64, out: &mut [Field<D>]) {
        let (scalars, frames) = (&mut self.scalars[..D], &self.frames);
        self.built_from.places.ranks.each(scalars, &|direction, solver| {
            let solver = solver.active_mut();
            gather(residual, solver.input(), &|field, start, first, input| {
                input.fill(0.0);
                for (k, units) in frames[direction].iter().enumerate() {
                    let terms = field.row(start, k).iter().zip(&units[first..]);
                    for (input, (r, unit)) in input.iter_mut().zip(terms) {
                        *input += unit * (scale * r) as f32;
                    }
                }
            });
            solver.apply();
        });
        scatter(out, &|first, k, row| {
            row.fill(0.0);
            for (solver, frame) in scalars.iter().zip(frames) {
                let terms = solver.active().output()[first..].iter().zip(&frame[k][first..]);
                row.iter_mut().zip(terms).for_each(|(out, (z, unit))| *out += f64::from(z * unit));
            }
        });
    }

    pub fn stored(&mut self) -> Vec<Stored<'_, D>> {
        let BuiltFrom { coordinates, step, robin_coefficients, places, .. } = &mut self.built_from;
        let mut stored = Stored::fields(["cache", "coordinates"], StateRole::Solver, coordinates);
        stored.push(Stored::solver_list("cache/step", step));
        stored.push(
            Stored::solver_list("cache/sides", robin_coefficients.as_flattened_mut())
                .among(places, 4),
        );
        stored
    }
}

impl<const D: usize> BuiltFrom<D> {
    fn record(
        &mut self,
        grids: &[ComponentGrid<D>],
        overlap: &Overlap<D>,
        coefficients: StepCoefficients,
    ) {
        self.overlap.clone_from(overlap);
        self.step = [coefficients.diffusion, coefficients.span_over_density];
        for (copy, grid) in self.coordinates.iter_mut().zip(grids) {
            copy.data_mut().copy_from_slice(grid.geometry.x.data());
        }
        for (copy, boundary) in self
            .robin_coefficients
            .iter_mut()
            .zip(grids.iter().flat_map(|grid| grid.sides.iter().flatten()))
        {
            *copy = boundary.robin.to_array();
        }
    }
}

/// Orthonormal directions that become a side's own as the node nears that side. A wall needs no
/// frame, since it treats all directions alike, and has none among the `kinds` of the sides.
///
/// Each side's frame is weighted by the inverse square of its distance, as in Shepard's interpolation.
/// The constants only shape the preconditioner, and do not change the solution.
fn blended_frame<const D: usize>(
    grid: &ComponentGrid<D>,
    kinds: &[Option<SideKind>],
    node: Node,
) -> [[f64; D]; D] {
    /// The weight of the grid's own frame, which counts only if every side is a wall.
    const FALLBACK: f64 = 1e-12;
    /// In grid lines. It keeps the weight finite on a side, where it is 100 times that a line away.
    const LEAST_DISTANCE: f64 = 0.1;
    /// An interface mixes the directions most, so it wins the corners and twice its share of the grid.
    const INTERFACE_WEIGHT: f64 = 4.0;
    let (layout, metric) = (grid.geometry.layout, grid.geometry.metric(node));
    let (index, mut frame) = (
        layout.index(node),
        metric.frame(Side { axis: D - 1, high: true }).map(|d| scaled(d, FALLBACK)),
    );
    for (side, kind) in
        Side::all::<D>().zip(kinds).filter_map(|(side, kind)| Some((side, (*kind)?)))
    {
        let lines = layout.lines_from(side, index);
        let nearness = (lines as f64 + LEAST_DISTANCE).powi(-2)
            * if kind == SideKind::Interface { INTERFACE_WEIGHT } else { 1.0 };
        let own = metric.frame(Side { high: true, ..side });
        frame = std::array::from_fn(|d| add_scaled(frame[d], nearness, own[d]));
    }
    orthonormal(frame, 0)
}

/// Calls `work(field, a row's first node, that node's index in the input, the row's input)`.
fn gather<const D: usize>(
    fields: &[Field<D>],
    input: &mut [f32],
    work: &(impl Fn(&Field<D>, Node, usize, &mut [f32]) + Sync),
) {
    let mut first = 0;
    for field in fields {
        let (count, width) = (field.layout.count(), field.layout.nodes[0]);
        Pieces { unit: width, grain: NODES_PER_PIECE }.for_each(
            &mut input[first..][..count],
            &|rows, start| {
                for (input, row) in rows.chunks_mut(width).zip(start / width..) {
                    work(field, field.layout.row_start(row), first + row * width, input);
                }
            },
        );
        first += count;
    }
}

/// Calls `work(the index of a row's first node in the output, a component, its row)`.
fn scatter<const D: usize>(
    fields: &mut [Field<D>],
    work: &(impl Fn(usize, usize, &mut [f64]) + Sync),
) {
    let mut first = 0;
    for field in fields {
        let layout = field.layout;
        update_rows(field, &|start, k, row| {
            work(first + layout.ordinal(layout.index(start)), k, row)
        });
        first += layout.count();
    }
}
