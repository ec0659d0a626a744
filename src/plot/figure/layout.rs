//! Where the parts of a figure go. A frame has the size asked for, and the page grows around it.
//!
//! Lengths are in the units of the figure, with y pointing down.

use super::axis::{Frame, Ticks};
use super::label::{self, LARGE, NORMAL, SMALL};
use super::{ColourScale, Panel, Series};

/// The space between panels, and around them.
const GAP: f64 = 14.0;
/// The height of a horizontal axis's labels and name.
const BELOW: f64 = 44.0;
const BAR_WIDTH: f64 = 12.0;
/// The width of a legend's samples, and its margin.
pub(super) const SAMPLE: f64 = 30.0;
pub(super) const MARGIN: f64 = 6.0;

pub(super) struct Page<'a> {
    pub size: [f64; 2],
    pub title: &'a str,
    /// Each panel, with the place of its frame's top left corner.
    pub panels: Vec<([f64; 2], Arranged<'a>)>,
}

/// A panel's parts, placed from the top left corner of its frame.
pub(super) struct Arranged<'a> {
    pub panel: &'a Panel,
    pub frame: Frame<'a>,
    pub axes: Axes<'a>,
    pub bars: Vec<(&'a ColourScale, Axes<'a>)>,
    pub legend: Option<([f64; 2], Vec<Series>)>,
    /// How far all this reaches before and after the corner, along x and along y.
    reach: [[f64; 2]; 2],
}

/// A rectangle with scales along some of its edges.
#[derive(Default)]
pub(super) struct Axes<'a> {
    pub corner: [f64; 2],
    pub size: [f64; 2],
    pub ticks: [Ticks; 2],
    pub names: [&'a str; 2],
    /// The room for the scales, which is zero where there is none.
    pub left: f64,
    pub right: f64,
    pub bottom: f64,
}

impl<'a> Page<'a> {
    /// Arranges the panels in rows of `columns`, each with a frame of `panel_size`.
    pub fn new(panels: &'a [Panel], columns: usize, title: &'a str, panel_size: [f64; 2]) -> Self {
        let panels: Vec<_> = panels.iter().map(|panel| Arranged::new(panel, panel_size)).collect();
        let top = if title.is_empty() { GAP } else { GAP + 1.6 * LARGE };
        let (x, width) = offsets(&panels, 0, GAP, |index| index % columns);
        let (y, height) = offsets(&panels, 1, top, |index| index / columns);
        let size = [width.max(label::width(title, LARGE) + 2.0 * GAP), height];
        let corners = x.into_iter().zip(y).map(|(x, y)| [x + (0.5 * (size[0] - width)).round(), y]);
        Self { size, title, panels: corners.zip(panels).collect() }
    }
}

/// Each panel's corner along `axis`, such that the frames of a row or column line up; and the end.
fn offsets(
    panels: &[Arranged],
    axis: usize,
    start: f64,
    line_of: impl Fn(usize) -> usize,
) -> (Vec<f64>, f64) {
    let mut reach =
        vec![[0.0f64; 2]; (0..panels.len()).map(|index| line_of(index) + 1).max().unwrap_or(0)];
    for (index, panel) in panels.iter().enumerate() {
        let line = &mut reach[line_of(index)];
        *line = [0, 1].map(|end| line[end].max(panel.reach[axis][end].ceil()));
    }
    let edge = |line: usize| start + reach[..line].iter().map(|[a, b]| a + b + GAP).sum::<f64>();
    let corners = (0..panels.len()).map(line_of).map(|line| edge(line) + reach[line][0]);
    (corners.collect(), edge(reach.len()).ceil())
}

/// The width of a vertical axis's labels and name.
fn beside(ticks: &Ticks) -> f64 {
    ticks.widest() + NORMAL + 14.0
}

impl<'a> Arranged<'a> {
    fn new(panel: &'a Panel, size: [f64; 2]) -> Self {
        let frame = panel.frame(size);
        let size @ [width, height] = frame.size;
        let ticks = [frame.x.horizontal(width), frame.y.vertical(height)];
        let (left, overhang) = (beside(&ticks[1]), 0.5 * ticks[0].widest());
        let title = 0.5 * (label::width(&panel.title, NORMAL) - width);
        let above = if panel.title.is_empty() { 0.0 } else { 1.6 * NORMAL };
        let reach = [[left.max(title), width + overhang.max(title)], [above, height + BELOW]];
        let names = [frame.x, frame.y].map(|ruler| ruler.axis.label.as_str());
        let axes = Axes { size, ticks, names, left, bottom: BELOW, ..Axes::default() };

        let mut arranged = Self { panel, frame, axes, bars: Vec::new(), legend: None, reach };
        if width > 1.9 * height {
            arranged.add_bars_below()
        } else {
            arranged.add_bars_beside()
        }
        arranged.add_legend();
        arranged
    }

