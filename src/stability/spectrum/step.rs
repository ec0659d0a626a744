//! The production time step as a linear map of a vector.

use super::error::SpectrumError;
use super::state::Quantity;
use crate::simulation::Simulation;
use crate::snapshot::Snapshot;
use crate::stability::Complex;

/// The size of the states that the solver is given, so that not even the fastest growth looks
/// like a blow-up to it. A power of two changes no digit.
const AMPLITUDE: f64 = 1.0 / (1u64 << 40) as f64;
/// Steps after which a random state holds its quantities in their natural proportions.
const SETTLING_STEPS: usize = 8;

pub(super) struct LinearStep {
    simulation: Simulation,
    /// Every stored array at rest. Resetting to it keeps one call from influencing the next.
    rest: Vec<Vec<f64>>,
    pub quantities: Vec<Quantity>,
    pub calls: usize,
    random: fastrand::Rng,
}

impl LinearStep {
    pub fn new(mut simulation: Simulation) -> Result<Self, SpectrumError> {
        let quantities =
            simulation.with_state(|plane| Quantity::all(plane), |space| Quantity::all(space));
        let rest =
            simulation.with_values(|arrays| arrays.iter().map(|array| array.to_vec()).collect());
        let random = fastrand::Rng::with_seed(2019);
        let mut step = Self { simulation, rest, quantities, calls: 0, random };
        step.choose_units()?;
        Ok(step)
    }

    pub fn len(&self) -> usize {
        self.quantities.iter().map(Quantity::len).sum()
    }

    pub fn random_state(&mut self) -> Vec<f64> {
        (0..self.len()).map(|_| self.random.f64() - 0.5).collect()
    }

    /// T x.
    pub fn apply(&mut self, state: &[f64]) -> Result<Vec<f64>, SpectrumError> {
        let size = largest(state).max(f64::MIN_POSITIVE);
        self.load(state.iter().map(|x| x / size * AMPLITUDE));
        self.simulation.step()?;
        self.calls += 1;
        let mut image = Vec::with_capacity(state.len());
        self.simulation
            .with_values(|arrays| self.quantities.iter().for_each(|q| q.read(&arrays, &mut image)));
        image.iter_mut().for_each(|y| *y *= size / AMPLITUDE);
        Ok(image)
    }

    pub fn apply_complex(&mut self, state: &[Complex]) -> Result<Vec<Complex>, SpectrumError> {
        let [re, im] = parts(state);
        Ok(joined([self.apply(&re)?, self.apply(&im)?]))
    }

    /// A mode at the phase of its largest entry, undeformed, with a largest speed of one.
    pub fn picture(&mut self, mode: &[Complex]) -> Snapshot {
        let peak = mode.iter().copied().max_by(|a, b| a.norm().total_cmp(&b.norm()));
        let peak = peak.unwrap_or(Complex::ONE);
        let mut snapshot_at = |scale: f64| {
            self.load(mode.iter().map(|x| scale * (x / peak).re));
            self.simulation.snapshot()
        };
        let blocks = snapshot_at(1.0).blocks;
        let velocities = blocks.iter().flat_map(|block| block.velocity.rows());
        let speed = velocities.map(speed).fold(0.0, f64::max);
        let mut snapshot = snapshot_at(if speed.is_normal() { 1.0 / speed } else { 1.0 });
        snapshot.blocks.iter_mut().for_each(|block| block.position = block.reference.clone());
        snapshot
    }

    fn load(&mut self, mut state: impl Iterator<Item = f64>) {
        self.simulation.with_values(|mut arrays| {
            arrays.iter_mut().zip(&self.rest).for_each(|(array, rest)| array.copy_from_slice(rest));
            self.quantities.iter().for_each(|quantity| quantity.write(&mut arrays, &mut state));
        });
    }

    /// Stresses and velocities may differ by many orders, which would drown one in the other's
    /// rounding errors and make the norm of a residual meaningless.
    fn choose_units(&mut self) -> Result<(), SpectrumError> {
        let mut state = self.random_state();
        for _ in 0..SETTLING_STEPS {
            state = self.apply(&state)?;
        }
        let (overall, mut rest) = (largest(&state), &state[..]);
        for quantity in &mut self.quantities {
            let unit = largest(rest.split_off(..quantity.len()).unwrap_or_default()) / overall;
            quantity.unit = if unit.is_normal() { unit } else { 1.0 };
        }
        Ok(())
    }
}

pub(super) fn speed(velocity: ndarray::ArrayView1<f64>) -> f64 {
    velocity.fold(0.0, |sum, &v| sum.hypot(v))
}

pub(super) fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| value.abs().max(largest))
}

/// The real and the imaginary part.
pub(super) fn parts(vector: &[Complex]) -> [Vec<f64>; 2] {
    [vector.iter().map(|z| z.re).collect(), vector.iter().map(|z| z.im).collect()]
}

pub(super) fn joined([re, im]: [Vec<f64>; 2]) -> Vec<Complex> {
    re.into_iter().zip(im).map(|(re, im)| Complex::new(re, im)).collect()
}
