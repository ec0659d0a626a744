//! `ampfsi stability map`.

use std::path::PathBuf;

use serde_json::{Map, Value, json};

use crate::cli::context::Context;
use crate::cli::options::Settings;
use crate::cli::table::align;
use crate::error::Error;
use crate::plot::stability::{
    cfl_figure, growth_figure, impedance_figure, map_arrays, regions_figure, write_maps,
};
use crate::stability::{Outcome, StabilityMap};
use crate::sweep_file::SweepFile;

/// Map the stability of the model problem over (Λ, Z, λx, λy)
#[derive(clap::Args)]
pub(super) struct Args {
    /// A sweep file, or one of paper, exact-impedance, no-added-damping, wide, low-viscosity
    #[arg(default_value = "paper")]
    sweep: PathBuf,
    #[command(flatten)]
    settings: Settings,
}

pub(super) fn execute(args: Args, context: &Context) -> Result<Value, Error> {
    let SweepFile { name, sweep, schemes, .. } = SweepFile::load(&args.sweep, &args.settings.set)?;
    let folder = context.output(&name);
    let show = |figure, name| context.show(figure, name, folder.as_deref());
    // These need no sweep, so a folder that cannot be written is found at once.
    show(cfl_figure(&sweep), "cfl-region")?;
    show(impedance_figure(), "impedance")?;

    let map = |scheme| {
        let progress = context.progress(format!("{scheme}"));
        sweep.map(scheme, &|fraction| progress.update(fraction, String::new))
    };
    let maps = schemes.into_iter().map(map).collect::<Result<Vec<_>, _>>()?;
    show(regions_figure(&sweep, &maps), "regions")?;
    show(growth_figure(&sweep, &maps), "growth")?;
    folder.iter().try_for_each(|folder| write_maps(folder, &sweep, &maps))?;
    context.hand_over(|| map_arrays(&sweep, &maps));

    let points = sweep.viscous_cfl.count * sweep.impedance_ratio.count;
    let header =
        ["scheme", "stable (Λ, Z)", "root counts", "unstable", "unresolved", "largest |A|"];
    let mut rows = vec![header.map(String::from).to_vec()];
    let mut by_scheme = Map::new();
    for map in &maps {
        let (row, report) = summarise(map, points, context);
        rows.push(row);
        by_scheme.insert(map.scheme().name().into(), report);
    }
    context.say(align(&rows));
    let mut report = json!({ "shape": sweep.shape(), "points": points, "schemes": by_scheme });
    context.point_to(folder.as_deref(), "figures and tables", &mut report);
    Ok(report)
}

/// One scheme's row of the table, and its part of the JSON report.
fn summarise(map: &StabilityMap, points: usize, context: &Context) -> (Vec<String>, Value) {
    let tally = |test: fn(&Outcome) -> bool| map.outcomes().iter().filter(|o| test(o)).count();
    let counts = tally(|outcome| *outcome != Outcome::Skipped);
    let unstable = tally(|outcome| matches!(outcome, Outcome::Unstable { .. }));
    let unresolved = tally(|outcome| *outcome == Outcome::Unresolved);
    let unlocated =
        tally(|outcome| matches!(outcome, Outcome::Unstable { largest_modulus: None, .. }));
    let (scheme, stable) = (map.scheme(), map.stable_points());
    if unresolved > 0 {
        context.warn(format_args!(
            "{scheme}: {unresolved} counts are unresolved, and not taken as stable"
        ));
    }
    if unlocated > 0 {
        context.warn(format_args!(
            "{scheme}: at {unlocated} unstable points the roots were not located"
        ));
    }
    let largest = map.outcomes().iter().filter_map(|o| o.largest_modulus()).reduce(f64::max);
    let mut row = vec![scheme.to_string(), format!("{stable} of {points}")];
    row.extend([counts, unstable, unresolved].map(|count| count.to_string()));
    row.push(largest.map_or("-".into(), |modulus| format!("{modulus:.4}")));
    let report = json!({
        "stable_points": stable, "root_counts": counts, "unstable": unstable,
        "unresolved": unresolved, "largest_modulus": largest,
    });
    (row, report)
}
