//! `ampfsi grid`.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::context::Context;
use super::options::Settings;
use super::table;
use crate::case::{Case, load_grids};
use crate::error::Error;
use crate::formats::{brief, write_plot3d, write_plot3d_blocks};
use crate::grid::BlankedGrid;
use crate::grid::{GridSpec, Quality, quality};
use crate::plot::pictures::{close_up_figure, grid_figure, section_figure};
use crate::problem::AnyProblem;

/// Build the grids of a grid file or a case, report their quality and draw them
#[derive(clap::Args)]
pub(super) struct Args {
    /// A grid file, a Plot3D file, a case file, or the name of a built-in grid or case
    grid_or_case: PathBuf,
    #[command(flatten)]
    settings: Settings,
}

pub(super) fn execute(args: Args, context: &Context) -> Result<Value, Error> {
    let (name, cuts) = load_grids(&args.grid_or_case, &args.settings.set)?;
    if cuts.is_empty() {
        let case = Case::load_with(&args.grid_or_case, &args.settings.set)?;
        if let AnyProblem::Space(problem) = case.any_problem() {
            return in_space(&case, &GridReport::of(problem.grids()), context);
        }
        return super::mesh::draw(&name, case.mesh().expect("a case has grids or a mesh"), context);
    }
    let grids: Vec<_> = cuts.iter().map(|cut| cut.grid.clone()).collect();
    let survey = GridReport::of(&grids);
    context.say(survey.table());
    if cuts.iter().any(|cut| census(cut)[1] > 0) {
        context.say(format_args!("\n{}", census_table(&cuts)));
    }

    let folds: Vec<_> = survey.folds().map(|(_, at)| [at[0], at[1]]).collect();
    let stem = context.folder(&name).join("grid");
    grid_figure(&cuts, &folds).title(&name).save(&stem)?;
    let picture = stem.with_extension("png").display().to_string();
    let plot3d = stem.with_extension("xyz");
    // The grid that was read may be one that was written here.
    if !same_file(&plot3d, &args.grid_or_case) {
        write_plot3d(&plot3d, &cuts)?;
    }
    let plot3d = plot3d.display().to_string();
    context.say(format_args!("\nDrawn in {picture}, and written as Plot3D in {plot3d}"));

    let mut report =
        json!({ "status": "ok", "grids": survey.json(), "picture": picture, "plot3d": plot3d });
    if let Some(figure) = close_up_figure(&cuts) {
        let stem = stem.with_file_name("bodies");
        figure.title(&name).save(&stem)?;
        let close_up = stem.with_extension("png").display().to_string();
        context.say(format_args!("Each body is drawn close up in {close_up}"));
        report["close_up"] = close_up.into();
    }
    for (k, cut) in cuts.iter().enumerate() {
        CENSUS
            .into_iter()
            .zip(census(cut))
            .for_each(|(key, count)| report["grids"][k][key] = json!(count));
    }
    match survey.folds().map(|(name, at)| (name, [at[0], at[1]])).next() {
        None => Ok(report),
        Some((name, [x, y])) => Err(Error::input(format!(
            "grid \"{name}\" folds near ({}, {}), as {picture} shows; change its shape or stretch it less",
            brief(x),
            brief(y)
        ))
        .with_details(report)),
    }
}

/// Draws the cut of the grids by the case's slice.
fn in_space(case: &Case, survey: &GridReport, context: &Context) -> Result<Value, Error> {
    context.say(survey.table());
    let snapshot = case.simulation()?.snapshot();
    let (plane, stem) = (case.output().plane(&snapshot), context.folder(case.name()).join("grid"));
    section_figure(&snapshot, plane).title(format!("{}, {plane}", case.name())).save(&stem)?;
    let plot3d = stem.with_extension("xyz");
    write_plot3d_blocks(&plot3d, &snapshot.blocks)?;
    let [picture, plot3d] =
        [stem.with_extension("png"), plot3d].map(|path| path.display().to_string());
    context.say(format_args!("\nDrawn in {picture}, and written as Plot3D in {plot3d}"));
    Ok(json!({ "status": "ok", "grids": survey.json(), "picture": picture, "plot3d": plot3d }))
}

fn same_file(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

const CENSUS: [&str; 3] = ["solved", "interpolated", "unused"];

/// How many of a grid's distinct nodes are of each kind in [`CENSUS`].
fn census(BlankedGrid { grid, iblank, .. }: &BlankedGrid) -> [usize; 3] {
    let distinct = iblank.slice(ndarray::s![..grid.nodes()[1], ..grid.nodes()[0]]);
    [1, -1, 0].map(|sign| distinct.iter().filter(|code| code.signum() == sign).count())
}

fn census_table(cuts: &[BlankedGrid]) -> String {
    let row = |name: &str, cells: [String; 3]| [name.to_owned()].into_iter().chain(cells).collect();
    let rows =
        cuts.iter().map(|cut| row(&cut.grid.name, census(cut).map(|count| count.to_string())));
    table::align(
        &[row("nodes of", CENSUS.map(String::from))].into_iter().chain(rows).collect::<Vec<_>>(),
    )
}

/// Grids with their quality.
pub(super) struct GridReport(Vec<(Listed, Quality)>);

struct Listed {
    name: String,
    cells: Vec<usize>,
}

impl GridReport {
    pub fn of<'a, const D: usize>(grids: impl IntoIterator<Item = &'a GridSpec<D>>) -> Self {
        let listed =
            |grid: &GridSpec<D>| Listed { name: grid.name.clone(), cells: grid.cells.to_vec() };
        Self(grids.into_iter().map(|grid| (listed(grid), quality(grid))).collect())
    }

    fn folds(&self) -> impl Iterator<Item = (&str, &[f64])> {
        self.0
            .iter()
            .filter_map(|(grid, quality)| Some((&*grid.name, &quality.folded_at.as_ref()?[..])))
    }

    pub fn table(&self) -> String {
        let header = ["grid", "cells", "least h", "greatest h", "aspect", "least angle", "stretch"];
        let row = |(grid, quality): &(Listed, Quality)| {
            let cells: Vec<_> = grid.cells.iter().map(usize::to_string).collect();
            let mut row = vec![grid.name.clone(), cells.join(" × ")];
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
        let entry = |(grid, quality): &(Listed, Quality)| {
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
