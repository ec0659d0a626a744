//! Root counts at any list of points.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::counter::{Counter, SolidTable};
use super::model::Wave;
use super::sweep::{MAX_WAVES, fill};
use super::{Outcome, Point, Scheme, StabilityError};

/// Points share one table of the solid's response if each (λx, λy) occurs this often. With fewer, its
/// contour, which must resolve them all, costs more than the table saves.
const LEAST_REUSE: usize = 4;

/// Counts the unstable roots of each scheme at its point, and finds the largest if `locate` is set.
///
/// A point at which the solid's own scheme is unstable is [`Outcome::Skipped`]. Points on a grid
/// of parameters cost about as much as in a [`Sweep`](super::Sweep), in whatever order they come.
pub fn count_roots(
    points: &[(Scheme, Point)],
    locate: bool,
) -> Result<Vec<Outcome>, StabilityError> {
    points.iter().try_for_each(|(scheme, _)| scheme.validate())?;
    let wave_key = |wave: Wave| [wave.lambda_x, wave.lambda_y].map(f64::to_bits);
    let fluid_key = |&index: &usize| {
        let (scheme, Point { fluid, .. }) = points[index];
        let constants =
            if let Scheme::Amp { c_am, c_ad } = scheme { [c_am, c_ad] } else { [0.0; 2] };
        let numbers = [constants, [fluid.viscous_cfl, fluid.impedance_ratio]];
        (numbers.map(|pair| pair.map(f64::to_bits)), scheme.name())
    };
    let wave = |index: usize| points[index].1.wave;
    let mut order: Vec<_> = (0..points.len()).filter(|&k| wave(k).is_cauchy_stable()).collect();
    order.par_sort_by_key(fluid_key);

    let waves: BTreeMap<_, _> = order.iter().map(|&k| (wave_key(wave(k)), wave(k))).collect();
    let is_shared = waves.len() <= MAX_WAVES.min(order.len() / LEAST_REUSE);
    let least_cfl = points.iter().map(|(_, at)| at.fluid.viscous_cfl).fold(f64::INFINITY, f64::min);
    let shared = (is_shared && !order.is_empty())
        .then(|| SolidTable::new(least_cfl, waves.into_values().collect()));
    let count = |group: &[usize]| {
        let ((scheme, Point { fluid, .. }), own) = (points[group[0]], &mut None);
        let table = shared.as_ref().unwrap_or_else(|| {
            Option::insert(own, SolidTable::new(fluid.viscous_cfl, vec![wave(group[0])]))
        });
        let place = |&k: &usize| table.waves.partition_point(|&w| wave_key(w) < wave_key(wave(k)));
        let mut outcomes = vec![Outcome::Skipped; group.len()];
        fill(
            group.iter().map(place).zip(&mut outcomes),
            Counter::new(table, scheme, fluid),
            locate,
        );
        outcomes
    };
    let groups = order.par_chunk_by(|a, b| is_shared && fluid_key(a) == fluid_key(b));
    let found: Vec<_> = groups.flat_map_iter(count).collect();
    let mut outcomes = vec![Outcome::Skipped; points.len()];
    order.into_iter().zip(found).for_each(|(index, outcome)| outcomes[index] = outcome);
    Ok(outcomes)
}
