//! One pair of axes with its data.

use super::axis::{Frame, Ruler};
use super::key::{BAR_WIDTH, Edge, FRAME, Legend, Sample, colour_bar};
use super::scene::{Image, Pen, Point, Rect, Shape};
use super::text::{Anchor, Text};
use super::{Axis, Colour, ColourScale, Heatmap, Mesh, PALETTE, Series, extent};

/// Shaded areas in the order given, with lines and markers on top.
pub(crate) struct Panel {
    axes: [Axis; 2],
    title: String,
    equal_aspect: bool,
    areas: Vec<Area>,
    series: Vec<Series>,
    underlay: Option<Series>,
}

enum Area {
    Heatmap(Heatmap, ColourScale),
    Regions(Heatmap, Vec<(String, Colour)>),
    Meshes(Vec<Mesh>, ColourScale),
}

impl Panel {
    pub fn new(x: Axis, y: Axis) -> Self {
        let (areas, series) = (Vec::new(), Vec::new());
        Self {
            axes: [x, y],
            title: String::new(),
            equal_aspect: false,
            areas,
            series,
            underlay: None,
        }
    }

    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Gives a unit of x the length of a unit of y.
    pub fn equal_aspect(self) -> Self {
        Self { equal_aspect: true, ..self }
    }

    pub fn series(mut self, mut series: Series) -> Self {
        series.colour.get_or_insert(PALETTE[self.series.len() % PALETTE.len()]);
        self.series.push(series);
        self
    }

    /// A line under the shading, which shows only where the shading ends.
    pub fn underlay(self, series: Series) -> Self {
        Self { underlay: Some(series), ..self }
    }

    pub fn heatmap(mut self, heatmap: Heatmap, scale: ColourScale) -> Self {
        self.areas.push(Area::Heatmap(heatmap, scale));
        self
    }

    /// Cells whose values index `classes`, each with a label for the legend and a colour.
    pub fn regions(mut self, cells: Heatmap, classes: Vec<(impl Into<String>, Colour)>) -> Self {
        let classes = classes.into_iter().map(|(label, colour)| (label.into(), colour));
        self.areas.push(Area::Regions(cells, classes.collect()));
        self
    }

    /// Grids that share one colour bar. Later ones cover earlier ones.
    pub fn meshes(mut self, meshes: Vec<Mesh>, scale: ColourScale) -> Self {
        self.areas.push(Area::Meshes(meshes, scale));
        self
    }

    /// The shapes, with the top left corner of the frame at the origin.
    pub(super) fn draw(&self, size: [f64; 2], density: f64) -> Vec<Shape> {
        let frame = self.frame(size);
        let rect = Rect::new([0.0; 2], frame.size);
        let mut shapes = lines(self.underlay.as_slice(), &frame);
        if !self.areas.is_empty() {
            shapes.push(Shape::Image(rect, self.shade(&frame, density)));
        } else if !self.equal_aspect {
            shapes.push(grid_lines(&frame, rect));
        }
        shapes.extend(lines(&self.series, &frame));
        shapes.push(Shape::Lines(vec![rect.outline()], FRAME));
        shapes.extend(Edge::Bottom.scale(frame.x, rect));
        shapes.extend(Edge::Left.scale(frame.y, rect));
        if !self.title.is_empty() {
            shapes.push(Text::new(&self.title, [rect.centre()[0], -14.0], Anchor::Middle).into());
        }
        self.add_colour_bars(&mut shapes, frame.size, density);
        self.add_legend(&mut shapes, &frame);
        shapes
    }

