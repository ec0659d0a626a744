//! Figures that are described once and drawn to both PNG and SVG.
//!
//! A [`Figure`] is a grid of [`Panel`]s. Each panel turns its data into plain shapes, which the two
//! back ends draw. Any text may hold subscripts and superscripts: `z_{f}`, `10^{-3}`.

mod axis;
mod colour;
mod key;
mod panel;
mod raster;
mod scene;
mod series;
mod shading;
mod svg;
mod text;

use std::path::Path;

pub(crate) use axis::{Axis, extent};
pub(crate) use colour::{BLACK, Colour, ColourMap, ColourScale, GREY, PALETTE};
pub(crate) use panel::Panel;
pub(crate) use scene::Image;
pub(crate) use series::{Marker, Series};
pub(crate) use shading::{Heatmap, Mesh};

use super::file::with_suffix;
use super::{WriteError, write_atomic};
use scene::{Rect, Shape};
use text::{Anchor, Text};

/// The space between panels, and around them. Text is 13 units high.
const GAP: f64 = 16.0;

/// Panels in rows, under a title.
pub(crate) struct Figure {
    panels: Vec<Panel>,
    columns: usize,
    title: String,
    panel_size: [f64; 2],
    density: f64,
}

impl Figure {
    /// The panels in one row.
    pub fn new(panels: Vec<Panel>) -> Self {
        let columns = panels.len().max(1);
        Self { panels, columns, title: String::new(), panel_size: [360.0, 270.0], density: 2.0 }
    }

    pub fn columns(self, columns: usize) -> Self {
        Self { columns: columns.max(1), ..self }
    }

    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// The size of the area inside each panel's axes; the figure grows to hold the labels.
    pub fn panel_size(self, width: u32, height: u32) -> Self {
        Self { panel_size: [width, height].map(f64::from), ..self }
    }

    /// Pixels to one unit of length, by default 2. The cost of drawing grows as its square.
    pub fn density(self, density: f64) -> Self {
        Self { density, ..self }
    }

    /// Writes `stem.png` and `stem.svg`.
    pub fn save(&self, stem: impl AsRef<Path>) -> Result<(), WriteError> {
        let (shapes, size) = self.lay_out(self.density);
        let png = raster::encode_png(&raster::draw(&shapes, size, self.density));
        write_atomic(&with_suffix(stem.as_ref(), "png"), &png)?;
        write_atomic(&with_suffix(stem.as_ref(), "svg"), svg::draw(&shapes, size).as_bytes())
    }

    /// The figure as pixels, `density` of them to a unit of length.
    pub fn image(&self, density: f64) -> Image {
        let (shapes, size) = self.lay_out(density);
        raster::draw(&shapes, size, density)
    }

    /// All shapes with the top left corner at the origin, and the size that holds them.
    fn lay_out(&self, density: f64) -> (Vec<Shape>, [f64; 2]) {
        let drawn: Vec<_> =
            self.panels.iter().map(|panel| panel.draw(self.panel_size, density)).collect();
        let bounds: Vec<_> = drawn.iter().map(|shapes| Rect::around(shapes)).collect();
        let x = offsets(&bounds, 0, |index| index % self.columns);
        let y = offsets(&bounds, 1, |index| index / self.columns);
        let mut shapes: Vec<_> = drawn
            .into_iter()
            .enumerate()
            .map(|(index, shapes)| Shape::Moved([x[index], y[index]], shapes))
            .collect();
        if !self.title.is_empty() {
            let at = [Rect::around(&shapes).centre()[0], -1.25 * GAP];
            shapes.push(Text::new(&self.title, at, Anchor::Middle).size(15.0).into());
        }
        let all = Rect::around(&shapes);
        let corner = all.low.map(|low| (GAP - low).round());
        (vec![Shape::Moved(corner, shapes)], all.size().map(|size| (size + 2.0 * GAP).ceil()))
    }
}

/// Each panel's origin along `axis`, such that the frames of one row or column line up.
fn offsets(bounds: &[Rect], axis: usize, line_of: impl Fn(usize) -> usize) -> Vec<f64> {
    let mut reach = vec![[0.0f64; 2]; bounds.len()];
    for (index, rect) in bounds.iter().enumerate() {
        let [before, after] = &mut reach[line_of(index)];
        *before = before.max(-rect.low[axis]);
        *after = after.max(rect.high[axis]);
    }
    let origin = |line: usize| {
        let earlier: f64 = reach[..line].iter().map(|[before, after]| before + after + GAP).sum();
        (earlier + reach[line][0]).round()
    };
    (0..bounds.len()).map(|index| origin(line_of(index))).collect()
}

#[cfg(test)]
mod tests;
