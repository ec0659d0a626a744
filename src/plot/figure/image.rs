//! Pixels in memory.

use plotters::prelude::{BitMapBackend, DrawingArea, IntoDrawingArea};

use super::Colour;

/// Rows of RGB pixels from the top.
pub(crate) struct Image {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<[u8; 3]>,
}

impl Image {
    pub(super) fn white([width, height]: [i32; 2]) -> Self {
        let (width, height) = (width.max(1) as usize, height.max(1) as usize);
        Self { width, height, pixels: vec![[255; 3]; width * height] }
    }

    pub(super) fn size(&self) -> (u32, u32) {
        (self.width as u32, self.height as u32)
    }

    pub(super) fn set(&mut self, column: usize, row: usize, Colour(r, g, b): Colour) {
        self.pixels[row * self.width + column] = [r, g, b];
    }

    pub(super) fn drawing_area(
        &mut self,
    ) -> DrawingArea<BitMapBackend<'_>, plotters::coord::Shift> {
        let size = self.size();
        BitMapBackend::with_buffer(self.pixels.as_flattened_mut(), size).into_drawing_area()
    }

    /// The mean of each square of four pixels, which smooths the edges of lines.
    pub(super) fn halved(&self) -> Self {
        let mut pixels = Vec::with_capacity(self.pixels.len() / 4);
        for rows in self.pixels.chunks_exact(2 * self.width) {
            let (upper, lower) = rows.split_at(self.width);
            let squares = upper.as_chunks().0.iter().zip(lower.as_chunks().0);
            pixels.extend(squares.map(|([a, b], [c, d])| {
                let sum = |k: usize| a[k] as u16 + b[k] as u16 + c[k] as u16 + d[k] as u16;
                [sum(0), sum(1), sum(2)].map(|sum| ((sum + 2) / 4) as u8)
            }));
        }
        Self { width: self.width / 2, height: self.height / 2, pixels }
    }

    pub(super) fn to_png(&self) -> Result<Vec<u8>, png::EncodingError> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_filter(png::FilterType::Up);
        encoder.write_header()?.write_image_data(self.pixels.as_flattened())?;
        Ok(bytes)
    }
}
