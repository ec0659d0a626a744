//! Shaded fields of the fluid and the solids together, on the deformed geometry.

use ndarray::ArrayView3;

use super::grids::{MOST_LINES, Wireframe, grid_panel};
use super::outline::{interface_sides, side_nodes};
use super::quantity::Quantity;
use super::{BREAK, Window, point, union};
use crate::case::{FluidField, OutputSettings, SolidField};
use crate::grid::Side;
use crate::plot::figure::{BLACK, Figure, Mesh, Panel, Series};
use crate::snapshot::{Block, Plane, Snapshot};

/// How to draw structured snapshots in the plane. Its window and colours cover all that it has been [fitted](Self::fit) to.
pub(crate) struct FieldPicture<'a> {
    settings: &'a OutputSettings,
    /// For each panel, a layer for the fluid and one for the solids.
    panels: Vec<[Layer; 2]>,
    undeformed: Window,
    deformed: Window,
    /// The plane that was cut, if the snapshots are sections.
    cut: Option<Plane>,
}

struct Layer {
    quantity: Quantity,
    asked: Option<[f64; 2]>,
    seen: Option<[f64; 2]>,
}

impl<'a> FieldPicture<'a> {
    /// Shows the fields asked for, or else pressure with displacement, and speed with stress.
    pub fn new(settings: &'a OutputSettings, snapshot: &Snapshot) -> Self {
        let layers = |fluid, solid, [fluid_range, solid_range]: [_; 2]| {
            [(Quantity::Fluid(fluid), fluid_range), (Quantity::Solid(solid), solid_range)]
                .map(|(quantity, asked)| Layer { quantity, asked, seen: None })
        };
        let mut panels = vec![layers(
            settings.fluid_field.unwrap_or(FluidField::Pressure),
            settings.solid_field.unwrap_or(SolidField::Displacement),
            [settings.fluid_range, settings.solid_range],
        )];
        if settings.fluid_field.is_none() && settings.solid_field.is_none() {
            // Rigid bodies have no stress to show.
            let stress = Quantity::Solid(SolidField::VonMises).range(&snapshot.blocks);
            let solid =
                if stress == Some([0.0; 2]) { SolidField::Speed } else { SolidField::VonMises };
            panels.push(layers(FluidField::Speed, solid, [None; 2]));
        }
        let undeformed = Window::around(
            snapshot.blocks.iter().map(|block| block.plane_vectors(&block.reference)),
        );
        let mut picture = Self { settings, panels, undeformed, deformed: undeformed, cut: None };
        picture.fit(snapshot);
        picture
    }

    /// Names the plane and its axes, if the `whole` snapshot lies in space.
    pub fn cut_from(self, whole: &Snapshot) -> Self {
        Self { cut: (whole.dimension() == 3).then(|| self.settings.plane(whole)), ..self }
    }

    pub fn fit(&mut self, snapshot: &Snapshot) {
        let positions = snapshot.blocks.iter().map(|block| block.plane_vectors(&block.position));
        self.deformed = self.deformed.union(Window::around(positions));
        for layer in self.panels.iter_mut().flatten() {
            let ranges = layer.seen.into_iter().chain(layer.quantity.range(&snapshot.blocks));
            layer.seen = ranges.reduce(union);
        }
    }

    pub fn draw(&self, snapshot: &Snapshot, title: &str) -> Figure {
        let mut panels = Vec::new();
        if self.settings.show_grids {
            let grids = Wireframe::of_blocks(&snapshot.blocks, |block| self.position(block));
            panels.push(grid_panel(&grids, self.window(), MOST_LINES, false));
        }
        panels.extend(self.panels.iter().map(|layers| self.panel(layers, &snapshot.blocks)));
        let note = if self.shows_motion() { "" } else { " (drawn undeformed)" };
        let cut = self.cut.map_or(String::new(), |plane| format!(", {plane}"));
        self.window().figure(panels).title(format!("{title}{cut}{note}"))
    }

    /// A linear solid may move by many times its size, which would leave nothing to see.
    fn shows_motion(&self) -> bool {
        let longest = |window: Window| window.size()[0].max(window.size()[1]);
        self.settings.window.is_some() || longest(self.deformed) <= 3.0 * longest(self.undeformed)
    }

    fn window(&self) -> Window {
        match self.settings.window {
            Some([x0, x1, y0, y1]) => Window([[x0, x1], [y0, y1]]),
            None if self.shows_motion() => self.deformed,
            None => self.undeformed,
        }
    }

    fn position<'b>(&self, block: &'b Block) -> ArrayView3<'b, f64> {
        block.plane_vectors(if self.shows_motion() { &block.position } else { &block.reference })
    }

    fn panel(&self, layers: &[Layer; 2], blocks: &[Block]) -> Panel {
        let mut panel = self.window().panel_of(self.cut).underlay(self.edges(blocks));
        for Layer { quantity, asked, seen } in layers {
            let mesh = |block: &Block| {
                let values = quantity.values(block)?;
                Some(Mesh {
                    position: self.position(block).to_owned(),
                    values: block.plane(&values).to_owned(),
                    used: block.plane(&block.used).to_owned(),
                })
            };
            if let Some(seen) = seen {
                let meshes = blocks.iter().filter_map(mesh).collect();
                panel = panel.meshes(meshes, quantity.scale(*seen, *asked, self.cut.is_some()));
            }
        }
        for block in blocks.iter().filter(|block| !block.is_fluid() && self.cut.is_none()) {
            for side in interface_sides(block, blocks) {
                let (nodes, position) = (side_nodes(block, side).into_iter(), self.position(block));
                let line = Series::line(nodes.map(|node| point(position, node)));
                panel = panel.series(line.colour(BLACK).width(0.9));
            }
        }
        panel
    }

    /// The sides of all grids. Drawn under the shading, they outline walls and hide in overlaps.
    fn edges(&self, blocks: &[Block]) -> Series {
        let mut points = Vec::new();
        for block in blocks {
            let (used, position) = (block.plane(&block.used), self.position(block));
            for side in Side::all::<2>() {
                let at = |node| if used[node] { point(position, node) } else { BREAK };
                points.extend(side_nodes(block, side).into_iter().map(at).chain([BREAK]));
            }
        }
        Series::line(points).width(1.4)
    }
}
