//! A section frozen into a flat strip that is periodic along x, with the solid below y = 0.

use std::sync::Arc;

use super::section::Section;
use crate::geometry::between;
use crate::grid::{GridSpec, Side};
use crate::problem::{
    FluidGrid, FluidSide, FluidSpec, InterfaceSpec, Problem, SolidGrid, SolidSide, SolidSpec,
    Stretch,
};

/// The cells through the solid and through the fluid that a strip may be cut down to, best first.
const DEPTHS: [[usize; 2]; 10] =
    [[48, 64], [24, 48], [24, 24], [24, 14], [16, 12], [12, 10], [12, 8], [8, 8], [6, 6], [4, 4]];
/// A strip for the long waves is shortened rather than cut down below this entry of [`DEPTHS`],
/// since a solid that is much thinner than the real one bends quite differently.
const LEAST_FOR_LONG_WAVES: usize = 6;
/// The lines of a strip for the short waves, and the fewer that a small budget falls back on.
const SHORT_LINES: [usize; 3] = [16, 8, 4];
/// The most that a cell may exceed the one before, in a fluid that is cut down.
const GREATEST_STRETCH: f64 = 2.5;

/// How much of a section a strip holds, and which of its modes are measured.
#[derive(Clone, Debug)]
pub(super) struct Strip {
    pub lines: usize,
    pub waves: Vec<usize>,
    solid_cells: usize,
    fluid_cells: usize,
    /// The lines after which it repeats: two where the solid has quadratic elements.
    period: usize,
}

impl Strip {
    /// The whole section if the `budget` allows. Otherwise a short, deep strip for the short waves,
    /// and a long, shallow one for a geometric series of long waves.
    pub fn plan(section: &Section, budget: f64) -> Vec<Self> {
        let period = 1 + usize::from(section.is_implicit);
        let strip = |lines: usize, waves: Vec<usize>, [solid, fluid]: [usize; 2]| Self {
            period,
            lines: lines.next_multiple_of(period),
            waves,
            solid_cells: solid.min(section.thickness()),
            fluid_cells: fluid.min(section.depth()),
        };
        let with_all_waves =
            |lines: usize, depths| strip(lines, (0..=lines / (2 * period)).collect(), depths);
        let length = section.length;
        let wholes = DEPTHS[..=LEAST_FOR_LONG_WAVES].iter().map(|&d| with_all_waves(length, d));
        let mut wholes = wholes.take_while(|strip| strip.solid_cells == section.thickness());
        if let Some(whole) = wholes.find(|strip| strip.cost() <= budget) {
            return vec![whole];
        }
        let [lines, fewer, fewest] = SHORT_LINES.map(|lines| lines.min(length));
        let halvings = std::iter::successors(Some(length), |lines| Some(lines / 2));
        let long = halvings.take_while(|&count| count > lines).find_map(|count| {
            let series = std::iter::successors(Some(1), |&k: &usize| Some(k + k.div_ceil(2)));
            let waves: Vec<_> = series.take_while(|k| k * lines < 2 * count).collect();
            let strips = DEPTHS[..=LEAST_FOR_LONG_WAVES].iter();
            strips.map(|&d| strip(count, waves.clone(), d)).find(|s| s.cost() <= 0.7 * budget)
        });
        let left = budget - long.as_ref().map_or(0.0, Self::cost);
        let shallowest = DEPTHS[DEPTHS.len() - 1];
        let shorts = DEPTHS.iter().map(|&depths| with_all_waves(lines, depths));
        let short = shorts.chain([with_all_waves(fewer, shallowest)]).find(|s| s.cost() <= left);
        let short = short.unwrap_or_else(|| with_all_waves(fewest, shallowest));
        std::iter::once(short).chain(long).collect()
    }

    /// In steps of one node of an ordinary run. The factors are fitted to timings: a step with
    /// exact solves, its fixed cost, and some fifteen products of matrices for each mode.
    pub fn cost(&self) -> f64 {
        let nodes = (self.solid_cells + self.fluid_cells + 2) as f64;
        let period = self.period as f64;
        let per_node = period.powi(2) * if self.fluid_cells > 0 { 2.5 } else { 0.5 };
        let (unknowns, steps) = (7.0 * nodes * period, 4.0 * nodes * period + 15.0);
        steps * (per_node * nodes * self.lines as f64 + 100.0)
            + 4e-3 * unknowns.powi(3) * self.waves.len() as f64
    }

