//! A vector or a symmetric tensor whose dimension is known only at run time.

use std::ops::Deref;

use serde::{Deserialize, Serialize};

use crate::parallel::Ranks;

/// Up to the six components of a symmetric tensor in space, without allocating.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(into = "Vec<f64>", from = "Vec<f64>")]
pub(crate) struct Components {
    values: [f64; 6],
    count: usize,
}

impl Components {
    /// The upper triangle, row by row.
    pub fn of_symmetric<const D: usize>(tensor: [[f64; D]; D]) -> Self {
        (0..D).flat_map(|i| (i..D).map(move |j| tensor[i][j])).collect()
    }

    /// The greatest of the ranks' values, with its place.
    pub fn of_greatest(ranks: Ranks, (value, place): (f64, Option<Self>)) -> (f64, Option<Self>) {
        let row =
            place.map(|Self { values: [x, y, z, ..], count }| (value, [x, y, z, count as f64]));
        let place = |row: [f64; 4]| row.into_iter().take(row[3] as usize).collect();
        ranks.best(row).map_or((value, None), |(value, row)| (value, Some(place(row))))
    }

    /// The first `D` components.
    pub fn array<const D: usize>(&self) -> [f64; D] {
        std::array::from_fn(|k| self.values[k])
    }
}

impl Deref for Components {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.values[..self.count]
    }
}

impl FromIterator<f64> for Components {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let mut components = Self::default();
        for (slot, value) in components.values.iter_mut().zip(values) {
            *slot = value;
            components.count += 1;
        }
        components
    }
}

impl<const D: usize> From<[f64; D]> for Components {
    fn from(values: [f64; D]) -> Self {
        values.into_iter().collect()
    }
}

impl From<Vec<f64>> for Components {
    fn from(values: Vec<f64>) -> Self {
        values.into_iter().collect()
    }
}

impl From<Components> for Vec<f64> {
    fn from(components: Components) -> Self {
        components.to_vec()
    }
}

impl AsRef<[f64]> for Components {
    fn as_ref(&self) -> &[f64] {
        self
    }
}
