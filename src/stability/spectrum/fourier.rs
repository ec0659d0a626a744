//! The step's eigenvalues where it is the same on every grid line across a periodic axis.
//!
//! With vectors and stresses in a frame that turns with the lines, T is then block circulant:
//! (T x)_l = Σ R_{l−l′} x_{l′}. Impulses on one line give every R_l, and the mode with k waves over
//! the N lines has the eigenvalues of Σ R_l e^{−2πikl/N}. Where elements span several grid lines, a
//! "line" is the least group of them that repeats.

use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::dense::{self, active, impulse};
use super::error::SpectrumError;
use super::factor::{Eigenpairs, Factor, worse_first};
use super::state::Quantity;
use super::step::{LinearStep, joined, largest, parts};
use crate::stability::Complex;

/// The step is taken to commute with a shift if they differ by less than this.
const INVARIANCE: f64 = 1e-9;
/// The responses take at most half a gigabyte.
const MAX_RESPONSES: usize = 64_000_000;
/// Beyond this many solid grids, all run the same way round as the last.
const MAX_REVERSALS: usize = 4;

/// A grouping of the state by grid line. A local vector holds one line after another.
pub(super) struct Symmetry {
    /// For each line, the ranges of the state that hold its scalars, vectors and stresses.
    lines: Vec<Vec<Item>>,
    /// The angle from each line to the next.
    turn: f64,
    /// The unknowns on one line.
    width: usize,
}

impl Symmetry {
    /// Tries translations and rotations, with each solid grid numbered either way round, and keeps
    /// one that the step is seen to respect.
    pub fn find(step: &mut LinearStep) -> Result<Option<Self>, SpectrumError> {
        let mut solids: Vec<_> =
            step.quantities.iter().filter_map(|quantity| quantity.solid.clone()).collect();
        solids.dedup();
        for reversals in 0..1usize << solids.len().min(MAX_REVERSALS) {
            let is_reversed = |quantity: &Quantity| {
                let solid = solids.iter().position(|name| Some(name) == quantity.solid.as_ref());
                solid.is_some_and(|solid| reversals >> solid.min(MAX_REVERSALS - 1) & 1 == 1)
            };
            let Some(lines) = lines(&step.quantities, is_reversed) else { return Ok(None) };
            for turns in [0.0, 1.0, -1.0] {
                let (turn, width) = (turns * TAU / lines.len() as f64, step.len() / lines.len());
                let symmetry = Self { lines: lines.clone(), turn, width };
                if symmetry.is_respected_by(step)? {
                    return Ok(Some(symmetry));
                }
            }
        }
        Ok(None)
    }

    pub fn fits(&self, largest_matrix: usize) -> bool {
        self.width <= largest_matrix && self.width.pow(2) * self.lines.len() <= MAX_RESPONSES
    }

    fn is_respected_by(&self, step: &mut LinearStep) -> Result<bool, SpectrumError> {
        let mut local = step.random_state();
        let mut expected = self.apply(step, &local)?;
        local.rotate_right(self.width);
        expected.rotate_right(self.width);
        let (found, size) = (self.apply(step, &local)?, largest(&expected));
        Ok(found.iter().zip(&expected).all(|(a, b)| (a - b).abs() <= INVARIANCE * size))
    }

    /// The step, from a local vector to a local vector.
    fn apply(&self, step: &mut LinearStep, local: &[f64]) -> Result<Vec<f64>, SpectrumError> {
        let mut image = step.apply(&self.to_state(local))?;
        let mut local = Vec::with_capacity(image.len());
        for (range, angle) in self.ranges() {
            rotate(&mut image[range.clone()], -angle);
            local.extend(&image[range]);
        }
        Ok(local)
    }

    fn to_state(&self, mut local: &[f64]) -> Vec<f64> {
        let mut state = vec![0.0; local.len()];
        for (range, angle) in self.ranges() {
            let part = &mut state[range];
            part.copy_from_slice(local.split_off(..part.len()).unwrap_or_default());
            rotate(part, angle);
        }
        state
    }

    /// In the order of a local vector, each with the angle of its line.
    fn ranges(&self) -> impl Iterator<Item = (Range<usize>, f64)> {
        let lines = self.lines.iter().enumerate();
        lines.flat_map(move |(l, line)| {
            line.iter().map(move |item| (item.range.clone(), l as f64 * self.turn))
        })
    }

    /// e^{2πikl/N} for each line l.
    fn phases(&self, waves: usize) -> Vec<Complex> {
        let count = self.lines.len();
        (0..count).map(|l| Complex::cis(TAU * (waves * l % count) as f64 / count as f64)).collect()
    }

