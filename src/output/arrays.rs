//! The arrays of a snapshot by name, which is how files and interpolation in time see them.

use ndarray::{ArrayViewD, ArrayViewMutD, AxisDescription, Slice};

use crate::snapshot::{Block, Medium, Snapshot};

/// Lists a block's fields with `view` or `view_mut`, so that the two lists cannot differ.
macro_rules! named_fields {
    ($block:expr, $view:ident) => {{
        let Block { position, velocity, medium, .. } = $block;
        let mut fields = vec![
            ("position", position.$view().into_dyn()),
            ("velocity", velocity.$view().into_dyn()),
        ];
        match medium {
            Medium::Fluid { pressure, vorticity, divergence } => fields.extend([
                ("pressure", pressure.$view().into_dyn()),
                ("vorticity", vorticity.$view().into_dyn()),
                ("divergence", divergence.$view().into_dyn()),
            ]),
            Medium::Solid { displacement, stress, .. } => fields.extend([
                ("displacement", displacement.$view().into_dyn()),
                ("stress", stress.$view().into_dyn()),
            ]),
        }
        fields
    }};
}

impl Block {
    /// Everything that changes with time, starting with the position.
    pub(super) fn fields(&self) -> Vec<(&'static str, ArrayViewD<'_, f64>)> {
        named_fields!(self, view)
    }

    pub(super) fn fields_mut(&mut self) -> Vec<(&'static str, ArrayViewMutD<'_, f64>)> {
        named_fields!(self, view_mut)
    }

    /// Takes the values of a block that has a whole number of cells in each of this one's.
    pub(crate) fn restrict_from(&mut self, fine: &Block) {
        let strides =
            [0, 1].map(|axis| (fine.used.shape()[axis] - 1) / (self.used.shape()[axis] - 1));
        let shared = |axis: AxisDescription| {
            Slice::from(..).step_by(strides.get(axis.axis.index()).map_or(1, |&s| s as isize))
        };
        self.used &= &fine.used.slice_each_axis(shared);
        for ((_, mut field), (_, fine)) in self.fields_mut().into_iter().zip(fine.fields()) {
            field.assign(&fine.slice_each_axis(shared));
        }
    }

    pub(super) fn is_fluid(&self) -> bool {
        matches!(self.medium, Medium::Fluid { .. })
    }
}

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
