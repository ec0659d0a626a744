//! Root counts for many (λx, λy) at one (Λ, Z), which is where a sweep spends its time.
//!
//! ψ and s are tabulated on the starting contour once for the sweep, and the coefficients of G once
//! for each (Λ, Z). A count is then five complex products a sample, in vector registers, and a few
//! direct evaluations on the arcs that need halving.

use multiversion::multiversion;

use super::contour::{Arc, crossings, is_resolved, middle, starting_angles};
use super::determinant::{Zeta, coefficients, combine, determinant, solid_response};
use super::model::{Fluid, Wave};
use super::{Complex, Scheme, StabilityError, roots};

const LANES: usize = 8;
/// Stands in for the crossings of an arc that needs halving.
const UNRESOLVED: i32 = i32::MAX;

/// `K` complex numbers at each of [`LANES`] samples.
struct Block<const K: usize> {
    re: [[f64; LANES]; K],
    im: [[f64; LANES]; K],
}

impl<const K: usize> Block<K> {
    fn tabulate(samples: &[Zeta], f: impl Fn(Zeta) -> [Complex; K]) -> Vec<Self> {
        let block = |chunk: &[Zeta]| {
            let mut block = Self { re: [[0.0; LANES]; K], im: [[0.0; LANES]; K] };
            for (lane, &zeta) in chunk.iter().enumerate() {
                for (k, value) in f(zeta).into_iter().enumerate() {
                    (block.re[k][lane], block.im[k][lane]) = (value.re, value.im);
                }
            }
            block
        };
        samples.chunks(LANES).map(block).collect()
    }

    #[inline(always)]
    fn lane(&self, lane: usize) -> [Complex; K] {
        let mut values = [Complex::ZERO; K];
        for k in 0..K {
            values[k] = Complex::new(self.re[k][lane], self.im[k][lane]);
        }
        values
    }
}

/// The starting contour of a sweep, with the solid's response on it for every wave.
pub(super) struct SolidTable {
    pub waves: Vec<Wave>,
    angles: Vec<f64>,
    /// The ends of the arcs, then their middles.
    samples: Vec<Zeta>,
    responses: Vec<Vec<Block<2>>>,
}

impl SolidTable {
    pub fn new(least_viscous_cfl: f64, waves: Vec<Wave>) -> Self {
        let angles = starting_angles(least_viscous_cfl, &waves);
        let middles = angles.windows(2).map(|ends| middle([ends[0], ends[1]]));
        let samples: Vec<_> = angles.iter().copied().chain(middles).map(Zeta::on_circle).collect();
        let tabulate = |&wave: &Wave| Block::tabulate(&samples, |zeta| solid_response(wave, zeta));
        Self { responses: waves.iter().map(tabulate).collect(), waves, angles, samples }
    }
}

/// Counts and locates the unstable roots of one scheme at one (Λ, Z), for any wave of a table.
pub(super) struct Counter<'a> {
    table: &'a SolidTable,
    scheme: Scheme,
    fluid: Fluid,
    coefficients: Vec<Block<6>>,
    values: Values,
    crossings: Vec<i32>,
}

/// G at the samples.
struct Values {
    re: Vec<[f64; LANES]>,
    im: Vec<[f64; LANES]>,
}

impl Values {
    /// G at the start, middle and end of an arc, for a contour of `arcs` arcs.
    #[inline(always)]
    fn by_arc(&self, arcs: usize) -> impl Fn(usize) -> [Complex; 3] {
        let (re, im) = (self.re.as_flattened(), self.im.as_flattened());
        let from = |first: usize| {
            let (re, im) = (&re[first..][..arcs], &im[first..][..arcs]);
            move |arc: usize| Complex::new(re[arc], im[arc])
        };
        let (start, centre, end) = (from(0), from(arcs + 1), from(1));
        move |arc| [start(arc), centre(arc), end(arc)]
    }
}

impl<'a> Counter<'a> {
    pub fn new(table: &'a SolidTable, scheme: Scheme, fluid: Fluid) -> Self {
        let coefficients = Block::tabulate(&table.samples, |z| coefficients(scheme, fluid, z));
        let zeros = vec![[0.0; LANES]; coefficients.len()];
        let values = Values { re: zeros.clone(), im: zeros };
        let crossings = vec![0; table.angles.len() - 1];
        Self { table, scheme, fluid, coefficients, values, crossings }
    }

    /// The number of roots with |A| > 1 for the wave with this index.
    pub fn count(&mut self, wave: usize) -> Result<usize, StabilityError> {
        evaluate(&self.coefficients, &self.table.responses[wave], &mut self.values);
        let (mut total, unresolved) = classify(&self.values, &mut self.crossings);
        let g = |angle| self.determinant(wave, Zeta::on_circle(angle));
        let values = self.values.by_arc(self.crossings.len());
        let rough = (0..self.crossings.len()).filter(|&arc| self.crossings[arc] == UNRESOLVED);
        for arc in rough.take(unresolved) {
            let angles = [self.table.angles[arc], self.table.angles[arc + 1]];
            Arc { angles, values: values(arc) }
                .resolve(&g, &mut |arc| total += crossings(arc.values))?;
        }
        // G has no pole, so a negative count can only come from rounding.
        usize::try_from(total).map_err(|_| StabilityError::Unresolved { angle: 0.0 })
    }

    /// The `count` zeros of G in the disk. `guesses` are those of a similar wave.
    pub fn locate(&self, wave: usize, count: usize, guesses: &[Complex]) -> Option<Vec<Complex>> {
        let g = |zeta| self.determinant(wave, Zeta::new(zeta));
        let search = |guesses| roots::zeros_in_disk(&g, count, guesses, &self.table.angles);
        search(guesses).or_else(|| search(&[]))
    }

    fn determinant(&self, wave: usize, zeta: Zeta) -> Complex {
        determinant(self.scheme, self.fluid, self.table.waves[wave], zeta)
    }
}

#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq", "x86_64+avx2"))]
fn evaluate(coefficients: &[Block<6>], responses: &[Block<2>], values: &mut Values) {
    let inputs = coefficients.iter().zip(responses);
    for ((coefficients, response), (re, im)) in inputs.zip(values.re.iter_mut().zip(&mut values.im))
    {
        let mut block = ([0.0; LANES], [0.0; LANES]);
        for lane in 0..LANES {
            let g = combine(coefficients.lane(lane), response.lane(lane));
            (block.0[lane], block.1[lane]) = (g.re, g.im);
        }
        (*re, *im) = block;
    }
}

/// Fills in each arc's crossings. Returns their sum over the resolved arcs, and how many are not.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq", "x86_64+avx2"))]
fn classify(values: &Values, by_arc: &mut [i32]) -> (i32, usize) {
    let values = values.by_arc(by_arc.len());
    let (mut total, mut unresolved) = (0, 0u32);
    for arc in 0..by_arc.len() {
        let (resolved, crossings) = (is_resolved(values(arc)), crossings(values(arc)));
        by_arc[arc] = if resolved { crossings } else { UNRESOLVED };
        total += if resolved { crossings } else { 0 };
        unresolved += u32::from(!resolved);
    }
    (total, unresolved as usize)
}
