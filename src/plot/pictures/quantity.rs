//! The scalar fields that pictures show, and the colours that suit each.

use ndarray::{Array1, Array2, Axis};

use crate::case::{FluidField, SolidField};
use crate::plot::figure::{ColourMap, ColourScale, extent};
use crate::snapshot::{Block, Medium};

#[derive(Clone, Copy)]
pub(super) enum Quantity {
    Fluid(FluidField),
    Solid(SolidField),
}

impl Quantity {
    /// The values on a block, if it is of this quantity's medium.
    pub fn values(self, block: &Block) -> Option<Array1<f64>> {
        let component = |field: &Array2<f64>, index| field.index_axis(Axis(1), index).to_owned();
        let norm = |field: &Array2<f64>| field.map_axis(Axis(1), |v| v.dot(&v).sqrt());
        match (self, &block.medium) {
            (Self::Fluid(field), Medium::Fluid { pressure, vorticity, divergence }) => {
                Some(match field {
                    FluidField::Pressure => pressure.clone(),
                    FluidField::Vorticity => component(vorticity, 0),
                    FluidField::Divergence => divergence.clone(),
                    FluidField::Speed => norm(&block.velocity),
                    FluidField::Vx => component(&block.velocity, 0),
                    FluidField::Vy => component(&block.velocity, 1),
                    FluidField::Vz => component(&block.velocity, 2),
                })
            }
            (Self::Solid(field), Medium::Solid { displacement, stress, .. }) => Some(match field {
                SolidField::Displacement => norm(displacement),
                SolidField::Ux => component(displacement, 0),
                SolidField::Uy => component(displacement, 1),
                SolidField::Speed => norm(&block.velocity),
                SolidField::VonMises => stress.map_axis(Axis(1), |s| von_mises(&s.to_vec())),
                SolidField::Sxx => component(stress, 0),
                SolidField::Sxy => component(stress, 1),
                SolidField::Syy => component(stress, displacement.ncols()),
                SolidField::Uz => component(displacement, 2),
                SolidField::Sxz => component(stress, 2),
                SolidField::Syz => component(stress, 4),
                SolidField::Szz => component(stress, 5),
            }),
            _ => None,
        }
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Fluid(FluidField::Pressure) => "pressure",
            Self::Fluid(FluidField::Vorticity) => "vorticity",
            Self::Fluid(FluidField::Divergence) => "∇·v",
            Self::Fluid(FluidField::Speed) => "fluid speed",
            Self::Fluid(FluidField::Vx) => "fluid v_{x}",
            Self::Fluid(FluidField::Vy) => "fluid v_{y}",
            Self::Solid(SolidField::Displacement) => "displacement |u|",
            Self::Solid(SolidField::Ux) => "displacement u_{x}",
            Self::Solid(SolidField::Uy) => "displacement u_{y}",
            Self::Solid(SolidField::Speed) => "solid speed",
            Self::Solid(SolidField::VonMises) => "von Mises stress",
            Self::Solid(SolidField::Sxx) => "σ_{xx}",
            Self::Solid(SolidField::Sxy) => "σ_{xy}",
            Self::Solid(SolidField::Syy) => "σ_{yy}",
            Self::Fluid(FluidField::Vz) => "fluid v_{z}",
            Self::Solid(SolidField::Uz) => "displacement u_{z}",
            Self::Solid(SolidField::Sxz) => "σ_{xz}",
            Self::Solid(SolidField::Syz) => "σ_{yz}",
            Self::Solid(SolidField::Szz) => "σ_{zz}",
        }
    }

    /// The values that the colours should cover, if any block has this quantity.
    pub fn range(self, blocks: &[Block]) -> Option<[f64; 2]> {
        let mut values = Vec::new();
        for (block, field) in blocks.iter().filter_map(|block| Some((block, self.values(block)?))) {
            values
                .extend(field.iter().zip(&block.used).filter(|(_, used)| **used).map(|(v, _)| *v));
        }
        let whole = extent(values.iter().copied())?;
        if !matches!(self, Self::Fluid(FluidField::Vorticity)) {
            return Some(whole);
        }
        // Thin boundary layers would otherwise leave the wake without colour.
        let rank = values.len() * 97 / 100;
        let typical =
            values.select_nth_unstable_by(rank, |a, b| a.abs().total_cmp(&b.abs())).1.abs();
        Some(if typical > 0.0 { [-typical, typical] } else { whole })
    }

    /// A signed fluid quantity is white at zero; a solid's colours are unlike any of the fluid's.
    pub fn scale(
        self,
        [low, high]: [f64; 2],
        asked: Option<[f64; 2]>,
        in_space: bool,
    ) -> ColourScale {
        let reach = low.abs().max(high.abs());
        let (map, range) = match self {
            Self::Fluid(FluidField::Speed) => (ColourMap::Blues, [0.0, high]),
            Self::Fluid(_) if low * high > 0.0 && high - low < 0.5 * reach => {
                (ColourMap::Blues, [low, high])
            }
            Self::Fluid(_) => (ColourMap::Diverging, [-reach, reach]),
            Self::Solid(SolidField::Displacement | SolidField::Speed | SolidField::VonMises) => {
                (ColourMap::Viridis, [0.0, high])
            }
            Self::Solid(_) => (ColourMap::Viridis, [low, high]),
        };
        let is_partial = !in_space && matches!(self, Self::Solid(SolidField::VonMises));
        let label = if is_partial { "in-plane von Mises stress" } else { self.label() };
        ColourScale::new(label, map, asked.unwrap_or(range))
    }
}

/// The equivalent stress of a stress in space, or in the plane that of xx, xy and yy alone.
fn von_mises(stress: &[f64]) -> f64 {
    let [xx, xy, xz, yy, yz, zz] =
        stress.try_into().unwrap_or([stress[0], stress[1], 0.0, stress[2], 0.0, 0.0]);
    let normal = xx * xx - xx * yy + yy * yy + zz * (zz - xx - yy);
    (normal + 3.0 * (xy * xy + xz * xz + yz * yz)).max(0.0).sqrt()
}
