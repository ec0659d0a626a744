//! Which physical groups of a Gmsh file make up each medium.

use std::collections::{BTreeMap, HashSet};

use crate::diagnosis::suggest;
use crate::input::{Checked, Formula, Key};
use crate::mesh::group;
use crate::message::shortened;

/// Gives the `chosen` regions the names of their media, and drops any other that only repeats
/// cells of the `media`.
pub(super) fn assign<Cell: AsRef<[usize]> + Clone>(
    all: &mut Vec<(String, Vec<Cell>)>,
    chosen: &BTreeMap<String, Vec<Formula>>,
    media: &[&str],
    key: &Key,
) -> Checked<()> {
    let mut regions = Vec::new();
    for (medium, surfaces) in chosen {
        let key = key.at(medium);
        if !media.contains(&medium.as_str()) {
            return Err(
                key.fault("is no medium of the case", suggest(medium, media.iter().copied()))
            );
        }
        for surface in surfaces {
            let name = match surface {
                Formula::Number(number) => number.to_string(),
                Formula::Text(name) => name.clone(),
            };
            let Some((_, cells)) = all.iter().find(|region| region.0 == name) else {
                let remedy = suggest(&name, all.iter().map(|region| region.0.as_str()));
                return Err(key.fault(
                    format!("names `{}`, which is no region of the mesh", shortened(&name)),
                    remedy,
                ));
            };
            group(&mut regions, medium).extend_from_slice(cells);
        }
    }
    regions
        .extend(std::mem::take(all).into_iter().filter(|region| !chosen.contains_key(&region.0)));

    let sorted = |cell: &Cell| {
        let mut corners = cell.as_ref().to_vec();
        corners.sort_unstable();
        corners
    };
    let mut taken = HashSet::new();
    for (name, cells) in regions.iter().filter(|region| media.contains(&region.0.as_str())) {
        if !cells.iter().all(|cell| taken.insert(sorted(cell))) {
            let predicate = format!("gives an element of `{name}` twice, or to another medium too");
            return Err(
                Key::new("mesh").fault(predicate, "put each surface or volume in one medium only")
            );
        }
    }
    regions.retain(|(name, cells)| {
        media.contains(&name.as_str()) || !cells.iter().all(|cell| taken.contains(&sorted(cell)))
    });
    *all = regions;
    Ok(())
}
