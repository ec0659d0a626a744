//! What case, grid and sweep files share: TOML with `--set` applied, formulas as values, and
//! errors that point at their cause.
//!
//! Code that checks a value reports a [`Fault`] at the value's [`Key`]. The [`Document`] then
//! traces that key to a line of a file or to a `--set`, which makes a [`CaseError`].

pub(crate) mod built_in;
mod document;
mod error;
mod memory;
mod origin;
mod overrides;
mod scope;
mod value;

pub(crate) use document::{Document, FORMAT, Include};
pub use error::CaseError;
pub(crate) use error::{Checked, Fault, Key, Source};
pub(crate) use memory::{
    BYTES_PER_NODE, reserve_for_elements, reserve_for_implicit_solids, reserve_nodes,
};
pub(crate) use origin::Origin;
pub(crate) use overrides::{Override, refuse_settings};
pub(crate) use scope::{Controls, Declarations, Scope, check_size, each};
pub(crate) use value::{Abbreviated, Formula, Pair, Short, Tuple, entries, only_keys, required};
