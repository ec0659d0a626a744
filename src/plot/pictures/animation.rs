//! A looping GIF, with one palette so that colours do not flicker from frame to frame.

use std::collections::HashMap;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::formats::WriteError;
use crate::formats::replace;
use crate::plot::figure::{Colour, ColourMap, Figure, Image, PALETTE};

/// Pixels to a unit of length.
const DENSITY: f64 = 1.0;

/// Writes `count` figures of one size, which are made one at a time.
pub(crate) fn animate(
    path: &Path,
    count: usize,
    mut figure: impl FnMut(usize) -> io::Result<Figure>,
) -> Result<(), WriteError> {
    // Hundredths of a second: about six seconds in all, at a rate that players honour.
    let delay = (600 / count.max(1)).clamp(4, 25) as u16;
    replace(path, |file| {
        let mut palette = Palette::new();
        let first = figure(0)?.image(DENSITY)?;
        let [width, height] = [first.width, first.height].map(|size| size as u16);
        let mut file = BufWriter::new(file);
        let mut gif = gif::Encoder::new(&mut file, width, height, palette.colours.as_flattened())
            .map_err(io::Error::other)?;
        gif.set_repeat(gif::Repeat::Infinite).map_err(io::Error::other)?;
        for index in 0..count {
            let buffer = palette.index(&figure(index)?.image(DENSITY)?, &first).into();
            let frame = gif::Frame { width, height, delay, buffer, ..gif::Frame::default() };
            gif.write_frame(&frame).map_err(io::Error::other)?;
        }
        gif.into_inner()?.flush()
    })
}

/// White, greys for text, the line colours, and steps along the maps that fields use.
struct Palette {
    colours: Vec<[u8; 3]>,
    nearest: HashMap<[u8; 3], u8>,
}

impl Palette {
    fn new() -> Self {
        let greys = (0..16).map(|level| 255 - 17 * level).map(|grey| Colour(grey, grey, grey));
        let maps = [(ColourMap::Diverging, 101), (ColourMap::Viridis, 72), (ColourMap::Blues, 52)];
        let steps = maps.into_iter().flat_map(|(map, steps)| {
            (0..steps).map(move |step| map.at(f64::from(step) / f64::from(steps - 1)))
        });
        let pale = PALETTE[..4].iter().flat_map(|&Colour(r, g, b)| {
            [2, 4].map(|part| [r, g, b].map(|channel| 255 - (255 - channel) / part))
        });
        let colours = greys.chain(PALETTE).chain(steps).map(|Colour(r, g, b)| [r, g, b]);
        Self { colours: colours.chain(pale).collect(), nearest: HashMap::new() }
    }

    /// The palette's index for each pixel, cut or padded with white to the size of `frame`.
    fn index(&mut self, image: &Image, frame: &Image) -> Vec<u8> {
        let mut indices = vec![0; frame.pixels.len()];
        for (to, from) in indices.chunks_mut(frame.width).zip(image.pixels.chunks(image.width)) {
            let mut column = 0;
            for run in from[..from.len().min(to.len())].chunk_by(|a, b| a == b) {
                to[column..column + run.len()].fill(self.nearest(run[0]));
                column += run.len();
            }
        }
        indices
    }

    fn nearest(&mut self, pixel: [u8; 3]) -> u8 {
        let distance = |colour: &[u8; 3]| -> u32 {
            colour.iter().zip(pixel).map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum()
        };
        let search = || (0..=u8::MAX).zip(&self.colours).min_by_key(|(_, colour)| distance(colour));
        *self.nearest.entry(pixel).or_insert_with(|| search().map_or(0, |(index, _)| index))
    }
}
