//! A study as the paper's Table 1, in text, CSV and LaTeX, and as a log-log plot.

use std::path::Path;

use crate::case::Case;
use crate::cli::table::align;
use crate::exact::Norms;
use crate::formats::{WriteError, brief, latex, number, write_atomic, write_csv};
use crate::plot::figure::{Axis, Figure, GREY, Marker, PALETTE, Panel, Series};
use crate::run::study::{Study, StudyLevel, orders};

/// The fields of [`Norms::NAMES`] in LaTeX and in a legend.
const SYMBOLS: [[&str; 2]; 5] =
    [["p", "p"], ["v", "v"], [r"\bar u", "u_{s}"], [r"\bar v", "v_{s}"], [r"\bar\sigma", "σ_{s}"]];

pub(super) struct Results<'a> {
    study: &'a Study,
    title: String,
    /// What the errors are measured against.
    reference: &'static str,
    /// The fields of the media that the case has.
    fields: Vec<usize>,
}

impl<'a> Results<'a> {
    pub fn new(case: &Case, study: &'a Study) -> Self {
        let problem = case.any_problem();
        let mut title = format!("{}, t = {}", case.name(), brief(case.time().end));
        for name in ["delta", "mu"] {
            title.extend(case.parameter(name).map(|value| format!(", {name} = {}", brief(value))));
        }
        let present = |&field: &usize| {
            if field < 2 { problem.has_fluid() } else { !problem.solid_names().is_empty() }
        };
        let reference =
            if case.exact().is_some() { "the exact solution" } else { "the next finer level" };
        Self { study, title, reference, fields: (0..5).filter(present).collect() }
    }

    pub fn text(&self) -> String {
        let mut rows =
            vec![self.row("n", |field| [format!("E({})", Norms::NAMES[field]), "r".into()])];
        rows.extend(self.body());
        let stepper =
            self.study.stepper.map_or(String::new(), |stepper| format!(", {}", stepper.name()));
        format!("{}{stepper}\n{}\n\n{}", self.title, self.caption(), align(&rows))
    }

    pub fn save(&self, folder: &Path) -> Result<(), WriteError> {
        self.write_csv(&folder.join("convergence.csv"))?;
        write_atomic(&folder.join("convergence.tex"), self.latex().as_bytes())
    }

    fn caption(&self) -> String {
        format!(
            "Max-norm errors E against {}, their ratios r, and the order at the finest pair.",
            self.reference
        )
    }

    /// A first cell, and then two for each field.
    fn row(&self, first: impl ToString, cells: impl Fn(usize) -> [String; 2]) -> Vec<String> {
        let cells = self.fields.iter().flat_map(|&field| cells(field));
        [first.to_string()].into_iter().chain(cells).collect()
    }

    /// A row for each level, and one for the orders.
    fn body(&self) -> Vec<Vec<String>> {
        let levels = &self.study.levels;
        let row = |(index, level): (usize, &StudyLevel)| {
            self.row(level.n, |field| {
                let error = |level: &StudyLevel| level.significant_errors()[field];
                let ratio = levels[..index].last().and_then(error).zip(error(level));
                let ratio =
                    ratio.map_or(String::new(), |(coarse, fine)| format!("{:.1}", coarse / fine));
                [format!("{:.1e}", level.accuracy.errors.values()[field]), ratio]
            })
        };
        let orders =
            self.study.finest_orders().map(|order| order.map_or("-".into(), |p| format!("{p:.2}")));
        let last = self.row("order", |field| [orders[field].clone(), String::new()]);
        levels.iter().enumerate().map(row).chain([last]).collect()
    }

    fn write_csv(&self, path: &Path) -> Result<(), WriteError> {
        let header = self.row("n", |field| {
            ["error", "order"].map(|what| format!("{what}_{}", Norms::NAMES[field]))
        });
        let levels = &self.study.levels;
        let row = |(index, level): (usize, &StudyLevel)| {
            let orders = orders(&levels[index.saturating_sub(1)..=index]);
            let errors = level.accuracy.errors.values();
            self.row(level.n, |field| {
                [number(errors[field]), orders[field].map(number).unwrap_or_default()]
            })
        };
        write_csv(path, &header, levels.iter().enumerate().map(row))
    }

    fn latex(&self) -> String {
        let line = |cells: &Vec<String>| cells.join(" & ") + " \\\\\n";
        let header =
            self.row("$n$", |field| [format!("$E^{{({})}}$", SYMBOLS[field][0]), "$r$".into()]);
        let mut rows: Vec<_> = self.body().iter().map(line).collect();
        rows.insert(rows.len() - 1, "\\hline\n".to_owned());
        format!(
            "\\begin{{table}}\n\\centering\n\\caption{{{}. {}}}\n\\begin{{tabular}}{{r{}}}\n\\hline\n{}\
             \\hline\n{}\\hline\n\\end{{tabular}}\n\\end{{table}}\n",
            latex::escape(&self.title),
            self.caption(),
            "|rr".repeat(self.fields.len()),
            line(&header),
            rows.concat(),
        )
    }

    pub fn figure(&self) -> Figure {
        let levels = &self.study.levels;
        let ticks = levels.iter().map(|level| (f64::from(level.n), level.n.to_string()));
        let mut panel =
            Panel::new(Axis::log("n").ticks(ticks.collect()), Axis::log("max-norm error"));
        // The least error times n², which puts the guide line under every point.
        let mut floor = f64::INFINITY;
        for &field in &self.fields {
            let point =
                |level: &StudyLevel| Some([f64::from(level.n), level.significant_errors()[field]?]);
            let points: Vec<_> = levels.iter().filter_map(point).collect();
            floor = points.iter().map(|[n, error]| error * n * n).fold(floor, f64::min);
            if !points.is_empty() {
                let series =
                    Series::line(points).marker(Marker::CYCLE[field]).colour(PALETTE[field]);
                panel = panel.series(series.label(SYMBOLS[field][1]));
            }
        }
        let guide =
            levels.iter().map(|level| f64::from(level.n)).map(|n| [n, 0.5 * floor / (n * n)]);
        let guide = Series::line(guide).dashed().colour(GREY).label("order 2");
        Figure::new(vec![panel.series(guide)]).panel_size(400, 320).title(&self.title)
    }
}
