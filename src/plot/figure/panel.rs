//! One pair of axes with its data.

use super::axis::{Frame, Ruler};
use super::{Axis, Colour, ColourScale, Heatmap, Image, Mesh, PALETTE, Series, extent};

/// Shaded areas in the order given, with lines and markers on top.
pub(crate) struct Panel {
    axes: [Axis; 2],
    pub(super) title: String,
    equal_aspect: bool,
    areas: Vec<Area>,
    pub(super) series: Vec<Series>,
    pub(super) underlay: Option<Series>,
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

    pub(super) fn is_shaded(&self) -> bool {
        !self.areas.is_empty()
    }

    /// A graph has grid lines; a map or a geometry has none.
    pub(super) fn is_graph(&self) -> bool {
        !self.is_shaded() && !self.equal_aspect
    }

    pub(super) fn scales(&self) -> impl Iterator<Item = &ColourScale> {
        self.areas.iter().filter_map(|area| match area {
            Area::Heatmap(_, scale) | Area::Meshes(_, scale) => Some(scale),
            Area::Regions(..) => None,
        })
    }

    /// The entries of the legend, as series without points. A class is a broad line.
    pub(super) fn legend(&self) -> Vec<Series> {
        let classes = self.areas.iter().flat_map(|area| match area {
            Area::Regions(_, classes) => classes.as_slice(),
            _ => &[],
        });
        let patches = classes
            .map(|(label, colour)| Series::line([]).width(11.0).colour(*colour).label(label));
        let lines = self.series.iter().map(|series| Series {
            points: Vec::new(),
            label: series.label.clone(),
            ..*series
        });
        patches.chain(lines).filter(|entry| !entry.label.is_empty()).collect()
    }

    pub(super) fn frame(&self, mut size: [f64; 2]) -> Frame<'_> {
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

    pub(super) fn shade(&self, image: &mut Image, frame: &Frame) {
        for area in &self.areas {
            match area {
                Area::Heatmap(cells, scale) => cells.shade(image, frame, scale.painter()),
                Area::Regions(cells, classes) => cells.shade(image, frame, |class| {
                    classes.get(class as usize).filter(|_| class >= 0.0).map(|(_, colour)| *colour)
                }),
                Area::Meshes(meshes, scale) => {
                    let painter = scale.painter();
                    meshes.iter().for_each(|mesh| mesh.shade(image, frame, &painter));
                }
            }
        }
    }
}