    fn add_bars_beside(&mut self) {
        let [width, height] = self.frame.size;
        let mut edge = width;
        for scale in self.panel.scales() {
            let ticks = scale.ruler().vertical(height);
            let bar = Axes {
                corner: [edge + GAP, 0.0],
                size: [BAR_WIDTH, height],
                right: beside(&ticks) - 3.0,
                ticks: [Ticks::default(), ticks],
                names: ["", &scale.ruler().axis.label],
                ..Axes::default()
            };
            edge = bar.corner[0] + BAR_WIDTH + bar.right;
            self.reach[0][1] = self.reach[0][1].max(edge);
            self.bars.push((scale, bar));
        }
    }

    fn add_bars_below(&mut self) {
        let [width, height] = self.frame.size;
        let share = width / self.panel.scales().count() as f64;
        let length = (0.8 * share).min(360.0).round();
        for (index, scale) in self.panel.scales().enumerate() {
            let bar = Axes {
                corner: [
                    ((index as f64 + 0.5) * share - 0.5 * length).round(),
                    height + BELOW + 6.0,
                ],
                size: [length, BAR_WIDTH],
                bottom: BELOW,
                ticks: [scale.ruler().horizontal(length), Ticks::default()],
                names: [&scale.ruler().axis.label, ""],
                ..Axes::default()
            };
            self.reach[1][1] = bar.corner[1] + BAR_WIDTH + BELOW;
            self.bars.push((scale, bar));
        }
    }

    /// The legend takes a place where it hides nothing, or else stands outside.
    fn add_legend(&mut self) {
        let entries = self.panel.legend();
        let Some(widest) =
            entries.iter().map(|entry| label::width(&entry.label, SMALL)).reduce(f64::max)
        else {
            return;
        };
        let size = [SAMPLE + widest, 1.25 * SMALL * entries.len() as f64].map(|l| l + 2.0 * MARGIN);
        let outside = match self.bars.first() {
            // The corner under an upright colour bar is empty.
            Some((_, bar)) if bar.right > 0.0 => [bar.corner[0], bar.size[1] + MARGIN],
            _ => [self.reach[0][1] + MARGIN, 0.0],
        };
        let corner = self.free_place(size).unwrap_or(outside);
        for axis in 0..2 {
            self.reach[axis][1] = self.reach[axis][1].max(corner[axis] + size[axis]);
        }
        self.legend = Some((corner, entries));
    }

    fn free_place(&self, size: [f64; 2]) -> Option<[f64; 2]> {
        let [right, bottom] = [0, 1].map(|axis| self.frame.size[axis] - size[axis] - MARGIN);
        if self.panel.is_shaded() || right < MARGIN || bottom < MARGIN {
            return None;
        }
        let inked = self.inked();
        let is_free = |corner: &[f64; 2]| {
            let within = |point: &[f64; 2], c: usize| {
                (-4.0..size[c] + 4.0).contains(&(point[c] - corner[c]))
            };
            !inked.iter().any(|point| within(point, 0) && within(point, 1))
        };
        let columns = [right, MARGIN, 0.5 * (MARGIN + right)].into_iter();
        columns
            .flat_map(|x| [MARGIN, bottom, 0.5 * (MARGIN + bottom)].map(|y| [x, y]))
            .find(is_free)
    }

    /// Points on the markers, and closely spaced along the lines.
    fn inked(&self) -> Vec<[f64; 2]> {
        let [width, height] = self.frame.size;
        let mut places = Vec::new();
        for series in &self.panel.series {
            places.extend(series.places(&self.frame));
            for ends in series.paths(&self.frame).iter().flat_map(|path| path.windows(2)) {
                let step = [0, 1].map(|c| ends[1][c] - ends[0][c]);
                let count = (30.0 * step[0].hypot(step[1])).ceil();
                let along = (1..count as u32).map(|k| f64::from(k) / count);
                places.extend(along.map(|t| [0, 1].map(|c| ends[0][c] + t * step[c])));
            }
        }
        places.into_iter().map(|[x, y]| [x * width, (1.0 - y) * height]).collect()
    }
}
