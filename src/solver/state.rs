//! A solver's state as named arrays, which is what a checkpoint holds.

use std::collections::BTreeMap;

use ndarray::{ArrayD, ArrayViewD, ArrayViewMutD, aview_mut1, aview1};
use serde_json::Value;

use crate::linalg::Vector;
use crate::parallel::Piece;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct State {
    /// All that the next step depends on. Each is in standard (C) order.
    pub arrays: BTreeMap<String, ArrayD<f64>>,
    /// For the arrays of which each rank has a piece, this rank's. The others are whole on every rank.
    pub pieces: BTreeMap<String, Piece>,
    /// What the run remembers of its past, on which no step depends: its health and its work.
    pub records: Value,
}

/// Why a state does not belong to a solver's problem.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub(crate) struct Misfit(pub String);

impl State {
    pub fn put(&mut self, name: impl Into<String>, values: ArrayViewD<f64>) {
        self.arrays.insert(name.into(), values.as_standard_layout().into_owned());
    }

    /// For the values on a block of a grid.
    pub fn put_piece(&mut self, name: String, values: ArrayViewD<f64>, piece: Option<Piece>) {
        self.pieces.extend(piece.map(|piece| (name.clone(), piece)));
        self.put(name, values);
    }

    /// The shape of the whole array of this name.
    pub fn whole_shape(&self, name: &str) -> Option<Vec<usize>> {
        let own = self.arrays.get(name)?.shape();
        Some(
            self.pieces
                .get(name)
                .map_or(own.to_vec(), |piece| piece.whole_shape(own, own.len() - 1)),
        )
    }

    pub fn put_list(&mut self, name: impl Into<String>, values: &[f64]) {
        self.put(name, aview1(values).into_dyn());
    }

    pub fn has(&self, name: &str) -> bool {
        self.arrays.contains_key(name)
    }

    /// Copies the array of this name, which must have the shape of `values`.
    pub fn read(&self, name: &str, mut values: ArrayViewMutD<f64>) -> Result<(), Misfit> {
        let stored = self.arrays.get(name).filter(|stored| stored.shape() == values.shape());
        let lacks = || Misfit(format!("it has no array \"{name}\" of shape {:?}", values.shape()));
        let stored = stored.ok_or_else(lacks)?;
        values.assign(stored);
        Ok(())
    }

    pub fn read_list(&self, name: &str, values: &mut [f64]) -> Result<(), Misfit> {
        self.read(name, aview_mut1(values).into_dyn())
    }

    /// Puts the vectors of the time level that is `age` steps old, as `name-age`.
    pub fn put_level<const N: usize>(&mut self, age: usize, level: [(&str, &mut Vector); N]) {
        level
            .iter()
            .for_each(|(name, values)| self.put(format!("{name}-{age}"), values.view().into_dyn()));
    }

    pub fn read_level<const N: usize>(
        &self,
        age: usize,
        level: [(&str, &mut Vector); N],
    ) -> Result<(), Misfit> {
        level.into_iter().try_for_each(|(name, values)| {
            self.read(&format!("{name}-{age}"), values.view_mut().into_dyn())
        })
    }

    pub fn bytes(&self) -> usize {
        self.arrays.values().map(|array| size_of::<f64>() * array.len()).sum()
    }
}
