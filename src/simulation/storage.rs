//! The state as named arrays, and back. `docs/output.md` lists the names.

use ndarray::{ArrayViewMutD, Axis, aview_mut1};

use super::coupled::Coupled;
use crate::fluid::Fluid;
use crate::grid::stored::{StateRole, Stored, Values};
use crate::solver::{Misfit, State};

/// The start of the names of what only serves the linear solvers. A run resumes without it, but
/// then agrees with an unbroken one only to their tolerance.
const CACHE: &str = "cache";

/// The arrays that a stored field or list makes. A solid's field makes one for each quantity.
fn named_arrays<'a, const D: usize>(
    stored: &'a mut Stored<D>,
) -> Vec<(String, ArrayViewMutD<'a, f64>)> {
    let name = stored.name.clone();
    match &mut stored.values {
        Values::List(list) => vec![(name, aview_mut1(list).into_dyn())],
        Values::Field(field) => {
            if stored.role != StateRole::Solid {
                return vec![(name, field.array_mut())];
            }
            let (velocity, rest) = field.array_mut().split_at(Axis(D), D);
            let (stress, displacement) = rest.split_at(Axis(D), D * (D + 1) / 2);
            let parts =
                [("velocity", velocity), ("stress", stress), ("displacement", displacement)];
            parts.map(|(quantity, array)| (format!("{name}{quantity}"), array)).into()
        }
    }
}

impl<const D: usize> Coupled<D> {
    fn stored(&mut self) -> Vec<Stored<'_, D>> {
        let solids = self.solids.iter_mut().enumerate();
        let solids = solids.flat_map(|(body, solid)| solid.stored(&format!("solid-{body}")));
        let interfaces = self.interfaces.iter_mut().zip(0..).flat_map(|(interface, k)| {
            let list = |name, list| Stored::solver_list(format!("interface-{k}/{name}"), list);
            let solve = list("pressure-solve", &mut interface.pressure_solve[..]).optional();
            let displacement = list("displacement", interface.grid_displacement.as_flattened_mut())
                .among(&interface.places, D);
            [displacement].into_iter().chain(interface.is_implicit.then_some(solve))
        });
        let control = Stored::solver_list("step-control", &mut self.control.history).optional();
        self.fluid
            .iter_mut()
            .flat_map(Fluid::stored)
            .chain(solids)
            .chain(interfaces)
            .chain([control])
            .chain(
                self.repulsion
                    .iter_mut()
                    .map(|own| Stored::solver_list("repulsion", &mut own.state).optional()),
            )
            .collect()
    }

    /// Lends the arrays on which the next step depends, to be read or changed.
    pub(super) fn with_state<R>(&mut self, visit: impl FnOnce(&mut [Stored<D>]) -> R) -> R {
        let mut stored = self.stored();
        // Holes hold NaN, and so may what was computed beside them; none of it is state.
        let unknowns = stored
            .iter_mut()
            .filter(|stored| stored.role != StateRole::Solver)
            .flat_map(Stored::data);
        unknowns.filter(|value| value.is_nan()).for_each(|value| *value = 0.0);
        let result = visit(&mut stored);
        self.update_derived();
        result
    }

    pub(super) fn save(&mut self) -> State {
        let mut state = State::default();
        self.clock.save(&mut state);
        for stored in &mut self.stored() {
            if let Some((places, width)) = stored.shared {
                let whole = places.gather(stored.data().iter().copied(), width);
                state.put_list(&stored.name, &whole);
                continue;
            }
            let piece = match &stored.values {
                Values::Field(field) => field.layout.piece(),
                Values::List(_) => None,
            };
            for (name, array) in named_arrays(stored) {
                state.put_piece(name, array.view(), piece.clone());
            }
        }
        for (owner, overlap) in self.fluid.iter_mut().flat_map(Fluid::changing_overlaps) {
            for (grid, field) in overlap.save().iter().enumerate() {
                state.put_piece(
                    format!("{owner}/{grid}/connectivity"),
                    field.array(),
                    field.layout.piece(),
                );
            }
        }
        state
    }

    pub(super) fn restore(&mut self, state: &State) -> Result<(), Misfit> {
        let own = self.save().arrays;
        if let Some(name) =
            state.arrays.keys().find(|name| !own.contains_key(*name) && !name.starts_with(CACHE))
        {
            return Err(Misfit(format!("the case has no use for its array \"{name}\"")));
        }
        let fits = |(name, array): (&String, &ndarray::ArrayD<f64>)| {
            state.arrays.get(name).is_some_and(|stored| stored.shape() == array.shape())
        };
        let has_cache = own.iter().filter(|entry| entry.0.starts_with(CACHE)).all(fits);
        let is_wanted = |name: &str| has_cache || !name.starts_with(CACHE);

        self.clock.restore(state)?;
        for stored in &mut self.stored() {
            let (is_optional, shared) = (stored.is_optional, stored.shared);
            for (name, mut array) in named_arrays(stored) {
                if !is_wanted(&name) || (is_optional && !state.has(&name)) {
                    continue;
                }
                let Some((places, width)) = shared else {
                    state.read(&name, array)?;
                    continue;
                };
                let mut whole = vec![0.0; places.count * width];
                state.read_list(&name, &mut whole)?;
                array.iter_mut().zip(places.pick(&whole)).for_each(|(own, value)| *own = value);
            }
        }
        let overlaps = self.fluid.iter_mut().flat_map(Fluid::changing_overlaps);
        for (owner, overlap) in overlaps.filter(|(owner, _)| is_wanted(owner)) {
            let mut fields = overlap.save();
            for (grid, field) in fields.iter_mut().enumerate() {
                state.read(&format!("{owner}/{grid}/connectivity"), field.array_mut())?;
            }
            if !overlap.restore(&fields) {
                return Err(Misfit("its grids connect differently".into()));
            }
        }
        if !has_cache {
            self.fluid.iter_mut().for_each(Fluid::discard_multigrid);
        }
        self.rebuild_derived().ok_or_else(|| Misfit("its grids fold".into()))
    }

    /// Puts the grids and the preconditioners where the restored arrays say; `None` if a grid folds.
    fn rebuild_derived(&mut self) -> Option<()> {
        self.put_fluid_back().ok()?;
        self.update_derived();
        self.set_robin_coefficients(self.dt);
        let weights = self.weights();
        self.fluid.iter_mut().try_for_each(|fluid| fluid.restore_multigrid(&weights)).ok()
    }
}
