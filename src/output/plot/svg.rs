//! The SVG back end. Lines and text stay vectors; shaded fields are embedded as PNG.

use super::scene::{Pen, Point, Rect, Shape};
use super::text::{Anchor, Text};
use super::{Colour, raster};
use crate::output::xml::{base64, escape};

pub(super) fn draw(shapes: &[Shape], [width, height]: [f64; 2]) -> String {
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" \
         width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"DejaVu Sans, Verdana, sans-serif\" stroke-linejoin=\"round\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{}</svg>\n",
        elements(shapes)
    )
}

fn elements(shapes: &[Shape]) -> String {
    shapes.iter().map(|shape| element(shape) + "\n").collect()
}

fn element(shape: &Shape) -> String {
    match shape {
        Shape::Lines(paths, pen) => format!(r#"<path d="{}" {}/>"#, data(paths), stroke(pen)),
        Shape::Polygons(paths, colour) => {
            format!(r#"<path d="{}" fill="{}"/>"#, data(paths), hex(*colour))
        }
        Shape::Text(label) => text(label),
        Shape::Image(rect, image) => format!(
            r#"<image {} preserveAspectRatio="none" xlink:href="data:image/png;base64,{}"/>"#,
            place(rect),
            base64(&raster::encode_png(image))
        ),
        Shape::Moved([x, y], shapes) => {
            format!("<g transform=\"translate({x:.2} {y:.2})\">\n{}</g>", elements(shapes))
        }
        Shape::Clipped(rect, shapes) => {
            let (place, inner) = (place(rect), elements(shapes));
            let id = format!("clip{:08x}", crc32fast::hash((place.clone() + &inner).as_bytes()));
            format!(
                "<clipPath id=\"{id}\"><rect {place}/></clipPath>\n\
                 <g clip-path=\"url(#{id})\">\n{inner}</g>"
            )
        }
    }
}

fn data(paths: &[Vec<Point>]) -> String {
    let point = |(index, [x, y]): (usize, &Point)| {
        format!("{}{x:.2} {y:.2}", if index == 0 { 'M' } else { 'L' })
    };
    paths.iter().flat_map(|path| path.iter().enumerate().map(point)).collect()
}

fn stroke(pen: &Pen) -> String {
    let [dash, gap] = Pen::DASH;
    let dashes =
        if pen.dashed { format!(r#" stroke-dasharray="{dash} {gap}""#) } else { "".into() };
    format!(r#"fill="none" stroke="{}" stroke-width="{}"{dashes}"#, hex(pen.colour), pen.width)
}

fn text(text: &Text) -> String {
    let anchor = match text.anchor {
        Anchor::Start => "start",
        Anchor::Middle => "middle",
        Anchor::End => "end",
    };
    let mut baseline = 0.0;
    let mut spans = String::new();
    for run in text.runs() {
        let dy = run.baseline - std::mem::replace(&mut baseline, run.baseline);
        let letters = escape(&run.text);
        spans += &format!(r#"<tspan dy="{dy:.2}" font-size="{}">{letters}</tspan>"#, run.size);
    }
    let ([x, y], turn) = (text.at, if text.upright { " rotate(-90)" } else { "" });
    format!(
        "<text transform=\"translate({x:.2} {y:.2}){turn}\" text-anchor=\"{anchor}\" \
         xml:space=\"preserve\">{spans}</text>"
    )
}

fn place(rect: &Rect) -> String {
    let ([x, y], [width, height]) = (rect.low, rect.size());
    format!(r#"x="{x:.2}" y="{y:.2}" width="{width:.2}" height="{height:.2}""#)
}

fn hex(Colour(r, g, b): Colour) -> String {
    format!("#{r:02x}{g:02x}{b:02x}")
}
