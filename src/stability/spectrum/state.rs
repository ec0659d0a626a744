//! The numbers on which the next step depends, as a list of scalars, vectors and stresses.

use std::ops::Range;

use crate::grid::stored::{StateRole, Stored, Values};
use crate::grid::{Layout, Node, Side};

/// An explicit solid's velocity, stress and displacement, among its components.
fn solid_parts(dimension: usize) -> Vec<Range<usize>> {
    let end = dimension + dimension * (dimension + 1) / 2;
    vec![0..dimension, dimension..end, end..end + dimension]
}

/// One quantity on one grid or mesh. In a state vector, its components follow each other node by node.
pub(super) struct Quantity {
    /// Its index among the solver's stored arrays.
    array: usize,
    /// For a solid's quantity, the name of its grid or its mesh.
    pub solid: Option<String>,
    pub components: usize,
    /// Where its values lie in that array.
    entries: Vec<usize>,
    pub lines: Option<Lines>,
    /// The value that 1 in a state vector stands for.
    pub unit: f64,
}

/// The lines of nodes across a periodic axis.
#[derive(Clone)]
pub(super) struct Lines {
    pub count: usize,
    /// The discretisation repeats after this many: one for differences, and two for quadratic elements.
    pub period: usize,
    pub of_nodes: Vec<usize>,
}

impl Quantity {
    pub fn all<const D: usize>(arrays: &[Stored<D>]) -> Vec<Self> {
        let mut quantities = Vec::new();
        for (array, stored) in
            arrays.iter().enumerate().filter(|pair| pair.1.role != StateRole::Solver)
        {
            let is_solid = !stored.name.starts_with("fluid");
            let solid =
                stored.name.rsplit_once('/').filter(|_| is_solid).map(|name| name.0.to_owned());
            let mut add = |components, entries, lines| {
                quantities.push(Self {
                    array,
                    solid: solid.clone(),
                    components,
                    entries,
                    lines,
                    unit: 1.0,
                })
            };
            match (&stored.values, stored.role) {
                (Values::List(list), StateRole::Vectors { lines }) => {
                    let lines = lines.map(|[stride, count]| Lines {
                        count,
                        period: 2,
                        of_nodes: (0..list.len() / D).map(|node| node / stride % count).collect(),
                    });
                    add(D, (0..list.len()).collect(), lines);
                }
                (Values::List(list), _) => add(1, (0..list.len()).collect(), None),
                (Values::Field(field), role) => {
                    let (layout, nodes) = (field.layout, nodes_of(field.layout, role));
                    let lines =
                        layout.periodic.iter().position(|&periodic| periodic).map(|axis| Lines {
                            count: layout.nodes[axis],
                            period: 1,
                            of_nodes: nodes
                                .iter()
                                .map(|&node| layout.index(node)[axis] as usize)
                                .collect(),
                        });
                    let whole = 0..field.components();
                    let parts = if role == StateRole::Solid { solid_parts(D) } else { vec![whole] };
                    for part in parts {
                        let of_node =
                            |&node: &Node| part.clone().map(move |k| field.offset(node, k));
                        add(part.len(), nodes.iter().flat_map(of_node).collect(), lines.clone());
                    }
                }
            }
        }
        quantities
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Takes its values from `state`.
    pub fn write(&self, arrays: &mut [&mut [f64]], state: &mut impl Iterator<Item = f64>) {
        let data = &mut arrays[self.array];
        self.entries.iter().zip(state).for_each(|(&entry, x)| data[entry] = x * self.unit);
    }

    /// Appends its values to `state`.
    pub fn read(&self, arrays: &[&mut [f64]], state: &mut Vec<f64>) {
        let data = &arrays[self.array];
        state.extend(self.entries.iter().map(|&entry| data[entry] / self.unit));
    }
}

/// The nodes at which the step reads a field.
fn nodes_of<const D: usize>(layout: Layout<D>, role: StateRole) -> Vec<Node> {
    let ghosts = ghosts(layout).filter(|_| role == StateRole::NodesAndGhosts);
    let counts =
        |&node: &Node| role != StateRole::Sides || layout.ends(layout.index(node)) != [0; D];
    layout.all().filter(counts).chain(ghosts).collect()
}

/// The first ghost beyond each node on a side.
fn ghosts<const D: usize>(layout: Layout<D>) -> impl Iterator<Item = Node> {
    let sides = Side::all::<D>().filter(move |side| !layout.periodic[side.axis]);
    sides.flat_map(move |side| {
        layout.side(side).map(move |node| layout.shift(node, side.axis, side.outward()))
    })
}
