//! Reads an outline from a path or a polygon in an SVG drawing.

use roxmltree::{Document, Node, ParsingOptions};
use svgtypes::{PointsParser, SimplePathSegment, SimplifyingPathParser, Transform};

use super::Reading;
use super::read_error::ReadError;
use crate::diagnosis::suggest;
use crate::message::{brief, shortened};

type Point = [f64; 2];

/// The chords that stand for one Bézier curve. A quarter circle then departs from them by 8e-5 of its radius.
const CHORDS: u32 = 64;
/// Elements whose content is not drawn where it stands.
const UNDRAWN: [&str; 6] = ["defs", "clipPath", "mask", "marker", "pattern", "symbol"];
/// The XML parser recurses, so a deeper file could exhaust the stack. Drawings nest a few groups.
const DEEPEST: isize = 200;

pub(crate) fn is_svg(text: &str) -> bool {
    text.trim_start().starts_with('<') && text.contains("<svg")
}

/// The points of the shape with this `id`, or of the only one, with y turned to point up.
pub(crate) fn read_svg(text: &str, id: Option<&str>) -> Result<(Vec<Point>, Reading), ReadError> {
    let invalid = |cause: &dyn std::fmt::Display| {
        ReadError::new(0..0, format!("not valid SVG: {cause}"), "save it again as plain SVG")
    };
    if depth(text) > DEEPEST {
        return Err(invalid(&format_args!("its elements are nested more than {DEEPEST} deep")));
    }
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document = Document::parse_with_options(text, options).map_err(|error| invalid(&error))?;
    let shape = choose(&document, id)?;
    let fail = |cause: String, remedy: &str| ReadError::new(shape.range(), cause, remedy);
    let mut points = match shape.attribute("d") {
        Some(path) => flattened(path).map_err(|[cause, remedy]| fail(cause, &remedy))?,
        None => {
            PointsParser::from(shape.attribute("points").unwrap_or("")).map(Into::into).collect()
        }
    };
    for text in shape.ancestors().filter_map(|node| node.attribute("transform")) {
        let Transform { a, b, c, d, e, f } = text.parse().map_err(|error| invalid(&error))?;
        points.iter_mut().for_each(|p| *p = [a * p[0] + c * p[1] + e, b * p[0] + d * p[1] + f]);
    }
    points.iter_mut().for_each(|point| point[1] = 0.0 - point[1]);
    if points.len() < 3 || !points.as_flattened().iter().all(|x| x.is_finite()) {
        return Err(fail("this shape has no three finite points".into(), "draw a closed path"));
    }
    let [low, high] =
        crate::mesh::plane::bounds(points.iter().copied()).map(|corner| corner.map(brief));
    let summary = format!(
        "a {} of {} points; x from {} to {}; y, turned to point up, from {} to {}",
        shape.tag_name().name(),
        points.len(),
        low[0],
        high[0],
        low[1],
        high[1]
    );
    Ok((points, Reading::new(summary)))
}

/// A bound on how deeply the elements are nested.
fn depth(text: &str) -> isize {
    let change = |tag: &str| match tag.split('>').next().unwrap_or_default() {
        tag if tag.starts_with('/') => -1,
        tag if tag.ends_with('/') || tag.starts_with(['!', '?']) => 0,
        _ => 1,
    };
    let depths = text.split('<').skip(1).scan(0, |depth, tag| {
        *depth = (*depth + change(tag)).max(0);
        Some(*depth)
    });
    depths.max().unwrap_or(0)
}

fn choose<'a>(document: &'a Document<'a>, id: Option<&str>) -> Result<Node<'a, 'a>, ReadError> {
    let is_drawn = |node: &Node| {
        ["path", "polygon", "polyline"].contains(&node.tag_name().name())
            && !node.ancestors().any(|above| UNDRAWN.contains(&above.tag_name().name()))
    };
    let shapes: Vec<_> = document.descendants().filter(is_drawn).collect();
    let ids = || shapes.iter().filter_map(|shape| shape.attribute("id"));
    match (id, &shapes[..]) {
        (_, []) => {
            let remedy = "turn the shape into a path, as with Inkscape's Object to Path";
            Err(ReadError::new(0..0, "the drawing has no path or polygon", remedy))
        }
        (None, [only]) => Ok(*only),
        (None, [_, second, ..]) => {
            let remedy = match ids().next() {
                Some(id) => format!("name one by its id, as in id = \"{}\"", shortened(id)),
                None => "remove all but one".into(),
            };
            Err(ReadError::new(second.range(), "the drawing has several paths", remedy))
        }
        (Some(id), _) => {
            shapes.iter().find(|shape| shape.attribute("id") == Some(id)).copied().ok_or_else(
                || {
                    ReadError::new(
                        0..0,
                        format!("no path has the id \"{}\"", shortened(id)),
                        suggest(id, ids()),
                    )
                },
            )
        }
    }
}

/// Fails with a cause and a remedy.
fn flattened(path: &str) -> Result<Vec<Point>, [String; 2]> {
    let mut points: Vec<Point> = Vec::new();
    for segment in SimplifyingPathParser::from(path) {
        let segment = segment
            .map_err(|error| [format!("the path is faulty: {error}"), "save it again".into()])?;
        let start = points.last().copied().unwrap_or_default();
        match segment {
            SimplePathSegment::MoveTo { .. } if points.len() > 1 => {
                let remedy = "break it apart, and give each loop an outline of its own";
                return Err(["the path has several parts", remedy].map(String::from));
            }
            SimplePathSegment::MoveTo { x, y } => points = vec![[x, y]],
            SimplePathSegment::LineTo { x, y } => points.push([x, y]),
            SimplePathSegment::Quadratic { x1, y1, x, y } => {
                points.extend(bezier([start, [x1, y1], [x, y]]));
            }
            SimplePathSegment::CurveTo { x1, y1, x2, y2, x, y } => {
                points.extend(bezier([start, [x1, y1], [x2, y2], [x, y]]));
            }
            SimplePathSegment::ClosePath => {}
        }
    }
    Ok(points)
}

/// The ends of the chords along a curve, by de Casteljau's construction.
fn bezier<const N: usize>(controls: [Point; N]) -> impl Iterator<Item = Point> {
    (1..=CHORDS).map(move |k| {
        let (t, mut points) = (f64::from(k) / f64::from(CHORDS), controls);
        for j in (1..N).rev().flat_map(|count| 0..count) {
            points[j] = [0, 1].map(|c| (1.0 - t) * points[j][c] + t * points[j + 1][c]);
        }
        points[0]
    })
}