    /// The columns of the mode's matrix that belong to the `active` unknowns.
    fn columns(&self, responses: &[Vec<f64>], active: &[usize], waves: usize) -> Vec<Vec<Complex>> {
        let phases = self.phases(waves);
        let column = |&j: &usize| {
            let mut sum = vec![Complex::ZERO; self.width];
            for (line, phase) in responses[j].chunks(self.width).zip(&phases) {
                sum.iter_mut().zip(line).for_each(|(sum, x)| *sum += phase.conj() * x);
            }
            sum
        };
        active.iter().map(column).collect()
    }

    /// Of the modes with the `wanted` numbers of waves, or else of all.
    pub fn eigenpairs(
        &self,
        step: &mut LinearStep,
        wanted: Option<&[usize]>,
        progress: &(dyn Fn(f64) + Sync),
    ) -> Result<Eigenpairs, SpectrumError> {
        let mut responses = Vec::with_capacity(self.width);
        for j in 0..self.width {
            responses.push(self.apply(step, &impulse(step.len(), j))?);
            progress(0.3 * j as f64 / self.width as f64);
        }
        // The modes beyond N/2 are the conjugates of these.
        let wanted = wanted.map_or_else(|| (0..=self.lines.len() / 2).collect(), Vec::from);
        let (active, modes, done) = (active(&responses), wanted.len(), AtomicUsize::new(0));
        let of_mode = |waves| {
            let columns = self.columns(&responses, &active, waves);
            let mut values = dense::eigenvalues(active.len(), &|i, j| columns[j][active[i]])?;
            if 2 * waves % self.lines.len() == 0 {
                values.retain(|value| value.im > -1e-10 * value.norm());
            }
            progress(0.3 + 0.7 * done.fetch_add(1, Ordering::Relaxed) as f64 / modes as f64);
            Ok(values.into_iter().map(|value| Factor { value, waves: Some(waves) }).collect())
        };
        let factors: Result<Vec<Vec<_>>, SpectrumError> =
            wanted.into_par_iter().map(of_mode).collect();
        let factors = factors?.concat();
        let first = factors.iter().min_by(|a, b| worse_first(a.value, b.value));
        let worst =
            self.worst_mode(&responses, &active, first.and_then(|f| f.waves).unwrap_or(0))?;
        Ok(Eigenpairs { factors, worst, converged: true })
    }

    fn worst_mode(
        &self,
        responses: &[Vec<f64>],
        active: &[usize],
        waves: usize,
    ) -> Result<dense::Eigenpair, SpectrumError> {
        let columns = self.columns(responses, active, waves);
        let (value, part) =
            dense::worst(dense::complex_eigenpairs(active.len(), &|i, j| columns[j][active[i]])?)?;
        let image = |i: usize| columns.iter().zip(&part).map(|(column, x)| column[i] * x).sum();
        let line: Vec<Complex> = (0..self.width).map(image).collect();
        let phases = self.phases(waves);
        let local: Vec<_> =
            phases.iter().flat_map(|phase| line.iter().map(move |x| phase * x)).collect();
        Ok((value, joined(parts(&local).map(|part| self.to_state(&part)))))
    }
}

/// A scalar, a vector or a stress at one node.
#[derive(Clone)]
pub(super) struct Item {
    /// Its place in the state.
    pub range: Range<usize>,
    /// How far its node lies toward the next line, from 0 to below 1.
    pub offset: f64,
}

/// The state by line, if every grid has a periodic axis and some group of lines repeats on all.
pub(super) fn lines(
    quantities: &[Quantity],
    is_reversed: impl Fn(&Quantity) -> bool,
) -> Option<Vec<Vec<Item>>> {
    let all: Vec<_> = quantities.iter().map(|q| q.lines.as_ref()).collect::<Option<_>>()?;
    let divides =
        |&groups: &usize| all.iter().all(|own| own.count.is_multiple_of(groups * own.period));
    let groups = (2..=all.first()?.count).rev().find(divides)?;
    let (mut lines, mut start) = (vec![Vec::new(); groups], 0);
    for (quantity, own) in quantities.iter().zip(all) {
        let size = own.count / groups;
        for &line in &own.of_nodes {
            let (l, range) = (line / size, start..start + quantity.components);
            start = range.end;
            let item = Item { range, offset: (line % size) as f64 / size as f64 };
            lines[if is_reversed(quantity) { groups - 1 - l } else { l }].push(item);
        }
    }
    Some(lines)
}

/// Turns a vector or a stress (xx, yy, xy) anticlockwise.
fn rotate(components: &mut [f64], angle: f64) {
    match components {
        _ if angle == 0.0 => {}
        [x, y] => Complex { re: *x, im: *y } = Complex::cis(angle) * Complex::new(*x, *y),
        [xx, yy, xy] => {
            let mean = 0.5 * (*xx + *yy);
            let deviator = Complex::cis(2.0 * angle) * Complex::new(*xx - mean, *xy);
            (*xx, *xy, *yy) = (mean + deviator.re, deviator.im, mean - deviator.re);
        }
        _ => {}
    }
}
