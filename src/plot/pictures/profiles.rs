//! Computed against exact values along a grid line that crosses the interface.

use super::outline::interface_sides;
use super::{BREAK, Node, point};
use crate::plot::figure::{Axis, BLACK, Figure, Marker, PALETTE, Panel, Series};
use crate::snapshot::{Block, Snapshot};

/// The name of each field that is drawn, its label, and the labels of its components.
const FIELDS: [(&str, &str, &[&str]); 4] = [
    ("velocity", "velocity", &["v_{x}", "v_{y}"]),
    ("pressure", "pressure", &["p"]),
    ("displacement", "solid displacement", &["u_{x}", "u_{y}"]),
    ("stress", "solid stress", &["σ_{xx}", "σ_{xy}", "σ_{yy}"]),
];

const MOST_MARKERS: usize = 20;

/// One block's grid line, with the block in both solutions.
struct GridLine<'a> {
    computed: &'a Block,
    exact: &'a Block,
    nodes: Vec<Node>,
}

/// Markers for `computed` on lines for `exact`, which has the same nodes.
pub(crate) fn profile_figure(computed: &Snapshot, exact: &Snapshot) -> Figure {
    let cuts: Vec<_> = std::iter::zip(&computed.blocks, &exact.blocks)
        .map(|(block, exact)| GridLine {
            computed: block,
            exact,
            nodes: line(block, &computed.blocks),
        })
        .collect();
    let along = cuts.first().map_or(1, GridLine::longest_axis);
    let panels = FIELDS.iter().filter_map(|&(name, label, components)| {
        let axes =
            Panel::new(Axis::linear(["undeformed x", "undeformed y"][along]), Axis::linear(label));
        panel(axes, &cuts, along, name, components)
    });
    Figure::new(panels.collect()).columns(2).panel_size(320, 200)
}

/// The grid line a third of the way along, where symmetry seldom makes a field vanish.
fn line(block: &Block, all: &[Block]) -> Vec<Node> {
    let (rows, columns) = block.plane(&block.used).dim();
    match interface_sides(block, all).first().map(|side| side.axis) {
        Some(0) => (0..columns).map(|i| (rows / 3, i)).collect(),
        _ => (0..rows).map(|j| (j, columns / 3)).collect(),
    }
}

fn panel(
    axes: Panel,
    cuts: &[GridLine],
    along: usize,
    name: &str,
    labels: &[&str],
) -> Option<Panel> {
    let (mut lines, mut markers) = (Vec::new(), Vec::new());
    for (component, label) in labels.iter().enumerate() {
        let mut points = Vec::new();
        for cut in cuts {
            let profile = |block| cut.profile(block, along, name, component);
            lines.extend(profile(cut.exact).into_iter().flatten().chain([BREAK]));
            let stride = cut.nodes.len().div_ceil(MOST_MARKERS + 1);
            points.extend(profile(cut.computed).into_iter().flatten().step_by(stride));
        }
        if points.is_empty() {
            return None;
        }
        let series = Series::markers(points).marker(Marker::CYCLE[component]);
        markers.push(series.colour(PALETTE[component]).label(*label));
    }
    let exact = Series::line(lines).colour(BLACK).width(1.0).label("exact");
    Some(markers.into_iter().chain([exact]).fold(axes, Panel::series))
}

impl GridLine<'_> {
    /// The coordinate that changes most along the line.
    fn longest_axis(&self) -> usize {
        let ends = [self.nodes[0], self.nodes[self.nodes.len() - 1]];
        let [first, last] =
            ends.map(|node| point(self.computed.plane_vectors(&self.computed.reference), node));
        usize::from((last[1] - first[1]).abs() >= (last[0] - first[0]).abs())
    }

    fn profile(
        &self,
        block: &Block,
        along: usize,
        name: &str,
        component: usize,
    ) -> Option<Vec<[f64; 2]>> {
        let (_, field) = block.fields().into_iter().find(|(field, _)| *field == name)?;
        let (field, reference, used) =
            (block.shaped(field), block.plane_vectors(&block.reference), block.plane(&block.used));
        let at = |&(j, i): &Node| {
            let value = field[&[j, i, component][..field.ndim()]];
            [reference[[j, i, along]], if used[[j, i]] { value } else { f64::NAN }]
        };
        Some(self.nodes.iter().map(at).collect())
    }
}
