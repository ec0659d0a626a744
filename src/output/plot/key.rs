//! What explains a panel: scales along its edges, colour bars and the legend.

use super::axis::Ruler;
use super::scene::{Image, Pen, Point, Rect, Shape};
use super::text::{Anchor, Text};
use super::{BLACK, Colour, ColourScale, Series};

pub(super) const FRAME: Pen = Pen::solid(BLACK, 1.0);
const SMALL_TEXT: f64 = 11.5;
pub(super) const BAR_WIDTH: f64 = 12.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Edge {
    Bottom,
    Left,
    Right,
}

impl Edge {
    /// The ticks that fit along this edge of `rect`, each as a point on the edge and a label.
    pub fn ticks(self, ruler: Ruler, rect: Rect) -> Vec<(Point, String)> {
        let [width, height] = rect.size();
        let place = |fraction: f64| match self {
            Self::Bottom => [rect.low[0] + fraction * width, rect.high[1]],
            Self::Left => [rect.low[0], rect.high[1] - fraction * height],
            Self::Right => [rect.high[0], rect.high[1] - fraction * height],
        };
        let mut ticks =
            ruler.ticks(if self == Self::Bottom { width / 42.0 } else { height / 26.0 });
        if self == Self::Bottom {
            let widths = ticks.iter().map(|tick| small(&tick.label, [0.0; 2], Anchor::End).width());
            ticks = ruler.ticks(width / (widths.fold(26.0, f64::max) + 16.0));
        }
        ticks.into_iter().map(|tick| (place(tick.fraction), tick.label)).collect()
    }

    /// The ticks, their labels and the name of the axis.
    pub fn scale(self, ruler: Ruler, rect: Rect) -> Vec<Shape> {
        let (outward, anchor, clearance) = match self {
            Self::Bottom => ([0.0, 1.0], Anchor::Middle, 15.0),
            Self::Left => ([-1.0, 0.0], Anchor::End, 7.0),
            Self::Right => ([1.0, 0.0], Anchor::Start, 7.0),
        };
        let out = |[x, y]: Point, by: f64| [x + by * outward[0], y + by * outward[1]];
        let (mut marks, mut shapes, mut widest) = (Vec::new(), Vec::new(), 0.0f64);
        for (at, label) in self.ticks(ruler, rect) {
            marks.push(vec![at, out(at, if label.is_empty() { 2.0 } else { 4.0 })]);
            if !label.is_empty() {
                let text = small(&label, out(at, clearance), anchor);
                widest = widest.max(text.width());
                shapes.push(text.into());
            }
        }
        let name = |by: f64| Text::new(&ruler.axis.label, out(rect.centre(), by), Anchor::Middle);
        let name = match self {
            Self::Bottom => name(0.5 * rect.size()[1] + 33.0),
            _ => name(0.5 * rect.size()[0] + widest + 20.0).upright(),
        };
        shapes.extend([Shape::Lines(marks, FRAME), name.into()]);
        shapes
    }
}

fn small(text: &str, at: Point, anchor: Anchor) -> Text {
    Text::new(text, at, anchor).size(SMALL_TEXT)
}

/// A colour bar that fills `rect`, with its scale along `edge`.
pub(super) fn colour_bar(scale: &ColourScale, rect: Rect, edge: Edge, density: f64) -> Vec<Shape> {
    let mut image = Image::blank(rect.size(), density);
    let steps = if edge == Edge::Bottom { image.width } else { image.height };
    let colours: Vec<_> = (0..steps).map(|k| scale.map.at(k as f64 / steps as f64)).collect();
    for row in 0..image.height {
        for column in 0..image.width {
            let step = if edge == Edge::Bottom { column } else { steps - 1 - row };
            image.set(column, row, colours[step]);
        }
    }
    let mut shapes = vec![Shape::Image(rect, image), Shape::Lines(vec![rect.outline()], FRAME)];
    shapes.extend(edge.scale(scale.ruler(), rect));
    shapes
}

pub(super) enum Sample<'a> {
    Series(&'a Series),
    Patch(Colour),
}

/// Samples with their labels, one to a row.
pub(super) struct Legend<'a>(pub Vec<(&'a str, Sample<'a>)>);

impl Legend<'_> {
    const ROW: f64 = 18.0;
    const INDENT: f64 = 38.0;

    pub fn size(&self) -> [f64; 2] {
        let widths = self.0.iter().map(|(label, _)| small(label, [0.0; 2], Anchor::Start).width());
        [Self::INDENT + widths.fold(0.0, f64::max) + 6.0, Self::ROW * self.0.len() as f64 + 6.0]
    }

    pub fn draw(&self, corner: Point) -> Shape {
        let outline = vec![Rect::new([0.0; 2], self.size()).outline()];
        let mut shapes = vec![
            Shape::Polygons(outline.clone(), Colour(255, 255, 255)),
            Shape::Lines(outline, Pen::solid(Colour(200, 200, 200), 0.8)),
        ];
        for (row, (label, sample)) in self.0.iter().enumerate() {
            let y = 3.0 + Self::ROW * (row as f64 + 0.5);
            shapes.extend(match sample {
                Sample::Series(series) => {
                    series.draw(vec![vec![[6.0, y], [32.0, y]]], &[[19.0, y]])
                }
                Sample::Patch(colour) => {
                    let patch = Rect::new([8.0, y - 6.0], [22.0, 12.0]);
                    vec![Shape::Polygons(vec![patch.outline()], *colour)]
                }
            });
            shapes.push(small(label, [Self::INDENT, y], Anchor::Start).into());
        }
        Shape::Moved(corner, shapes)
    }
}
