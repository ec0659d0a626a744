//! The plain shapes that both back ends draw. The y axis points down.

use super::Colour;
use super::text::Text;

pub(super) type Point = [f64; 2];

pub(super) enum Shape {
    Lines(Vec<Vec<Point>>, Pen),
    Polygons(Vec<Vec<Point>>, Colour),
    Text(Text),
    Image(Rect, Image),
    Moved(Point, Vec<Shape>),
    Clipped(Rect, Vec<Shape>),
}

#[derive(Clone, Copy)]
pub(super) struct Pen {
    pub colour: Colour,
    pub width: f64,
    pub dashed: bool,
}

impl Pen {
    /// The lengths of a dash and of the gap after it.
    pub const DASH: [f32; 2] = [6.0, 4.0];

    pub const fn solid(colour: Colour, width: f64) -> Self {
        Self { colour, width, dashed: false }
    }
}

/// Rows of RGBA pixels from the top, each either opaque or all zero.
pub(crate) struct Image {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<[u8; 4]>,
}

impl Image {
    /// A transparent image that covers `size` units of length.
    pub(super) fn blank(size: [f64; 2], density: f64) -> Self {
        let [width, height] = size.map(|length| ((length * density).round() as usize).max(1));
        Self { width, height, pixels: vec![[0; 4]; width * height] }
    }

    pub(super) fn set(&mut self, column: usize, row: usize, Colour(r, g, b): Colour) {
        self.pixels[row * self.width + column] = [r, g, b, 255];
    }
}

#[derive(Clone, Copy)]
pub(super) struct Rect {
    pub low: Point,
    pub high: Point,
}

impl Rect {
    pub fn new(low: Point, size: [f64; 2]) -> Self {
        Self { low, high: [low[0] + size[0], low[1] + size[1]] }
    }

    pub fn size(&self) -> [f64; 2] {
        [0, 1].map(|axis| self.high[axis] - self.low[axis])
    }

    pub fn centre(&self) -> Point {
        [0, 1].map(|axis| 0.5 * (self.high[axis] + self.low[axis]))
    }

    pub fn contains(&self, point: Point) -> bool {
        (0..2).all(|axis| (self.low[axis]..=self.high[axis]).contains(&point[axis]))
    }

    /// The closed path along the edges.
    pub fn outline(&self) -> Vec<Point> {
        let ([x0, y0], [x1, y1]) = (self.low, self.high);
        vec![[x0, y0], [x1, y0], [x1, y1], [x0, y1], [x0, y0]]
    }

    /// The smallest rectangle that holds the shapes and the origin.
    pub fn around(shapes: &[Shape]) -> Self {
        let mut all = Self::new([0.0; 2], [0.0; 2]);
        for point in shapes.iter().flat_map(Shape::extremes) {
            all.low = [0, 1].map(|axis| all.low[axis].min(point[axis]));
            all.high = [0, 1].map(|axis| all.high[axis].max(point[axis]));
        }
        all
    }
}

impl Shape {
    /// Points whose bounding box is the shape's.
    fn extremes(&self) -> Vec<Point> {
        match self {
            Self::Lines(paths, _) | Self::Polygons(paths, _) => paths.concat(),
            Self::Text(text) => text.bounds().outline(),
            Self::Image(rect, _) | Self::Clipped(rect, _) => rect.outline(),
            Self::Moved([dx, dy], shapes) => {
                Rect::around(shapes).outline().iter().map(|[x, y]| [x + dx, y + dy]).collect()
            }
        }
    }
}

impl From<Text> for Shape {
    fn from(text: Text) -> Self {
        Self::Text(text)
    }
}
