//! The pixel back end, antialiased by tiny-skia.

use ab_glyph::{Font, OutlineCurve};
use tiny_skia::{
    FillRule, LineJoin, Mask, Paint, Path, PathBuilder, PixmapMut, Stroke, StrokeDash, Transform,
};

use super::scene::{Image, Pen, Point, Rect, Shape};
use super::text::{EM, FONT, Text, advance};
use super::{BLACK, Colour};

pub(super) fn draw(shapes: &[Shape], size: [f64; 2], density: f64) -> Image {
    let mut image = Image::blank(size, density);
    image.pixels.fill([255; 4]);
    let (width, height) = (image.width as u32, image.height as u32);
    if let Some(mut pixmap) = PixmapMut::from_bytes(image.pixels.as_flattened_mut(), width, height)
    {
        paint(&mut pixmap, shapes, Transform::from_scale(density as f32, density as f32), None);
    }
    image
}

pub(super) fn encode_png(image: &Image) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, image.width as u32, image.height as u32);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_filter(png::FilterType::Up);
    encoder
        .write_header()
        .and_then(|mut writer| writer.write_image_data(image.pixels.as_flattened()))
        .expect("writing to memory cannot fail");
    bytes
}

fn paint(pixmap: &mut PixmapMut, shapes: &[Shape], view: Transform, clip: Option<&Mask>) {
    for shape in shapes {
        match shape {
            Shape::Lines(paths, pen) => {
                if let Some(path) = path(paths) {
                    pixmap.stroke_path(&path, &ink(pen.colour), &stroke(pen), view, clip);
                }
            }
            Shape::Polygons(paths, colour) => {
                if let Some(path) = path(paths) {
                    pixmap.fill_path(&path, &ink(*colour), FillRule::Winding, view, clip);
                }
            }
            Shape::Text(text) => write(pixmap, text, view),
            Shape::Image(rect, image) => copy(pixmap, rect, image, view),
            Shape::Moved([x, y], shapes) => {
                paint(pixmap, shapes, view.pre_translate(*x as f32, *y as f32), clip);
            }
            Shape::Clipped(rect, shapes) => {
                let mask = mask(pixmap, rect, view);
                paint(pixmap, shapes, view, mask.as_ref());
            }
        }
    }
}

fn path(paths: &[Vec<Point>]) -> Option<Path> {
    let mut builder = PathBuilder::new();
    for (index, &[x, y]) in paths.iter().flat_map(|path| path.iter().enumerate()) {
        match index {
            0 => builder.move_to(x as f32, y as f32),
            _ => builder.line_to(x as f32, y as f32),
        }
    }
    builder.finish()
}

fn ink(Colour(r, g, b): Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(r, g, b, 255);
    paint
}

fn stroke(pen: &Pen) -> Stroke {
    let dash = StrokeDash::new(Pen::DASH.to_vec(), 0.0).filter(|_| pen.dashed);
    Stroke { width: pen.width as f32, line_join: LineJoin::Round, dash, ..Stroke::default() }
}

fn mask(pixmap: &PixmapMut, rect: &Rect, view: Transform) -> Option<Mask> {
    let mut mask = Mask::new(pixmap.width(), pixmap.height())?;
    mask.fill_path(&path(&[rect.outline()])?, FillRule::Winding, false, view);
    Some(mask)
}

/// Images are made at the density of the figure, so their pixels need no resampling.
fn copy(pixmap: &mut PixmapMut, rect: &Rect, image: &Image, view: Transform) {
    let mut corner = tiny_skia::Point::from_xy(rect.low[0] as f32, rect.low[1] as f32);
    view.map_point(&mut corner);
    let width = pixmap.width() as usize;
    let rows = pixmap.data_mut().as_chunks_mut::<4>().0.chunks_mut(width);
    for (to, from) in rows.skip(corner.y.round() as usize).zip(image.pixels.chunks(image.width)) {
        let pairs = to.iter_mut().skip(corner.x.round() as usize).zip(from);
        pairs.filter(|(_, from)| from[3] > 0).for_each(|(to, from)| *to = *from);
    }
}

fn write(pixmap: &mut PixmapMut, text: &Text, view: Transform) {
    let turn = if text.upright { -90.0 } else { 0.0 };
    let view = view.pre_translate(text.at[0] as f32, text.at[1] as f32).pre_rotate(turn);
    let mut along = text.start();
    for run in text.runs() {
        let scale = (run.size / EM) as f32;
        for letter in run.text.chars() {
            if let Some(path) = glyph(letter) {
                let view = view.pre_translate(along as f32, run.baseline as f32);
                let view = view.pre_scale(scale, -scale);
                pixmap.fill_path(&path, &ink(BLACK), FillRule::Winding, view, None);
            }
            along += run.size * advance(letter);
        }
    }
}

/// A letter's outline in font units.
fn glyph(letter: char) -> Option<Path> {
    use OutlineCurve::{Cubic, Line, Quad};
    let mut builder = PathBuilder::new();
    for curve in FONT.outline(FONT.glyph_id(letter))?.curves {
        let (Line(start, _) | Quad(start, ..) | Cubic(start, ..)) = curve;
        if builder.last_point() != Some(tiny_skia::Point::from_xy(start.x, start.y)) {
            builder.move_to(start.x, start.y);
        }
        match curve {
            Line(_, a) => builder.line_to(a.x, a.y),
            Quad(_, a, b) => builder.quad_to(a.x, a.y, b.x, b.y),
            Cubic(_, a, b, c) => builder.cubic_to(a.x, a.y, b.x, b.y, c.x, c.y),
        }
    }
    builder.finish()
}
