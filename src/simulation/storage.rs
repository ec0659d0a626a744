//! The whole state as bytes, and back.
//!
//! The bytes are a list of records: the length of a name (u64), the name in UTF-8, a count (u64)
//! and that many f64, all little-endian. A field is stored as it lies in memory: row by row with
//! two ghost lines all round, each row holding one component after another. Optional
//! records may be missing, and then keep the values that they have at the start.

use super::coupled::Coupled;
use super::{SetupError, Simulation};
use crate::fluid::Fluid;
use crate::grid::stored::{Role, Stored};

const CLOCK: &str = "clock";
const OVERLAP: &str = "overlap";

impl<const D: usize> Coupled<D> {
    fn stored(&mut self) -> Vec<Stored<'_, D>> {
        let solids = self
            .solids
            .iter_mut()
            .enumerate()
            .flat_map(|(body, solid)| solid.stored(&format!("solid-{body}")));
        let interfaces = self
            .interfaces
            .iter_mut()
            .map(|interface| Stored::solver_list("interface", interface.placed.as_flattened_mut()));
        self.fluid
            .iter_mut()
            .flat_map(|fluid| fluid.stored())
            .chain(solids)
            .chain(interfaces)
            .chain([Stored::solver_list("step-control", &mut self.control.history).optional()])
            .collect()
    }
}

impl Simulation {
    /// Lends the arrays on which the next step depends, to be read or changed.
    ///
    /// Until two steps have been taken, the step has fewer levels to use and is not the usual one.
    pub(crate) fn with_state<R>(&mut self, visit: impl FnOnce(&mut [Stored<2>]) -> R) -> R {
        let mut stored = self.0.stored();
        // Holes hold NaN, and so may what was computed beside them; none of it is state.
        let unknowns =
            stored.iter_mut().filter(|stored| stored.role != Role::Solver).flat_map(Stored::data);
        unknowns.filter(|value| value.is_nan()).for_each(|value| *value = 0.0);
        let result = visit(&mut stored);
        self.0.settle();
        result
    }

    pub(crate) fn save(&mut self) -> Vec<u8> {
        let (mut bytes, clock) = (Vec::new(), self.0.clock);
        write_record(
            &mut bytes,
            CLOCK,
            &[clock.time, clock.steps as f64, clock.earlier[0], clock.earlier[1]],
        );
        for mut stored in self.0.stored() {
            write_record(&mut bytes, &stored.name.clone(), stored.data());
        }
        for overlap in self.0.fluid.iter_mut().flat_map(Fluid::changing_overlaps) {
            overlap.save().iter().for_each(|field| write_record(&mut bytes, OVERLAP, field.data()));
        }
        bytes
    }

    /// Takes the state that a simulation of the same problem saved. The end time may differ.
    pub(crate) fn restore(&mut self, mut bytes: &[u8]) -> Result<(), SetupError> {
        let (coupled, mut clock) = (&mut self.0, [0.0; 4]);
        read_record(&mut bytes, CLOCK, &mut clock)?;
        for mut stored in coupled.stored() {
            let read = read_record(&mut bytes, &stored.name.clone(), stored.data());
            read.or_else(|error| if stored.is_optional { Ok(()) } else { Err(error) })?;
        }
        for overlap in coupled.fluid.iter_mut().flat_map(Fluid::changing_overlaps) {
            let mut fields = overlap.save();
            fields
                .iter_mut()
                .try_for_each(|field| read_record(&mut bytes, OVERLAP, field.data_mut()))?;
            if !overlap.restore(&fields) {
                return Err(SetupError::State("its grids connect differently".into()));
            }
        }
        if !bytes.is_empty() {
            return Err(SetupError::State("it holds more grids".into()));
        }
        (coupled.clock.time, coupled.clock.steps, coupled.clock.earlier) =
            (clock[0], clock[1] as u64, [clock[2], clock[3]]);

        let folds = || SetupError::State("its grids fold".into());
        coupled.put_fluid_back().map_err(|_| folds())?;
        coupled.settle();
        coupled.set_resistances(coupled.dt);
        let weights = coupled.weights();
        coupled
            .fluid
            .iter_mut()
            .try_for_each(|fluid| fluid.restore_multigrid(&weights))
            .map_err(|_| folds())
    }
}

fn write_record(bytes: &mut Vec<u8>, name: &str, values: &[f64]) {
    bytes.extend(header(name, values.len()));
    bytes.extend(values.iter().flat_map(|value| value.to_le_bytes()));
}

fn header(name: &str, count: usize) -> Vec<u8> {
    [&(name.len() as u64).to_le_bytes()[..], name.as_bytes(), &(count as u64).to_le_bytes()]
        .concat()
}

fn read_record(bytes: &mut &[u8], name: &str, values: &mut [f64]) -> Result<(), SetupError> {
    let body = bytes
        .strip_prefix(&header(name, values.len())[..])
        .and_then(|rest| rest.split_at_checked(8 * values.len()));
    let (data, rest) = body.ok_or_else(|| {
        SetupError::State(format!("it has no array \"{name}\" of {} values", values.len()))
    })?;
    values
        .iter_mut()
        .zip(data.as_chunks().0)
        .for_each(|(value, &bytes)| *value = f64::from_le_bytes(bytes));
    *bytes = rest;
    Ok(())
}
