//! Draws a page with plotters, on either of its back ends.

use std::cell::RefCell;

use plotters::coord::Shift;
use plotters::element::PointCollection;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::{Frame, Ticks};
use super::label::{self, LARGE, NORMAL, SMALL};
use super::layout::{Arranged, Axes, MARGIN, Page, SAMPLE};
use super::series::Place;
use super::{ColourScale, Image, Series};
use crate::grid::tensor::{dot, norm};

type Chart<'a, DB> = ChartContext<'a, DB, Cartesian2d<Ticks, Ticks>>;
type Drawn<DB, T = ()> = Result<T, DrawingAreaErrorKind<<DB as DrawingBackend>::ErrorType>>;

pub(super) struct Canvas<DB: DrawingBackend> {
    area: DrawingArea<DB, Shift>,
    /// Pixels to a unit of length.
    scale: f64,
    /// How far above its anchor the back end centres small text, in units.
    rise: f64,
    /// For a vector back end, the images that are to lie beneath its drawing, with their corners.
    images: Option<RefCell<Vec<PlacedImage>>>,
}

pub(super) type PlacedImage = ((i32, i32), Image);

impl<'a, DB: DrawingBackend + 'a> Canvas<DB> {
    /// For an area that is already white.
    pub fn bitmap(area: DrawingArea<DB, Shift>, scale: f64) -> Self {
        Self { area, scale, rise: 0.22 * SMALL, images: None }
    }

    pub fn vector(area: DrawingArea<DB, Shift>, scale: f64) -> Self {
        Self { area, scale, rise: 0.0, images: Some(RefCell::default()) }
    }

    /// Gives the images that a vector back end has left out.
    pub fn draw(self, page: &Page) -> Drawn<DB, Vec<PlacedImage>> {
        self.heading(page.title, LARGE, [0.5 * page.size[0], 22.0])?;
        for (corner, arranged) in &page.panels {
            self.panel(arranged, *corner)?;
        }
        self.area.present()?;
        Ok(self.images.unwrap_or_default().into_inner())
    }

    /// Covers the inside of a chart with an image of its size.
    fn fill(&self, chart: &Chart<DB>, image: Image) -> Drawn<DB> {
        let area = chart.plotting_area().strip_coord_spec();
        if let Some(images) = &self.images {
            images.borrow_mut().push((area.get_base_pixel(), image));
            return Ok(());
        }
        let element = BitMapElement::<_>::with_owned_buffer(
            (0, 0),
            image.size(),
            image.pixels.into_flattened(),
        );
        element.map_or(Ok(()), |element| area.draw(&element))
    }

    fn pixels(&self, length: f64) -> i32 {
        (length * self.scale).round() as i32
    }

