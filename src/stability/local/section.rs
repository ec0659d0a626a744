//! Cuts across the interfaces and the solids, at the places that are most likely to be unstable.

use super::column::{Boundary, Column};
use crate::grid::tensor::norm;
use crate::problem::{FluidSide, Law, Problem, SolidSide};

/// At most this many nodes of a boundary are looked at.
const SAMPLES: usize = 64;
/// Sections whose spacings and thicknesses are within this factor of each other are alike.
const ALIKE: f64 = 1.3;
/// The sections of one interface, the typical one included.
const MAX_SECTIONS: usize = 4;
/// The cells along the boundary that a section stands for at least.
const LEAST_LENGTH: usize = 8;

/// The grids and the conditions along one normal of a solid's boundary.
#[derive(Clone)]
pub(super) struct Section {
    pub solid: usize,
    pub is_implicit: bool,
    pub solid_grid: usize,
    /// The axis of that grid which runs along the normal.
    pub solid_axis: usize,
    pub place: [f64; 2],
    /// The spacing along the boundary.
    pub along: f64,
    /// The cells along the boundary that it stands for, and so the longest wave.
    pub length: usize,
    pub near: SolidSide<2>,
    pub inside: Column<SolidSide<2>>,
    /// The problem's interface that it cuts, and the fluid beyond.
    pub outside: Option<(usize, Column<FluidSide<2>>)>,
}

/// For each solid: the typical and the extreme sections of each interface, and the dry ones.
pub(super) fn sections(problem: &Problem<2>, dt: f64) -> Vec<Section> {
    let grids = problem.fluid.iter().flat_map(|fluid| &fluid.grids);
    let fluid_sides = Boundary::all(grids.map(|part| (&part.grid, &part.sides[..])), |side| {
        !matches!(side, FluidSide::Periodic | FluidSide::Overlap)
    });
    let mut chosen = Vec::new();
    for (solid, spec) in problem.solids.iter().enumerate().filter(|pair| pair.1.law != Law::Rigid) {
        let grids = spec.grids.iter().map(|part| (&part.grid, &part.sides[..]));
        let sides =
            Boundary::all(grids, |side| !matches!(side, SolidSide::Periodic | SolidSide::Overlap));
        let mut dry = Vec::new();
        for side in &sides {
            let mut row = dry_sections((solid, spec.is_implicit), side, &sides);
            let wetted = problem.interfaces.iter().enumerate().find_map(|(index, at)| {
                let is_own =
                    (at.solid, at.solid_grid, at.solid_side) == (solid, side.grid, side.side);
                let is_partner =
                    |b: &&Boundary<_>| (b.grid, b.side) == (at.fluid.grid, at.fluid.side);
                Some((index, fluid_sides.iter().find(is_partner).filter(|_| is_own)?))
            });
            let Some((interface, shore)) = wetted else {
                // No step is too long for an implicit solid alone.
                dry.extend(row.into_iter().filter(|_| !spec.is_implicit));
                continue;
            };
            for section in &mut row {
                let column = shore.column(shore.nearest(section.place), &fluid_sides);
                section.outside = Some((interface, column));
            }
            chosen.extend(typical_and_extreme(&row, side.is_periodic()));
        }
        let wet = chosen.iter().filter(|section| section.solid == solid);
        let wet_cells = wet.map(Section::thickness).min().unwrap_or(usize::MAX);
        let is_dry = |s: &&Section| !matches!(s.inside.far, Some(SolidSide::Interface));
        let thinnest = dry.iter().filter(is_dry).min_by_key(|s| (s.thickness(), !s.length));
        chosen.extend(thinnest.filter(|section| section.thickness() < wet_cells).cloned());
        // A step beyond the limit shows first in the smallest cells, wherever they are.
        let courant = |s: &Section| spec.material.p_speed() * dt * s.lines_per_length();
        let tightest = dry.iter().max_by(|a, b| courant(a).total_cmp(&courant(b)));
        let tightest = tightest.filter(|section| courant(section) > 1.0);
        chosen.extend(tightest.map(|s| Section { length: LEAST_LENGTH, ..s.clone() }));
    }
    chosen
}

