//! Pictures of grids and solutions.

mod animation;
mod fields;
mod grids;
mod outline;
mod profiles;
mod quantity;
mod triangles;

pub(crate) use animation::animate;
pub(crate) use fields::FieldPicture;
pub(crate) use grids::{close_up_figure, failure_figure, grid_figure, sketch_figure};
pub(crate) use profiles::profile_figure;
pub(crate) use triangles::{mesh_figure, section_figure};

use ndarray::ArrayView3;

use super::figure::{Axis, Figure, Panel, extent};
use crate::snapshot::Plane;

/// A node's indices `(j, i)`.
type Node = (usize, usize);

/// The point that ends one stretch of a line.
const BREAK: [f64; 2] = [f64::NAN; 2];

fn point(positions: ArrayView3<f64>, (j, i): Node) -> [f64; 2] {
    [positions[[j, i, 0]], positions[[j, i, 1]]]
}

/// The part of the plane that a picture shows: the range of x, and that of y.
#[derive(Clone, Copy)]
struct Window([[f64; 2]; 2]);

impl Window {
    fn around<'a>(grids: impl Iterator<Item = ArrayView3<'a, f64>> + Clone) -> Self {
        Self([0, 1].map(|axis| {
            let coordinates =
                grids.clone().flat_map(|grid| grid.index_axis_move(ndarray::Axis(2), axis));
            extent(coordinates.copied()).unwrap_or([0.0, 1.0])
        }))
    }

    fn size(self) -> [f64; 2] {
        self.0.map(|[low, high]| high - low)
    }

    fn union(self, other: Self) -> Self {
        Self([0, 1].map(|axis| union(self.0[axis], other.0[axis])))
    }

    fn panel(self) -> Panel {
        self.panel_of(None)
    }

    /// With the axes of a plane that was cut.
    fn panel_of(self, cut: Option<Plane>) -> Panel {
        let [[x0, x1], [y0, y1]] = self.0;
        let [across, up] = cut.map_or([0, 1], Plane::axes).map(|axis| ["x", "y", "z"][axis]);
        Panel::new(Axis::linear(across).range(x0, x1), Axis::linear(up).range(y0, y1))
            .equal_aspect()
    }

    /// Wide panels are stacked, and others stand side by side.
    fn figure(self, panels: Vec<Panel>) -> Figure {
        let [width, height] = self.size();
        match panels.len() {
            _ if width > 1.9 * height => Figure::new(panels).columns(1).panel_size(760, 300),
            1 => Figure::new(panels).panel_size(620, 440),
            _ => Figure::new(panels).panel_size(440, 340),
        }
    }
}

fn union(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0].min(b[0]), a[1].max(b[1])]
}