    fn font(&self, size: f64) -> FontDesc<'static> {
        label::font(size * self.scale)
    }

    fn pen(&self, colour: RGBColor, width: f64) -> ShapeStyle {
        colour.stroke_width(self.pixels(width).max(1) as u32)
    }

    fn heading(&self, text: &str, size: f64, [x, y]: [f64; 2]) -> Drawn<DB> {
        let style = TextStyle::from(self.font(size)).pos(Pos::new(HPos::Center, VPos::Center));
        self.area.draw_text(
            &label::plain(text),
            &style,
            (self.pixels(x), self.pixels(y + self.rise)),
        )
    }

    fn panel(&self, arranged: &Arranged, [x, y]: [f64; 2]) -> Drawn<DB> {
        let Arranged { panel, frame, axes, bars, legend, .. } = arranged;
        let mut chart = self.chart(axes, [x, y], panel.is_graph())?;
        if panel.is_shaded() {
            let mut image = Image::white(frame.size.map(|length| self.pixels(length)));
            if let Some(underlay) = &panel.underlay {
                // Drawing on memory cannot fail.
                drop(Canvas::bitmap(image.drawing_area(), self.scale).underlay(underlay, frame));
            }
            panel.shade(&mut image, frame);
            self.fill(&chart, image)?;
        }
        for series in &panel.series {
            self.series(&mut chart, series, frame)?;
        }
        self.border(&chart)?;
        self.heading(&panel.title, NORMAL, [x + 0.5 * frame.size[0], y - NORMAL])?;
        for (scale, axes) in bars {
            self.colour_bar(scale, axes, [x, y])?;
        }
        legend.as_ref().map_or(Ok(()), |([dx, dy], entries)| self.legend(entries, [x + dx, y + dy]))
    }

    /// A chart without scales that covers the whole canvas.
    fn bare_chart(&self) -> Drawn<DB, Chart<'a, DB>> {
        ChartBuilder::on(&self.area).build_cartesian_2d(Ticks::default(), Ticks::default())
    }

    fn underlay(&self, series: &Series, frame: &Frame) -> Drawn<DB> {
        self.series(&mut self.bare_chart()?, series, frame)
    }

    /// A chart with its scales drawn, placed from `origin`.
    fn chart(&self, axes: &Axes, origin: [f64; 2], grid: bool) -> Drawn<DB, Chart<'a, DB>> {
        let [left, right, bottom] =
            [axes.left, axes.right, axes.bottom].map(|room| self.pixels(room));
        let [x, y] = [0, 1].map(|axis| self.pixels(origin[axis] + axes.corner[axis]));
        let [width, height] = axes.size.map(|length| self.pixels(length));
        let area = self.area.clone().shrink((x - left, y), (left + width + right, height + bottom));
        let mut chart = ChartBuilder::on(&area)
            .y_label_area_size(left)
            .right_y_label_area_size(right)
            .x_label_area_size(bottom)
            .build_cartesian_2d(axes.ticks[0].clone(), axes.ticks[1].clone())?;
        let mut mesh = chart.configure_mesh();
        if !grid {
            mesh.disable_mesh();
        }
        mesh.bold_line_style(self.pen(RGBColor(230, 230, 230), 0.7))
            .axis_style(self.pen(BLACK, 0.9))
            .set_all_tick_mark_size(self.pixels(4.5))
            .y_label_offset(self.pixels(self.rise))
            .label_style(self.font(SMALL))
            .axis_desc_style(self.font(NORMAL))
            .x_desc(label::plain(axes.names[0]))
            .y_desc(label::plain(axes.names[1]))
            .draw()?;
        Ok(chart)
    }

    fn border(&self, chart: &Chart<DB>) -> Drawn<DB> {
        let corners = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0), (0.0, 0.0)];
        chart.plotting_area().draw(&PathElement::new(corners, self.pen(BLACK, 0.9)))
    }

    fn series(&self, chart: &mut Chart<'a, DB>, series: &Series, frame: &Frame) -> Drawn<DB> {
        if let Some(width) = series.width {
            let pen = self.pen(colour_of(series), width);
            for path in series.paths(frame) {
                let path = spaced(&path, frame);
                let pair = |&[x, y]: &Place| (x, y);
                if series.dashed {
                    chart.draw_series(DashedLineSeries::new(
                        path.iter().map(pair),
                        self.pixels(6.0),
                        self.pixels(4.0),
                        pen,
                    ))?;
                } else {
                    let parts = smooth_parts(&path, frame).into_iter();
                    chart.draw_series(parts.map(|part| {
                        PathElement::new(Vec::from_iter(part.iter().map(pair)), pen)
                    }))?;
                }
            }
        }
        if series.marker.is_some() {
            // On the whole canvas, since the chart would squash a marker on its edge.
            for [x, y] in series.places(frame) {
                self.area.draw(&self.marker(series, chart.backend_coord(&(x, y))))?;
            }
        }
        Ok(())
    }

    fn marker(&self, series: &Series, (x, y): (i32, i32)) -> Polygon<(i32, i32)> {
        let corners = series.marker.iter().flat_map(|marker| marker.corners());
        let corners: Vec<_> =
            corners.map(|[dx, dy]| (x + self.pixels(dx), y + self.pixels(dy))).collect();
        Polygon::new(corners, colour_of(series).filled())
    }

    fn colour_bar(&self, scale: &ColourScale, axes: &Axes, origin: [f64; 2]) -> Drawn<DB> {
        let chart = self.chart(axes, origin, false)?;
        let mut image = Image::white(axes.size.map(|length| self.pixels(length)));
        let lying = axes.bottom > 0.0;
        let steps = if lying { image.width } else { image.height };
        let colours: Vec<_> = (0..steps).map(|k| scale.map.at(k as f64 / steps as f64)).collect();
        for row in 0..image.height {
            for column in 0..image.width {
                image.set(column, row, colours[if lying { column } else { steps - 1 - row }]);
            }
        }
        self.fill(&chart, image)?;
        self.border(&chart)
    }

    /// The legend has a chart of its own, so that it can stand outside its panel.
    fn legend(&self, entries: &[Series], [x, y]: [f64; 2]) -> Drawn<DB> {
        let mut chart = self.bare_chart()?;
        let (length, rise) = (self.pixels(SAMPLE - MARGIN), self.pixels(self.rise));
        for entry in entries {
            let pen =
                entry.width.map_or(TRANSPARENT.into(), |width| self.pen(colour_of(entry), width));
            let dash = if entry.dashed { 2 * length / 5 } else { length };
            let line = move |from| PathElement::new([(from, 0), (from + dash, 0)], pen);
            let corners: Vec<_> = self.marker(entry, (length / 2, 0)).point_iter().to_vec();
            let fill =
                if corners.is_empty() { TRANSPARENT.filled() } else { colour_of(entry).filled() };
            chart.draw_series(LineSeries::new([], pen))?.label(label::plain(&entry.label)).legend(
                move |(x, y)| {
                    EmptyElement::at((x, y - rise))
                        + line(0)
                        + line(length - dash)
                        + Polygon::new(corners.clone(), fill)
                },
            );
        }
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::Coordinate(self.pixels(x), self.pixels(y + self.rise)))
            .margin(self.pixels(MARGIN))
            .legend_area_size(self.pixels(SAMPLE))
            .label_font(self.font(SMALL))
            .background_style(WHITE)
            .draw()
    }
}

