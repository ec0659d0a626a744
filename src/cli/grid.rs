//! `ampfsi grid`.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::{Context, Error, Settings, table};
use crate::case::{Case, load_grids};
use crate::grid::{GridSpec, Quality, quality};
use crate::output::brief;
use crate::output::pictures::grid_figure;

/// Build the grids of a grid file or a case, report their quality and draw them
#[derive(clap::Args)]
pub(super) struct Args {
    /// A grid file, a case file, or the name of a built-in grid or case
    grid_or_case: PathBuf,
    #[command(flatten)]
    settings: Settings,
}

pub(super) fn execute(args: Args, context: &Context) -> Result<Value, Error> {
    let (name, grids) = load_grids(&args.grid_or_case, &args.settings.set)?;
    if grids.is_empty() {
        let case = Case::load_with(&args.grid_or_case, &args.settings.set)?;
        return super::mesh::draw(&name, case.mesh().expect("a case has grids or a mesh"), context);
    }
    let survey = Survey::of(&grids);
    context.say(survey.table());

    let folds: Vec<_> = survey.0.iter().filter_map(|(_, quality)| quality.folded_at).collect();
    let stem = context.folder(&name).join("grid");
    grid_figure(&grids, &folds).title(&name).save(&stem)?;
    let picture = stem.with_extension("png").display().to_string();
    context.say(format_args!("\nDrawn in {picture}"));

    let report = json!({ "status": "ok", "grids": survey.json(), "picture": picture });
    match survey.0.iter().find_map(|(grid, quality)| Some((&grid.name, quality.folded_at?))) {
        None => Ok(report),
        Some((name, [x, y])) => Err(Error::input(format!(
            "grid \"{name}\" folds near ({}, {}), as {picture} shows; change its shape or stretch it less",
            brief(x),
            brief(y)
        ))
        .with_details(report)),
    }
}

/// Grids with their quality.
pub(super) struct Survey<'a>(Vec<(&'a GridSpec<2>, Quality)>);

impl<'a> Survey<'a> {
    pub fn of(grids: &'a [GridSpec<2>]) -> Self {
        Self(grids.iter().map(|grid| (grid, quality(grid))).collect())
    }

    pub fn table(&self) -> String {
        let header = ["grid", "cells", "least h", "greatest h", "aspect", "least angle", "stretch"];
        let row = |(grid, quality): &(&GridSpec<2>, Quality)| {
            let mut row = vec![grid.name.clone(), format!("{} × {}", grid.cells[0], grid.cells[1])];
            match quality.folded_at {
                Some(_) => row.push("folded".to_owned()),
                None => row.extend(figures(quality).map(|(_, value)| brief(value))),
            }
            row
        };
        let rows = [header.map(String::from).to_vec()].into_iter().chain(self.0.iter().map(row));
        table::align(&rows.collect::<Vec<_>>())
    }

    pub fn json(&self) -> Value {
        let entry = |(grid, quality): &(&GridSpec<2>, Quality)| {
            let mut entry =
                json!({ "name": grid.name, "cells": grid.cells, "folded_at": quality.folded_at });
            for (key, value) in figures(quality) {
                entry[key] = json!(quality.folded_at.is_none().then_some(value));
            }
            entry
        };
        self.0.iter().map(entry).collect()
    }
}

fn figures(quality: &Quality) -> [(&'static str, f64); 5] {
    [
        ("min_spacing", quality.min_spacing),
        ("max_spacing", quality.max_spacing),
        ("max_aspect", quality.max_aspect),
        ("min_angle_degrees", quality.min_angle_degrees),
        ("max_stretch", quality.max_stretch),
    ]
}
