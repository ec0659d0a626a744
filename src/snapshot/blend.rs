//! Interpolation in time.

use super::Snapshot;

/// Values that can be interpolated linearly in time, which is as accurate as the scheme.
pub(crate) trait Blend: Clone {
    /// Moves `weight` of the way toward `other`.
    fn blend(&mut self, other: &Self, weight: f64);
}

impl Blend for Vec<f64> {
    fn blend(&mut self, other: &Self, weight: f64) {
        self.iter_mut().zip(other).for_each(|(a, b)| *a += weight * (b - *a));
    }
}

impl Blend for Snapshot {
    fn blend(&mut self, other: &Self, weight: f64) {
        for (block, other) in self.blocks.iter_mut().zip(&other.blocks) {
            block.used &= &other.used;
            for ((_, mut field), (_, other)) in block.fields_mut().into_iter().zip(other.fields()) {
                field.zip_mut_with(&other, |a, b| *a += weight * (b - *a));
            }
        }
    }
}