fn colour_of(series: &Series) -> RGBColor {
    series.colour.unwrap_or(super::BLACK).into()
}

/// Drops points that follow closely, since segments of a few whole pixels make a line lumpy.
fn spaced(path: &[Place], frame: &Frame) -> Vec<Place> {
    const LEAST: f64 = 2.0;
    let mut kept = path.to_vec();
    kept.dedup_by(|a, b| (0..2).all(|c| (a[c] - b[c]).abs() * frame.size[c] < LEAST));
    kept.extend(path.last().filter(|&last| kept.last() != Some(last)));
    kept
}

/// Parts a path at its sharp turns, where plotters would draw the mitre of a thick line as a long spike.
fn smooth_parts<'a>(path: &'a [Place], frame: &Frame) -> Vec<&'a [Place]> {
    /// A mitre at a turn of 100° reaches less than a line's width beyond the corner.
    const LEAST_COSINE: f64 = -0.17;
    let step = |k: usize| [0, 1].map(|c| (path[k + 1][c] - path[k][c]) * frame.size[c]);
    let is_sharp = |&k: &usize| {
        let [into, out] = [step(k - 1), step(k)];
        // The last step may be under a pixel, and then has no direction of its own.
        dot(into, out) < LEAST_COSINE * norm(into) * norm(out) || norm(out) < 1.0
    };
    let last = path.len() - 1;
    let stops: Vec<_> = [0].into_iter().chain((1..last).filter(is_sharp)).chain([last]).collect();
    stops.windows(2).map(|ends| &path[ends[0]..=ends[1]]).collect()
}