/// Evenly spread along a boundary, and without the fluid.
fn dry_sections(
    (solid, is_implicit): (usize, bool),
    side: &Boundary<SolidSide<2>>,
    sides: &[Boundary<SolidSide<2>>],
) -> Vec<Section> {
    let (inner, count) = (side.cells() - 1, SAMPLES.min(side.cells() - 1));
    let section = |node| Section {
        solid,
        is_implicit,
        solid_grid: side.grid,
        solid_axis: side.side.axis,
        place: side.points[node],
        along: norm(side.tangent(node)),
        length: side.cells(),
        near: side.condition.clone(),
        inside: side.column(node, sides),
        outside: None,
    };
    (0..count).map(|k| section(1 + k * (inner - 1) / (count - 1))).collect()
}

/// The section that most others are like stands for the whole interface. The others are extreme in
/// one respect, and stand for the stretch around them that is like them.
fn typical_and_extreme(row: &[Section], is_closed: bool) -> Vec<Section> {
    let count = row.len();
    let company = |&k: &usize| {
        (row.iter().filter(|other| other.is_like(&row[k])).count(), !k.abs_diff(count / 2))
    };
    let mut chosen = Vec::from_iter((0..count).max_by_key(company).map(|k| row[k].clone()));
    let risks: [fn(&Section) -> f64; 6] = [
        |s| s.fluid_spacing() / s.along,
        |s| if s.is_held() { 0.0 } else { 1.0 / s.thickness() as f64 },
        |s| 1.0 / s.thickness() as f64,
        |s| 1.0 / s.fluid_spacing(),
        |s| s.along / s.fluid_spacing(),
        Section::lines_per_length,
    ];
    for risk in risks {
        let Some(k) = (0..count).max_by(|&a, &b| risk(&row[a]).total_cmp(&risk(&row[b]))) else {
            continue;
        };
        let is_new = chosen.iter().all(|other| risk(&row[k]) > ALIKE * risk(other));
        if is_new && chosen.len() < MAX_SECTIONS {
            let [ahead, behind] = if is_closed { [count - 1; 2] } else { [count - 1 - k, k] };
            let is_like = |&other: &usize| row[other % count].is_like(&row[k]);
            let stretch = 1
                + (k + 1..=k + ahead).take_while(is_like).count()
                + (count + k - behind..count + k).rev().take_while(is_like).count();
            let cells = (stretch * row[k].length / count).next_multiple_of(2);
            let length = cells.max(LEAST_LENGTH).min(row[k].length);
            chosen.push(Section { length, ..row[k].clone() });
        }
    }
    chosen
}

impl Section {
    /// The cells through the solid.
    pub fn thickness(&self) -> usize {
        self.inside.spacings.len()
    }

    /// The cells through the fluid.
    pub fn depth(&self) -> usize {
        self.outside.as_ref().map_or(0, |(_, column)| column.spacings.len())
    }

    /// Whether the fluid's cells are markedly shorter along the interface than across it.
    pub fn is_finer_along(&self) -> bool {
        self.fluid_spacing() > ALIKE * self.along
    }

    fn fluid_spacing(&self) -> f64 {
        self.outside.as_ref().map_or(self.along, |(_, column)| column.spacings[0])
    }

    fn is_held(&self) -> bool {
        matches!(self.inside.far, Some(SolidSide::Displacement(_)))
    }

    /// Σ 1/h in the solid's first cell, which sets its stable step.
    fn lines_per_length(&self) -> f64 {
        1.0 / self.along + 1.0 / self.inside.spacings[0]
    }

    fn is_like(&self, other: &Self) -> bool {
        let sizes =
            |s: &Self| [s.along, s.fluid_spacing(), s.inside.spacings[0], s.thickness() as f64];
        let is_close = |(a, b): (f64, f64)| a < ALIKE * b && b < ALIKE * a;
        self.is_held() == other.is_held() && sizes(self).into_iter().zip(sizes(other)).all(is_close)
    }
}
