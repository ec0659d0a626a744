//! The ALE map: the piecewise linear harmonic extension of the interface's displacement.
//!
//! Each triangle is weighted by the inverse of its area, so that small ones keep their shape.
//! Straight sides that meet the interface slide along themselves, and the others stay.

use std::collections::HashMap;

use super::{Conditions, Forms, identity};
use crate::grid::tensor::{add_scaled, dot};
use crate::linalg::{Sparse, Vector};
use crate::mesh::Facet;
use crate::mesh::element::{Cell, Element, Shape};
use crate::mesh::plane::Point;
use crate::mesh::space::{Space, pair, set_pair};
use crate::rivals::system::System;
use crate::solver::{Breakdown, FailureKind};

pub(crate) struct MeshMotion {
    /// The Laplacian and its solver; nothing for a mesh that stays.
    extension: Option<(Sparse, System)>,
    interface: Vec<usize>,
}

impl MeshMotion {
    pub fn new(forms: &Forms) -> Self {
        let mesh = &forms.model.mesh;
        let ends = |facet: &Facet| mesh.ends(facet.triangle, facet.side).map(|p| 2 * mesh.nodes[p]);
        let interface: Vec<usize> = mesh.interface().flat_map(ends).collect();
        let extension = forms.model.moves().then(|| {
            let (space, cells) =
                (Space::vector(mesh, Element::P1), forms.fluid_cells(&forms.zeros()));
            let form =
                |cell: &Cell, a: Shape, b: Shape| identity(dot(a.gradient, b.gradient) / cell.area);
            let sliding =
                sliding_sides(forms, &|facet| ends(facet).iter().any(|i| interface.contains(i)));
            let holds: Vec<_> =
                mesh.fluid_facets().map(|f| (f, sliding.get(&f.label).copied())).collect();
            let vertices = cells.iter().flat_map(|cell| space.indices(cell.triangle)).copied();
            let unknowns =
                Conditions::at_rest(forms, &holds).free(forms.size(), vertices.collect());
            (space.assemble(forms.size(), &cells, form), System::new(unknowns, &forms.model.solves))
        });
        Self { extension, interface }
    }

    /// The displacement of the fluid's mesh, in the velocity space, that follows the solid's.
    pub fn follow(&mut self, forms: &Forms, displacement: &Vector) -> Result<Vector, Breakdown> {
        let (zero, mut given) = (forms.zeros(), forms.zeros());
        let Some((laplacian, system)) = &mut self.extension else { return Ok(zero) };
        self.interface.iter().for_each(|&i| set_pair(&mut given, i, pair(displacement, i)));
        let mut shift = system.solve(laplacian, &zero, &zero, &given)?;
        for triangle in forms.model.mesh.fluid_triangles() {
            if forms.moved_cell(triangle, &shift).area <= 0.0 {
                let diagnosis =
                    ["the interface has moved too far for it", Breakdown::LESSEN_MOTION];
                let place = forms.cell(triangle).point([1.0 / 3.0; 3]);
                return Err(Breakdown::new(
                    FailureKind::Folded,
                    "the fluid's mesh folds",
                    diagnosis,
                )
                .at(&place));
            }
            let corners = [0, 1, 2].map(|k| pair(&shift, forms.velocity.indices(triangle)[k]));
            for (index, at) in forms.velocity.nodes(triangle).skip(3) {
                set_pair(
                    &mut shift,
                    index,
                    (0..3).fold([0.0; 2], |sum, k| add_scaled(sum, at[k], corners[k])),
                );
            }
        }
        Ok(shift)
    }
}

/// The normal of each straight side that has a facet which `touches` the interface.
fn sliding_sides(forms: &Forms, touches: &dyn Fn(&Facet) -> bool) -> HashMap<Option<usize>, Point> {
    let facets = || forms.model.fluid_sides().map(|(facet, _)| facet);
    let normal = |facet: &Facet| forms.cell(facet.triangle).normal(facet.side);
    let straight = |first: &&Facet| {
        let mut others = facets().filter(|facet| facet.label == first.label);
        others.all(|facet| dot(normal(facet), normal(first)).abs() > 1.0 - 1e-9)
    };
    facets().filter(|facet| touches(facet)).filter(straight).map(|f| (f.label, normal(f))).collect()
}