    pub fn is_cut_down(&self, section: &Section) -> bool {
        [self.solid_cells, self.fluid_cells] != [section.thickness(), section.depth()]
    }

    /// The strip as a problem, with the materials, the coupling and the step of `whole`.
    ///
    /// A solid that is cut down loses its deepest cells. Its far side is free if it is wetted too,
    /// and the fluid's far side is a wall if it is another interface.
    pub fn problem(&self, section: &Section, whole: &Problem<2>) -> Problem<2> {
        let grid = |name: &str, spacings: &[f64], direction: f64| {
            let (width, mut heights) = (section.along * self.lines as f64, vec![0.0]);
            spacings.iter().for_each(|h| heights.push(heights[heights.len() - 1] + direction * h));
            let cells = spacings.len();
            GridSpec {
                name: name.into(),
                mapping: Arc::new(move |[s, r]| {
                    // Elements on an odd number of cells have nodes between the grid's.
                    let line = (r * cells as f64).round();
                    let (below, share) = match (r * cells as f64 - line).abs() < 1e-9 {
                        true => (line as usize, 0.0),
                        false => ((r * cells as f64) as usize, (r * cells as f64).fract()),
                    };
                    [s * width, between([heights[below], heights[cells.min(below + 1)]], share)]
                }),
                cells: [self.lines, cells],
                periodic: [true, false],
            }
        };
        let spec = &whole.solids[section.solid];
        let far = section.inside.far.clone().filter(|far| !matches!(far, SolidSide::Interface));
        let (near, far) = (section.near.clone(), far.unwrap_or(SolidSide::Traction(None)));
        let part = SolidGrid {
            grid: grid(&spec.name, &section.inside.spacings[..self.solid_cells], -1.0),
            sides: vec![SolidSide::Periodic, SolidSide::Periodic, near, far],
        };
        let solids = vec![SolidSpec { grids: vec![part], elements: None, ..spec.clone() }];
        let mut problem = Problem { fluid: None, solids, interfaces: Vec::new(), ..whole.clone() };
        if let (Some((interface, column)), Some(spec)) = (&section.outside, &whole.fluid) {
            let far = column
                .far
                .clone()
                .filter(|far| !matches!(far, FluidSide::Interface | FluidSide::Pieces(_)));
            let far = far.unwrap_or(FluidSide::Velocity(None));
            let part = FluidGrid {
                grid: grid("fluid", &graded(&column.spacings, self.fluid_cells), 1.0),
                sides: vec![FluidSide::Periodic, FluidSide::Periodic, FluidSide::Interface, far],
            };
            let side = Side { axis: 1, high: false };
            problem.fluid =
                Some(FluidSpec { grids: vec![part], outlets: Vec::new(), ..spec.clone() });
            problem.interfaces.push(InterfaceSpec {
                fluid: Stretch::whole(0, side),
                solid: 0,
                solid_grid: 0,
                solid_side: side,
                ..whole.interfaces[*interface].clone()
            });
        }
        problem
    }
}

/// `count` spacings, of which the first half are the given ones. The rest grow by a constant ratio
/// to the same total, since the depth sets the added mass of the long waves.
fn graded(spacings: &[f64], count: usize) -> Vec<f64> {
    if count >= spacings.len() {
        return spacings.to_vec();
    }
    // The metric at the interface comes from the first three cells.
    let (kept, rest) = spacings.split_at(count.div_ceil(2).max(GridSpec::<2>::MIN_CELLS));
    let tail = |ratio: f64| {
        (1..=count - kept.len()).map(move |k| kept[kept.len() - 1] * ratio.powi(k as i32))
    };
    let (depth, mut ratios) = (rest.iter().sum::<f64>(), [1.0, GREATEST_STRETCH]);
    for _ in 0..40 {
        let middle = 0.5 * (ratios[0] + ratios[1]);
        ratios[usize::from(tail(middle).sum::<f64>() > depth)] = middle;
    }
    kept.iter().copied().chain(tail(ratios[0])).collect()
}
