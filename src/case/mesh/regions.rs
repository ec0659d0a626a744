//! Which Physical Surfaces of a Gmsh file make up each medium.

use std::collections::{BTreeMap, HashSet};

use crate::diagnosis::suggest;
use crate::input::{Checked, Formula, Key};
use crate::mesh::{NamedMesh, group};
use crate::message::shortened;

/// Gives the `chosen` regions the names of their media, and drops any other that only repeats
/// triangles of the `media`.
pub(super) fn assign(
    mesh: &mut NamedMesh,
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
            let Some((_, triangles)) = mesh.regions.iter().find(|region| region.0 == name) else {
                let remedy = suggest(&name, mesh.regions.iter().map(|region| region.0.as_str()));
                return Err(key.fault(
                    format!("names `{}`, which is no region of the mesh", shortened(&name)),
                    remedy,
                ));
            };
            group(&mut regions, medium).extend_from_slice(triangles);
        }
    }
    regions.extend(
        std::mem::take(&mut mesh.regions)
            .into_iter()
            .filter(|region| !chosen.contains_key(&region.0)),
    );

    let sorted = |mut corners: [usize; 3]| {
        corners.sort_unstable();
        corners
    };
    let mut taken = HashSet::new();
    for (name, triangles) in regions.iter().filter(|region| media.contains(&region.0.as_str())) {
        if !triangles.iter().all(|&corners| taken.insert(sorted(corners))) {
            let predicate = format!("gives a triangle of `{name}` twice, or to another medium too");
            return Err(Key::new("mesh").fault(predicate, "put each surface in one medium only"));
        }
    }
    regions.retain(|(name, triangles)| {
        media.contains(&name.as_str())
            || !triangles.iter().all(|&corners| taken.contains(&sorted(corners)))
    });
    mesh.regions = regions;
    Ok(())
}
