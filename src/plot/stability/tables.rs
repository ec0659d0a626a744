//! The full result of a sweep, as CSV and as NumPy arrays.

use std::path::Path;

use ndarray::{Array1, Array4, ArrayD};

use crate::digits::rounded;
use crate::formats::{Npz, WriteError, number, write_csv};
use crate::stability::{Outcome, StabilityMap, Sweep};

const AXES: [&str; 4] = ["viscous_cfl", "impedance_ratio", "lambda_x", "lambda_y"];

/// Writes `map.npz`, and `<scheme>.csv` for each scheme.
pub(crate) fn write_maps(
    folder: &Path,
    sweep: &Sweep,
    maps: &[StabilityMap],
) -> Result<(), WriteError> {
    let axes = AXES.into_iter().zip(sweep.axes());
    let mut npz = axes.fold(Npz::new(), |npz, (name, values)| npz.add(name, &Array1::from(values)));
    for map in maps {
        write_table(&folder.join(format!("{}.csv", map.scheme().name())), sweep, map)?;
        let [roots, moduli] = array_names(map);
        npz = npz.add(&roots, &array(sweep, map, code)).add(&moduli, &array(sweep, map, modulus));
    }
    npz.save(&folder.join("map.npz"))
}

/// The arrays of `map.npz`, all as floating-point numbers.
pub(crate) fn map_arrays(sweep: &Sweep, maps: &[StabilityMap]) -> Vec<(String, ArrayD<f64>)> {
    let axis = |(name, values): (&str, _)| (name.into(), Array1::from_vec(values).into_dyn());
    let of_map = |map| {
        let arrays =
            [array(sweep, map, |outcome| code(outcome).into()), array(sweep, map, modulus)];
        array_names(map).into_iter().zip(arrays.map(Array4::into_dyn))
    };
    AXES.into_iter().zip(sweep.axes()).map(axis).chain(maps.iter().flat_map(of_map)).collect()
}

fn array_names(map: &StabilityMap) -> [String; 2] {
    let scheme = map.scheme().name().replace('-', "_");
    ["unstable_roots", "largest_modulus"].map(|array| format!("{scheme}_{array}"))
}

fn modulus(outcome: Outcome) -> f64 {
    outcome.largest_modulus().unwrap_or(f64::NAN)
}

/// The count, or −1 outside the CFL region, or −2 where it is unresolved.
fn code(outcome: Outcome) -> i8 {
    outcome.roots().map_or(if outcome == Outcome::Skipped { -1 } else { -2 }, |roots| roots as i8)
}

fn array<T>(sweep: &Sweep, map: &StabilityMap, value: impl Fn(Outcome) -> T) -> Array4<T> {
    let values = map.outcomes().iter().copied().map(value).collect();
    Array4::from_shape_vec(sweep.shape(), values).expect("a map has the shape of its sweep")
}

fn write_table(path: &Path, sweep: &Sweep, map: &StabilityMap) -> Result<(), WriteError> {
    // Eight digits halve the size of the file, and the arrays keep all of them.
    let short = |value: f64| number(rounded(value, 8));
    let labels = sweep.axes().map(|values| values.into_iter().map(short).collect::<Vec<_>>());
    let points = ndarray::indices(sweep.shape()).into_iter().zip(map.outcomes());
    let rows =
        points.filter(|(_, outcome)| **outcome != Outcome::Skipped).map(|(index, outcome)| {
            let index: [usize; 4] = index.into();
            let count = outcome.roots().map_or("unresolved".into(), |roots| roots.to_string());
            let modulus = outcome.largest_modulus().map(number).unwrap_or_default();
            (0..4).map(|axis| labels[axis][index[axis]].clone()).chain([count, modulus]).collect()
        });
    write_csv(path, &[&AXES[..], &["unstable_roots", "largest_modulus"]].concat(), rows)
}
