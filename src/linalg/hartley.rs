//! The Hartley transform H_k = Σ_p u_p (cos + sin)(2πkp/P), of two rows at a time.
//!
//! It is its own inverse but for a factor P, and turns u₋ + u₊ into 2 cos(2πk/P) H_k. A row with
//! ends is first reflected into a periodic one, which makes this a sine or a cosine transform.

use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

/// The condition at one end of a row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum End {
    /// The end node is no unknown, and counts as zero.
    Given,
    /// The ghost equals its mirror image.
    Mirror,
}

pub(super) struct Hartley {
    fft: Arc<dyn Fft<f32>>,
    width: usize,
    unknowns: Range<usize>,
    /// From the nodes to the modes, which overwrite the unknowns, and back.
    passes: [Pass; 2],
    cosines: Vec<f64>,
}

struct Pass {
    /// For each point of the period, its column in the row and a factor.
    sources: Vec<(u32, f32)>,
    /// The points of the transform that are kept: the first, and the step between them.
    kept: [usize; 2],
}

pub(super) struct Scratch {
    period: Vec<Complex32>,
    work: Vec<Complex32>,
}

impl Hartley {
    pub fn new(width: usize, ends: Option<[End; 2]>) -> Self {
        let given = ends.map_or([0; 2], |ends| ends.map(|end| usize::from(end == End::Given)));
        let (unknowns, cells) = (given[0]..width - given[1], width - 1);
        let [low, high] = given.map(|given| 1.0 - 2.0 * given as f32);
        // Unlike ends leave the odd modes of twice the period.
        let step = if low == high { 1 } else { 2 };
        let (period, first) = match ends {
            None => (width, 0),
            Some(_) => (2 * step * cells, given[0].max(given[1])),
        };
        let fold = |p: usize, about: usize, sign: f32| {
            if ends.is_some() && p > about { (2 * about - p, sign) } else { (p, 1.0) }
        };
        let source = |column: Option<usize>, factor: f32| match column {
            Some(column) if unknowns.contains(&column) => (column as u32, factor),
            _ => (unknowns.start as u32, 0.0),
        };
        let node = |p: usize| {
            let (half, outer) = fold(p, period / 2, low);
            let (column, inner) = fold(half, cells, high);
            source(Some(column), outer * inner)
        };
        let mode = |k: usize| {
            let (half, sign) = fold(k, period / 2, low);
            let offset = half.checked_sub(first).filter(|offset| offset % step == 0);
            source(offset.map(|offset| unknowns.start + offset / step), sign / period as f32)
        };
        let cosine = |m: usize| (TAU * (first + step * m) as f64 / period as f64).cos();
        Self {
            fft: FftPlanner::new().plan_fft_forward(period),
            width,
            passes: [
                Pass { sources: (0..period).map(node).collect(), kept: [first, step] },
                Pass { sources: (0..period).map(mode).collect(), kept: [unknowns.start, 1] },
            ],
            cosines: (0..unknowns.len()).map(cosine).collect(),
            unknowns,
        }
    }

    /// The columns of a row that the transform changes.
    pub fn unknowns(&self) -> Range<usize> {
        self.unknowns.clone()
    }

    /// cos(2πk/P) for each mode.
    pub fn cosines(&self) -> &[f64] {
        &self.cosines
    }

    pub fn scratch(&self) -> Scratch {
        let lengths = [self.fft.len() + 1, self.fft.get_inplace_scratch_len()];
        let [period, work] = lengths.map(|length| vec![Complex32::ZERO; length]);
        Scratch { period, work }
    }

    pub fn forward(&self, rows: &mut [f32], scratch: &mut Scratch) {
        self.transform(&self.passes[0], rows, scratch);
    }

    pub fn backward(&self, rows: &mut [f32], scratch: &mut Scratch) {
        self.transform(&self.passes[1], rows, scratch);
    }

    /// `rows` holds one row or two, which are the real and the imaginary part of the Fourier
    /// transform Z. Then H_k = ((1 + i) Z_k + (1 − i) Z_{P−k})/2.
    fn transform(&self, pass: &Pass, rows: &mut [f32], Scratch { period, work }: &mut Scratch) {
        let (real, imaginary) = rows.split_at_mut(self.width);
        let second: &[f32] = if imaginary.is_empty() { real } else { imaginary };
        for (z, &(column, factor)) in period.iter_mut().zip(&pass.sources) {
            *z = Complex32::new(real[column as usize], second[column as usize]) * factor;
        }
        let (length, [first, step]) = (self.fft.len(), pass.kept);
        self.fft.process_with_scratch(&mut period[..length], work);
        period[length] = period[0];

        let spectrum = &period[first..=length - first];
        keep(&mut real[self.unknowns()], spectrum, step, |z, w| (z.re - z.im) + (w.re + w.im));
        if let Some(row) = imaginary.get_mut(self.unknowns()) {
            keep(row, spectrum, step, |z, w| (z.re + z.im) - (w.re - w.im));
        }
    }
}

/// Fills `row` with half of `part(Z_k, Z_{P−k})`, for every `step`th k of a symmetric range.
fn keep(
    row: &mut [f32],
    spectrum: &[Complex32],
    step: usize,
    part: impl Fn(Complex32, Complex32) -> f32,
) {
    let pairs = spectrum.iter().zip(spectrum.iter().rev());
    let set = |(out, (&z, &w)): (&mut f32, _)| *out = 0.5 * part(z, w);
    // Only the first form vectorises.
    match step {
        1 => row.iter_mut().zip(pairs).for_each(set),
        _ => row.iter_mut().zip(pairs.step_by(step)).for_each(set),
    }
}