    fn frame(&self, mut size: [f64; 2]) -> Frame<'_> {
        /// Equal scales give way before a frame gets thinner than this.
        const THINNEST: f64 = 24.0;
        let [x, y] = [0, 1].map(|axis| self.ruler(axis));
        if self.equal_aspect {
            let unit = (size[0] / x.span()).min(size[1] / y.span());
            size = [x, y].map(|ruler| (unit * ruler.span()).round().max(THINNEST));
        }
        Frame { x, y, size }
    }

    /// Shaded areas reach the frame, and lines alone keep clear of it.
    fn ruler(&self, index: usize) -> Ruler<'_> {
        let axis = &self.axes[index];
        let warp = |point: [f64; 2]| axis.warp(point[index]);
        let shaded = self.areas.iter().filter_map(|area| match area {
            Area::Heatmap(cells, _) | Area::Regions(cells, _) => {
                extent(Heatmap::edges([&cells.x, &cells.y][index], axis))
            }
            Area::Meshes(meshes, _) => extent(meshes.iter().flat_map(Mesh::points).map(warp)),
        });
        let points = self.series.iter().flat_map(|series| &series.points).copied();
        let lines = extent(points.map(warp)).map(|[low, high]| {
            let margin = 0.05 * high - 0.05 * low;
            [low - margin, high + margin]
        });
        axis.fit(extent(shaded.flatten()).or(lines))
    }

    fn shade(&self, frame: &Frame, density: f64) -> Image {
        let mut image = Image::blank(frame.size, density);
        for area in &self.areas {
            match area {
                Area::Heatmap(cells, scale) => cells.shade(&mut image, frame, scale.painter()),
                Area::Regions(cells, classes) => cells.shade(&mut image, frame, |class| {
                    classes.get(class as usize).filter(|_| class >= 0.0).map(|(_, colour)| *colour)
                }),
                Area::Meshes(meshes, scale) => {
                    let painter = scale.painter();
                    meshes.iter().for_each(|mesh| mesh.shade(&mut image, frame, &painter));
                }
            }
        }
        image
    }

    /// Bars stand to the right of the frame, or lie side by side under a wide one.
    fn add_colour_bars(&self, shapes: &mut Vec<Shape>, [width, height]: [f64; 2], density: f64) {
        let scales = self.areas.iter().filter_map(|area| match area {
            Area::Heatmap(_, scale) | Area::Meshes(_, scale) => Some(scale),
            Area::Regions(..) => None,
        });
        let share = width / scales.clone().count() as f64;
        let below = (Rect::around(shapes).high[1] + 8.0).round();
        for (index, scale) in scales.enumerate() {
            let (rect, edge) = if width > 1.9 * height {
                let length = (0.8 * share).min(360.0).round();
                let left = ((index as f64 + 0.5) * share - 0.5 * length).round();
                (Rect::new([left, below], [length, BAR_WIDTH]), Edge::Bottom)
            } else {
                let left = (Rect::around(shapes).high[0].max(width + 4.0) + 10.0).round();
                (Rect::new([left, 0.0], [BAR_WIDTH, height]), Edge::Right)
            };
            shapes.extend(colour_bar(scale, rect, edge, density));
        }
    }

    /// The legend takes a place where it hides nothing, or else stands outside.
    fn add_legend(&self, shapes: &mut Vec<Shape>, frame: &Frame) {
        let classes = self.areas.iter().flat_map(|area| match area {
            Area::Regions(_, classes) => classes.as_slice(),
            _ => &[],
        });
        let patches = classes.map(|(label, colour)| (label.as_str(), Sample::Patch(*colour)));
        let lines =
            self.series.iter().map(|series| (series.label.as_str(), Sample::Series(series)));
        let legend = Legend(patches.chain(lines).filter(|(label, _)| !label.is_empty()).collect());
        if !legend.0.is_empty() {
            let outside = [Rect::around(shapes).high[0] + 10.0, 0.0];
            shapes.push(legend.draw(self.free_place(frame, legend.size()).unwrap_or(outside)));
        }
    }

    fn free_place(&self, frame: &Frame, size: [f64; 2]) -> Option<Point> {
        const INSET: f64 = 6.0;
        let [right, bottom] = [0, 1].map(|axis| frame.size[axis] - size[axis] - INSET);
        if !self.areas.is_empty() || right < INSET || bottom < INSET {
            return None;
        }
        let paths: Vec<_> = self.series.iter().flat_map(|series| series.paths(frame)).collect();
        let places = [right, INSET, 0.5 * (INSET + right)].into_iter();
        places.flat_map(|x| [INSET, bottom, 0.5 * (INSET + bottom)].map(|y| [x, y])).find(
            |corner| {
                let rect = Rect::new(corner.map(|low| low - 4.0), size.map(|length| length + 8.0));
                !paths.iter().any(|path| crosses(path, rect))
            },
        )
    }
}

/// Series, cut off at the frame if they leave it.
fn lines(series: &[Series], frame: &Frame) -> Vec<Shape> {
    let draw = |series: &Series| {
        let paths = series.paths(frame);
        let markers = paths.concat();
        series.draw(paths, &markers)
    };
    let shapes: Vec<_> = series.iter().flat_map(draw).collect();
    let (rect, reach) = (Rect::new([0.0; 2], frame.size), Rect::around(&shapes));
    let inside = rect.contains(reach.low) && rect.contains(reach.high);
    if inside { shapes } else { vec![Shape::Clipped(rect, shapes)] }
}

fn crosses(path: &[Point], rect: Rect) -> bool {
    let between = path.windows(2).flat_map(|ends| {
        (1..16).map(|k| [0, 1].map(|c| ends[0][c] + (ends[1][c] - ends[0][c]) * k as f64 / 16.0))
    });
    path.iter().copied().chain(between).any(|point| rect.contains(point))
}

fn grid_lines(frame: &Frame, rect: Rect) -> Shape {
    let major = |edge: Edge, ruler| {
        edge.ticks(ruler, rect).into_iter().filter(|(_, label)| !label.is_empty()).map(|(at, _)| at)
    };
    let vertical = major(Edge::Bottom, frame.x).map(|at| vec![at, [at[0], 0.0]]);
    let horizontal = major(Edge::Left, frame.y).map(|at| vec![at, [frame.size[0], at[1]]]);
    Shape::Lines(vertical.chain(horizontal).collect(), Pen::solid(Colour(230, 230, 230), 0.8))
}
