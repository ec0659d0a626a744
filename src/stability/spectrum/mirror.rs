//! The Fourier modes of a flat periodic strip, as real matrices.
//!
//! The step commutes with the reflection x → −x, which changes the sign of the *odd* unknowns: the
//! x components of vectors, and the shear stress. So a state with the even unknowns ∝ cos θl and
//! the odd ones ∝ sin θl, on line l, keeps that form. The responses to an even and to an odd
//! impulse have opposite parity in l, so one step gives two columns of every mode's matrix.

use std::f64::consts::TAU;

use faer::{Mat, Scale};

use super::dense::{NOISE, finite};
use super::error::SpectrumError;
use super::fourier::Item;
use super::step::LinearStep;
use super::{fourier, rest, with_tightest_solves};
use crate::problem::Problem;
use crate::stability::Complex;

/// 2²⁶ steps bring out a growth of 10⁻⁶ a step by a factor e⁶⁷, far above any transient.
const MAX_SQUARINGS: i32 = 26;
/// Squaring stops once ln ‖Tᵐ‖ passes this, since transients then change the rate by about 1%.
const CLEAR_GROWTH: f64 = 500.0;
/// Entries this far below the norm are dropped, since their products would be subnormal and slow.
const NEGLIGIBLE: f64 = 1e-100;

/// The step's action on one Fourier mode.
pub(crate) struct Mode {
    /// Over the length of the strip.
    pub waves: usize,
    matrix: Mat<f64>,
}

/// What the powers of a mode's matrix show.
#[derive(Clone, Copy)]
pub(crate) struct Powers {
    /// (‖T²ᵐ‖/‖Tᵐ‖)^(1/m) for the last m, which tends to the growth a step.
    pub estimate: f64,
    /// Whether a power proves that the growth is within the limit.
    pub is_bounded: bool,
}

impl Mode {
    /// The modes with these numbers of `waves`. Every grid must be uniform and periodic along x,
    /// with its first axis along x.
    pub fn of(strip: &Problem<2>, waves: &[usize]) -> Result<Vec<Self>, SpectrumError> {
        with_tightest_solves(|tolerance| {
            Self::of_step(&mut LinearStep::new(rest::started(strip.clone(), tolerance)?)?, waves)
        })
    }

    fn of_step(step: &mut LinearStep, waves: &[usize]) -> Result<Vec<Self>, SpectrumError> {
        let lines = fourier::lines(&step.quantities, |_| false)
            .ok_or(SpectrumError::Unsuitable("the strip is not periodic"))?;
        let parities = |count| [&[false][..], &[true, false], &[false, false, true]][count - 1];
        let of_item = |item: &Item| {
            let offset = item.offset;
            parities(item.range.len()).iter().map(move |&is_odd| (is_odd, offset))
        };
        let (is_odd, offsets): (Vec<bool>, Vec<f64>) = lines[0].iter().flat_map(of_item).unzip();
        let indices: Vec<Vec<usize>> = lines
            .into_iter()
            .map(|line| line.into_iter().flat_map(|item| item.range).collect())
            .collect();
        let (width, count) = (is_odd.len(), indices.len());
        // An impulse on the middle of an element is even or odd about that middle.
        let pairs = [0.0, 0.5].into_iter().flat_map(|offset| {
            let [even, odd] = [false, true].map(|parity| {
                Vec::from_iter((0..width).filter(|&i| (is_odd[i], offsets[i]) == (parity, offset)))
            });
            (0..even.len().max(odd.len()))
                .map(move |k| (offset, [even.get(k).copied(), odd.get(k).copied()]))
        });
        let harmonics = Mat::from_fn(count, 2 * waves.len(), |l, k| {
            let angle = TAU * (waves[k / 2] * l % count) as f64 / count as f64;
            if k % 2 == 0 { angle.cos() } else { angle.sin() }
        });
        let mut matrices = vec![Mat::<f64>::zeros(width, width); waves.len()];
        for (offset, columns) in pairs {
            let mut state = vec![0.0; step.len()];
            columns.iter().flatten().for_each(|&j| state[indices[0][j]] = 1.0);
            let response = step.apply(&state)?;
            let sums = Mat::from_fn(width, count, |i, l| response[indices[l][i]]) * &harmonics;
            for (k, matrix) in matrices.iter_mut().enumerate() {
                for i in 0..width {
                    let shift = TAU * waves[k] as f64 * (offsets[i] - offset) / count as f64;
                    let Complex { re: cosine, im: sine } =
                        Complex::cis(shift) * Complex::new(sums[(i, 2 * k)], sums[(i, 2 * k + 1)]);
                    let entries = if is_odd[i] { [-sine, cosine] } else { [cosine, sine] };
                    for (column, entry) in columns.into_iter().zip(entries) {
                        column.into_iter().for_each(|j| matrix[(i, j)] = entry);
                    }
                }
            }
        }
        Ok(waves.iter().zip(matrices).map(|(&waves, matrix)| Self::new(waves, &matrix)).collect())
    }

    /// Leaves out the unknowns that the step ignores, each of which only adds an eigenvalue 0.
    fn new(waves: usize, whole: &Mat<f64>) -> Self {
        let is_ignored = |&j: &usize| whole.col(j).iter().all(|entry| entry.abs() <= NOISE);
        let active = Vec::from_iter((0..whole.ncols()).filter(|j| !is_ignored(j)));
        let entry = |i: usize, j: usize| whole[(active[i], active[j])];
        Self { waves, matrix: Mat::from_fn(active.len(), active.len(), entry) }
    }

    /// Squares the matrix until ‖Tᵐ‖ ≤ `limit`ᵐ, which bounds every |A| by `limit`. That is several
    /// times cheaper than the eigenvalues, and the more so the further the limit lies above 1.
    pub fn powers(&self, limit: f64) -> Powers {
        // Tᵐ = e^size × power, with ‖power‖ = 1 in the Frobenius norm.
        let mut size = self.matrix.norm_l2().ln();
        let mut power = &self.matrix * Scale((-size).exp());
        let mut found = Powers { estimate: size.exp(), is_bounded: false };
        for steps in (0..MAX_SQUARINGS).map(|squarings| 2f64.powi(squarings)) {
            power = &power * &power;
            let norm = power.norm_l2();
            for entry in power.col_iter_mut().flat_map(|column| column.iter_mut()) {
                *entry = if entry.abs() < NEGLIGIBLE * norm { 0.0 } else { *entry / norm };
            }
            found.estimate = ((size + norm.ln()) / steps).exp();
            size = 2.0 * size + norm.ln();
            found.is_bounded = size <= 2.0 * steps * limit.ln();
            if found.is_bounded || size > CLEAR_GROWTH {
                break;
            }
        }
        found
    }

    /// The largest |A|.
    pub fn growth(&self) -> Result<f64, SpectrumError> {
        let values = finite(self.matrix.eigenvalues().map_err(|_| SpectrumError::Breakdown)?)?;
        Ok(values.iter().map(|value| value.norm()).fold(0.0, f64::max))
    }
}
