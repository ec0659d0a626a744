//! Figures that are described once and drawn to both PNG and SVG.
//!
//! A [`Figure`] is a grid of [`Panel`]s, which plotters draws. Any text may hold subscripts and
//! superscripts: `z_{f}`, `10^{-3}`.

mod axis;
mod canvas;
mod colour;
mod image;
mod label;
mod layout;
mod panel;
mod series;
mod shading;

use std::io;
use std::path::Path;

use plotters::prelude::{IntoDrawingArea, SVGBackend};

pub(crate) use axis::{Axis, extent};
pub(crate) use colour::{BLACK, Colour, ColourMap, ColourScale, GREY, PALETTE};
pub(crate) use image::Image;
pub(crate) use panel::Panel;
pub(crate) use series::{Marker, Series};
pub(crate) use shading::{Heatmap, Mesh};

use crate::formats::xml::base64;
use crate::formats::{WriteError, with_suffix, write_atomic};
use canvas::Canvas;
use layout::Page;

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
        let [png, svg] = ["png", "svg"].map(|suffix| with_suffix(stem.as_ref(), suffix));
        write_atomic(&png, &self.png().map_err(WriteError::at(&png))?)?;
        write_atomic(&svg, self.svg().map_err(WriteError::at(&svg))?.as_bytes())
    }

    pub fn png(&self) -> io::Result<Vec<u8>> {
        Ok(self.image(self.density)?.to_png()?)
    }

    /// The figure as pixels, `density` of them to a unit of length.
    ///
    /// It is drawn twice as large and then halved, since plotters draws on whole pixels.
    pub fn image(&self, density: f64) -> io::Result<Image> {
        let (page, scale) = (self.page(), 2.0 * density);
        let mut image = Image::white(page.size.map(|length| (length * scale) as i32));
        Canvas::bitmap(image.drawing_area(), scale).draw(&page).map_err(undrawable)?;
        Ok(image.halved())
    }

    fn page(&self) -> Page<'_> {
        Page::new(&self.panels, self.columns, &self.title, self.panel_size)
    }

    fn svg(&self) -> io::Result<String> {
        let (page, scale) = (self.page(), (1.5 * self.density).max(2.0));
        let [width, height] = page.size.map(|length| (length * scale) as u32);
        let mut svg = String::new();
        let area = SVGBackend::with_string(&mut svg, (width, height)).into_drawing_area();
        let images = Canvas::vector(area, scale).draw(&page).map_err(undrawable)?;
        // The view box keeps the fine coordinates, and the picture gets its true size.
        let mut start = format!(
            "<svg width=\"{}\" height=\"{}\" viewBox=\"0 0 {width} {height}\" \
             xmlns=\"http://www.w3.org/2000/svg\">\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"#FFFFFF\"/>\n",
            page.size[0], page.size[1]
        );
        for ((x, y), image) in images {
            let ((width, height), png) = (image.size(), base64(&image.to_png()?));
            start += &format!(
                "<image x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" \
                 href=\"data:image/png;base64,{png}\"/>\n"
            );
        }
        Ok(start + svg.split_once('\n').map_or("", |(_, drawing)| drawing))
    }
}

fn undrawable(cause: impl std::fmt::Display) -> io::Error {
    io::Error::other(cause.to_string())
}

#[cfg(test)]
mod tests;
