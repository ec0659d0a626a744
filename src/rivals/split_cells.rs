//! Meshes from a problem's structured grids: each cell is cut along a diagonal.

use std::collections::HashMap;

use crate::diagnosis::Diagnosis;
use crate::grid::{GridSpec, Pairing, Side, side_indices};
use crate::mesh::plane::Point;
use crate::mesh::{Mesh, Region, Triangle};
use crate::problem::{Boundary, InterfaceSpec, Problem};

/// The mesh and its boundaries: four for each grid, the fluid's first, in the order of the sides.
pub(super) fn from_grids(problem: &Problem<2>) -> Result<(Mesh, Vec<Boundary<2>>), Diagnosis> {
    let mut builder = Builder::default();
    let mut boundaries = Vec::new();
    let overlapping = |count: usize| match count {
        1 => Ok(()),
        _ => Err(Diagnosis::new(
            "it cannot use overlapping grids",
            "describe the geometry in [mesh]",
        )),
    };
    if let Some(fluid) = &problem.fluid {
        overlapping(fluid.grids.len())?;
        builder.add(&fluid.grids[0].grid, Region::Fluid);
        let sides = fluid.grids[0].sides.iter().cloned();
        boundaries.extend(sides.map(|side| Boundary { fluid: Some(side), ..Boundary::default() }));
    }
    for (body, solid) in problem.solids.iter().enumerate() {
        overlapping(solid.grids.len())?;
        builder.add(&solid.grids[0].grid, Region::Solid(body));
        let sides = solid.grids[0].sides.iter().cloned();
        boundaries.extend(sides.map(|side| Boundary { solid: Some(side), ..Boundary::default() }));
    }
    for interface in &problem.interfaces {
        let fluid = &problem.fluid.as_ref().expect("an interface has a fluid").grids[0].grid;
        builder.join_interface(interface, fluid, problem.pairing(interface)?);
        let side = 4 * (1 + interface.solid) + interface.solid_side.index();
        boundaries[side].load = interface.load.clone();
    }
    let nodes = builder.nodes();
    Ok((Mesh::new(builder.points, nodes, builder.triangles, &builder.labels)?, boundaries))
}

#[derive(Default)]
struct Builder {
    points: Vec<Point>,
    /// An earlier point that each is joined to, or itself.
    parents: Vec<usize>,
    triangles: Vec<Triangle>,
    /// The points along each boundary.
    sides: Vec<Vec<usize>>,
    labels: HashMap<[usize; 2], usize>,
}

impl Builder {
    fn add(&mut self, grid: &GridSpec<2>, region: Region) {
        let (first, [nx, ny]) = (self.points.len(), grid.cells);
        let at = |i, j| first + j * (nx + 1) + i;
        self.points.extend((0..=ny).flat_map(|j| (0..=nx).map(move |i| grid.point([i, j]))));
        self.parents.extend(first..self.points.len());
        for (i, j) in (0..ny).flat_map(|j| (0..nx).map(move |i| (i, j))) {
            let [a, b, c, d] = [at(i, j), at(i + 1, j), at(i + 1, j + 1), at(i, j + 1)];
            self.triangles
                .extend([[a, b, c], [a, c, d]].map(|vertices| Triangle { vertices, region }));
        }
        for side in Side::all::<2>() {
            let end = usize::from(side.high) * grid.cells[side.axis];
            let point = |k| if side.axis == 0 { at(end, k) } else { at(k, end) };
            let line: Vec<_> = (0..=grid.cells[1 - side.axis]).map(point).collect();
            let label = self.sides.len();
            self.labels.extend(line.windows(2).map(|pair| ([pair[0], pair[1]], label)));
            if side.high && grid.periodic[side.axis] {
                self.join(&self.sides[label - 1].clone(), &line);
            }
            self.sides.push(line);
        }
    }

    fn join_interface(
        &mut self,
        interface: &InterfaceSpec<2>,
        fluid: &GridSpec<2>,
        pairing: Pairing<2>,
    ) {
        let side = &self.sides[4 * (1 + interface.solid) + interface.solid_side.index()];
        let partner = |index| side[pairing.partner(index)[1 - interface.solid_side.axis]];
        let solid: Vec<_> = side_indices(fluid.cells, interface.fluid.side).map(partner).collect();
        self.join(&self.sides[interface.fluid.side.index()].clone(), &solid);
    }

    fn root(&self, point: usize) -> usize {
        if self.parents[point] == point { point } else { self.root(self.parents[point]) }
    }

    fn join(&mut self, these: &[usize], those: &[usize]) {
        for (&a, &b) in these.iter().zip(those) {
            let (a, b) = (self.root(a), self.root(b));
            self.parents[a.max(b)] = a.min(b);
        }
    }

    fn nodes(&self) -> Vec<usize> {
        let (mut nodes, mut count) = (Vec::new(), 0);
        for point in 0..self.points.len() {
            let root = self.root(point);
            nodes.push(if root == point { count } else { nodes[root] });
            count += usize::from(root == point);
        }
        nodes
    }
}
