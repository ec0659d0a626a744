//! What a run on several ranks cannot do.

use crate::case::Case;
use crate::input::{CaseError, Key};
use crate::problem::with_problem;

pub(super) fn check(case: &Case) -> Result<(), CaseError> {
    if !case.ranks().are_several() {
        return Ok(());
    }
    if case.output().animation && case.dimension() == 3 {
        let remedy = "remove it, and play fields.pvd in ParaView";
        let key = Key::new("output").at("animation");
        return Err(
            case.explain(key.fault("needs whole grids in space, which no rank has", remedy))
        );
    }
    let nodes: usize = with_problem!(case.any_problem(), own => {
        own.fluid.iter().flat_map(|fluid| &fluid.grids).map(|part| part.grid.nodes().iter().product::<usize>()).sum()
    });
    match i32::try_from(nodes) {
        Ok(_) => Ok(()),
        Err(_) => Err(CaseError::new(
            format!("the fluid has {nodes} nodes, which hypre's 32-bit indices cannot number"),
            "use fewer than 2.1 billion",
        )),
    }
}
