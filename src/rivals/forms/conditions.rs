//! Essential side conditions: which nodes are held, along which directions, and at what values.

use std::collections::BTreeMap;

use super::Forms;
use crate::grid::tensor::{add_scaled, dot, minus, scaled};
use crate::linalg::Unknowns;
use crate::linalg::Vector;
use crate::mesh::Facet;
use crate::mesh::element::Barycentric;
use crate::mesh::plane::{Point, turned, unit};
use crate::mesh::space::{pair, set_pair};
use crate::problem::{FluidSide, SolidSide, VectorData};

/// Facets that turn by less than this cosine, about 35°, stand for one smooth side. That lies
/// between the 30° of a circle with twelve edges and the 45° of a chamfered corner.
const SMOOTH: f64 = 0.82;

/// The fluid, the solid, or both.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Media {
    Fluid,
    Solid,
    Both,
}

impl Media {
    fn holds(self, fluid: bool) -> bool {
        self != if fluid { Self::Solid } else { Self::Fluid }
    }
}

/// One condition at one node.
struct Hold {
    triangle: usize,
    at: Barycentric,
    /// Only this component is held. It is the sum of the directions of the facets that meet here.
    direction: Option<Point>,
    /// A velocity in the fluid, and a displacement in the solid.
    data: Option<VectorData<2>>,
}

/// The holds of each node, by the index of its first coefficient. Later holds prevail.
pub(crate) struct Conditions(BTreeMap<usize, Vec<Hold>>);

impl Conditions {
    pub fn new(forms: &Forms, media: Media) -> Self {
        let mut conditions = Self(BTreeMap::new());
        let normal = |facet: &Facet| forms.cell(facet.triangle).normal(facet.side);
        for (facet, side) in forms.model.fluid_sides().filter(|_| media.holds(true)) {
            match side {
                FluidSide::Velocity(data) => conditions.add(forms, facet, None, data),
                FluidSide::Pressure { velocity, .. } => {
                    conditions.add(forms, facet, Some(turned(normal(facet))), velocity);
                }
                FluidSide::Symmetry => conditions.add(forms, facet, Some(normal(facet)), &None),
                _ => {}
            }
        }
        for (facet, side) in forms.model.solid_sides().filter(|_| media.holds(false)) {
            match side {
                SolidSide::Displacement(data) => conditions.add(forms, facet, None, data),
                SolidSide::Symmetry => conditions.add(forms, facet, Some(normal(facet)), &None),
                _ => {}
            }
        }
        // At a corner the solid prevails over the fluid, and a wall at rest over one that moves.
        let in_solid = |hold: &Hold| !forms.model.mesh.is_fluid(hold.triangle);
        for holds in conditions.0.values_mut() {
            holds.sort_by_key(|hold| {
                (in_solid(hold), hold.direction.is_none(), hold.data.is_none())
            });
        }
        conditions
    }

    /// Conditions with no data: each facet is held still, or along a direction.
    pub(super) fn at_rest(forms: &Forms, facets: &[(&Facet, Option<Point>)]) -> Self {
        let mut conditions = Self(BTreeMap::new());
        facets
            .iter()
            .for_each(|&(facet, direction)| conditions.add(forms, facet, direction, &None));
        conditions
    }

    fn add(
        &mut self,
        forms: &Forms,
        facet: &Facet,
        direction: Option<Point>,
        data: &Option<VectorData<2>>,
    ) {
        for (index, at) in forms.velocity.facet_nodes(facet) {
            let holds = self.0.entry(index).or_default();
            let mut held =
                holds.iter_mut().filter_map(|hold| hold.direction.as_mut().zip(direction));
            match held.find(|(sum, new)| dot(unit(**sum), *new).abs() > SMOOTH) {
                Some((sum, new)) => *sum = add_scaled(*sum, dot(*sum, new).signum(), new),
                None => {
                    holds.push(Hold { triangle: facet.triangle, at, direction, data: data.clone() })
                }
            }
        }
    }

    /// What the conditions leave free of the nodes with these indices.
    pub(super) fn free(&self, size: usize, mut nodes: Vec<usize>) -> Unknowns {
        nodes.sort_unstable();
        nodes.dedup();
        nodes.into_iter().fold(Unknowns::none(size), |mut unknowns, index| {
            match self.0.get(&index).map(Vec::as_slice) {
                None => return unknowns.with([index, index + 1]),
                Some([Hold { direction: Some(held), .. }]) => {
                    unknowns.free(index, &turned(unit(*held)))
                }
                Some(_) => {}
            }
            unknowns
        })
    }

    /// The free velocities of some media, and then the fluid's pressures.
    pub fn unknowns(&self, forms: &Forms, media: Media) -> Unknowns {
        let mesh = &forms.model.mesh;
        let triangles = (0..mesh.triangles.len()).filter(|&t| media.holds(mesh.is_fluid(t)));
        let nodes = triangles.flat_map(|t| forms.velocity.indices(t)).copied().collect();
        // A closed fluid holds one pressure, since the others are known only relative to it.
        let pressures = forms.velocity.end + usize::from(forms.model.is_closed())..forms.size();
        self.free(forms.size(), nodes).with(pressures.filter(|_| media.holds(true)))
    }

    /// The held velocities. The solid's are those that take `start` to the data in one `step`.
    pub fn values(
        &self,
        forms: &Forms,
        shift: &Vector,
        start: &Vector,
        step: f64,
        time: f64,
    ) -> Vector {
        let mut values = forms.zeros();
        for (&index, holds) in &self.0 {
            let value = holds.iter().fold([0.0; 2], |value, hold| {
                let data = |x| hold.data.as_ref().map_or([0.0; 2], |data| data(x, time));
                let wanted = if forms.model.mesh.is_fluid(hold.triangle) {
                    data(forms.moved_cell(hold.triangle, shift).point(hold.at))
                } else {
                    let displacement = data(forms.cell(hold.triangle).point(hold.at));
                    scaled(minus(displacement, pair(start, index)), 1.0 / step)
                };
                let held =
                    |direction| add_scaled(value, dot(direction, minus(wanted, value)), direction);
                hold.direction.map(unit).map_or(wanted, held)
            });
            set_pair(&mut values, index, value);
        }
        values
    }
}
