//! The migration of a state of format 1, which held the finite-difference solver's memory as it lay.
//!
//! It is a list of records: the length of a name (u64), the name in UTF-8, a count (u64) and that
//! many f64, all little-endian. A field lies row by row with two ghost lines all round, each row
//! holding one component after another. Some names occur several times, in a fixed order.

use std::collections::BTreeMap;

use ndarray::{Array3, ArrayD, s};

use crate::solver::{Misfit, State};

/// The arrays of format 2. `template` is any state of the same case, and gives their shapes and
/// this rank's pieces.
pub(super) fn migrate(
    mut bytes: &[u8],
    template: &State,
) -> Result<BTreeMap<String, ArrayD<f64>>, Misfit> {
    let (mut arrays, mut seen) = (BTreeMap::new(), BTreeMap::new());
    let grids = template
        .arrays
        .keys()
        .filter(|name| name.starts_with("fluid/") && name.ends_with("/velocity-0"))
        .count();
    while !bytes.is_empty() {
        let (old, values) =
            take_record(&mut bytes).ok_or_else(|| Misfit("an array is cut short".into()))?;
        let occurrence = *seen.entry(old).and_modify(|count| *count += 1).or_insert(0);
        let misfit = || {
            Misfit(format!(
                "the case has no use for its array \"{old}\" of {} values",
                values.len()
            ))
        };
        let names = new_names(old, occurrence, grids).ok_or_else(misfit)?;
        let shapes: Option<Vec<_>> = names.iter().map(|name| template.whole_shape(name)).collect();
        let parts = shapes.and_then(|shapes| split(&values, &shapes)).ok_or_else(misfit)?;
        for (name, whole) in names.into_iter().zip(parts) {
            let own = match template.pieces.get(&name).map(|piece| &piece.held.0) {
                Some([.., rows, columns]) => {
                    whole.slice(s![rows.clone(), columns.clone(), ..]).to_owned().into_dyn()
                }
                None => whole,
            };
            arrays.insert(name, own);
        }
    }
    Ok(arrays)
}

fn take_record<'a>(bytes: &mut &'a [u8]) -> Option<(&'a str, Vec<f64>)> {
    let mut take = |size: usize| {
        let count = u64::from_le_bytes(bytes.split_off(..8)?.try_into().ok()?);
        bytes.split_off(..usize::try_from(count).ok()?.checked_mul(size)?)
    };
    let name = str::from_utf8(take(1)?).ok()?;
    Some((name, take(8)?.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect()))
}

/// The names of the arrays that a record becomes, in the order of its components.
fn new_names(old: &str, occurrence: usize, fluid_grids: usize) -> Option<Vec<String>> {
    let name = match (old, old.rsplit_once('.')) {
        ("clock" | "step-control", _) => old.to_owned(),
        ("gauge", _) => "fluid/gauge-source".into(),
        ("chamber", _) => format!("fluid/chamber-{occurrence}"),
        ("interface", _) => format!("interface-{occurrence}/displacement"),
        ("overlap", _) if occurrence < fluid_grids => format!("fluid/{occurrence}/connectivity"),
        ("overlap", _) => format!("cache/{}/connectivity", occurrence - fluid_grids),
        (_, Some(("multigrid", list))) => format!("cache/{list}"),
        (_, Some(("multigrid.x", grid))) => format!("cache/{grid}/coordinates"),
        (_, Some(("explicit", grid))) => format!("fluid/{grid}/explicit-terms"),
        (_, Some(("stress-jump", grid))) => format!("fluid/{grid}/stress-jump"),
        (_, Some((stem, grid))) => match stem.split_once('-')? {
            ("v", age) => format!("fluid/{grid}/velocity-{age}"),
            ("p", age) => format!("fluid/{grid}/pressure-{age}"),
            ("solid", _) => {
                let quantities = ["velocity", "stress", "displacement"];
                return Some(quantities.map(|quantity| format!("{stem}/{grid}/{quantity}")).into());
            }
            _ => return None,
        },
        _ => return None,
    };
    Some(vec![name])
}

/// A list as it is, or a field's components shared out among arrays indexed `[j, i, component]`.
fn split(values: &[f64], shapes: &[Vec<usize>]) -> Option<Vec<ArrayD<f64>>> {
    let &[rows, columns, _] = &shapes[0][..] else {
        return Some(vec![ArrayD::from_shape_vec(&shapes[0][..], values.to_vec()).ok()?]);
    };
    let components = shapes.iter().map(|shape| shape[2]).sum();
    let field = Array3::from_shape_vec((rows, components, columns), values.to_vec())
        .ok()?
        .permuted_axes([0, 2, 1]);
    let mut first = 0;
    let part = |shape: &Vec<usize>| {
        first += shape[2];
        field
            .slice(s![.., .., first - shape[2]..first])
            .as_standard_layout()
            .into_owned()
            .into_dyn()
    };
    Some(shapes.iter().map(part).collect())
}
