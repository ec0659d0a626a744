//! An outline's table.

use std::path::Path;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::formats::spreadsheet::{DecimalMark, read_points};
use crate::formats::{FileKind, ReadError, Reading, is_plot3d, is_svg, read_plot3d, read_svg};
use crate::geometry::Ellipsoid;
use crate::geometry::joined::Path as Line;
use crate::geometry::outline::{Flaw, Frame, Outline};
use crate::geometry::{Point, Sketch, wake_cut};
use crate::input::{
    Abbreviated, CaseError, Checked, Document, Fault, Formula, Key, Pair, Scope, Tuple, each,
    only_keys, required,
};
use crate::message::{brief, show_point};

/// The most points of one outline, which bounds the time that the search for crossings takes.
const MAX_POINTS: usize = 20_000;

/// The straight edges that stand for a curve of formulas, as for any other outline.
const CURVE_EDGES: u32 = 2048;

/// The endings of the files that may be Plot3D grids. Their content alone could be a table of points.
const PLOT3D_ENDINGS: [&str; 8] = ["xyz", "x", "g", "grd", "p2d", "p3d", "p2dfmt", "p3dfmt"];

/// A drawing with a chord above this share of its length has a straight edge. A curve has 64 chords.
const LONGEST_CHORD: f64 = 0.025;

/// A closed curve.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::case) struct OutlineTable {
    /// By default the one that the other keys describe.
    shape: Option<OutlineShape>,
    /// A circle's or a sphere's radius.
    radius: Option<Formula>,
    /// An ellipse's half axes, along x and y; or an ellipsoid's three.
    radii: Option<Tuple>,
    /// A polygon's corners or a spline's points, either way round; the first may be repeated.
    points: Option<Vec<Pair>>,
    /// A curve's x and y, as formulas in s from 0 to 1. A straight edge joins its ends.
    curve: Option<Pair>,
    /// A table of points, an aerofoil file, an SVG drawing or a Plot3D C-grid, in place of `points`.
    file: Option<String>,
    /// Which path of an SVG drawing; needed if it has several.
    id: Option<String>,
    /// The file's decimal mark, if its numbers leave that open.
    decimal: Option<DecimalMark>,
    /// Multiplies the points.
    scale: Option<Formula>,
    /// The radius of a polygon's corners; by default 0.8 of the largest that fits. Zero keeps them sharp.
    rounding: Option<Formula>,
    /// Where its origin is put.
    centre: Option<Tuple>,
    /// Turns it counter-clockwise about that point, by this many degrees.
    angle: Option<Formula>,
}

impl Abbreviated for OutlineTable {
    const KEY: &str = "file";
    type Word = String;
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum OutlineShape {
    /// Has a `radius`.
    Circle,
    /// Has two `radii`.
    Ellipse,
    /// Straight edges between the `points`, with rounded or sharp corners.
    Polygon,
    /// The periodic cubic spline through the `points`.
    Spline,
    /// The cubic spline through the `points`, with its trailing edge sharp or open as they have it.
    Aerofoil,
    /// Follows the formulas of `curve`, with any corners that they have.
    Curve,
    /// In space, has a `radius`.
    Sphere,
    /// In space, has three `radii`.
    Ellipsoid,
}

impl OutlineTable {
    /// Replaces the name of a file by the points in it.
    pub fn include_file(
        &mut self,
        key: &Key,
        folder: &Path,
        document: &mut Document,
    ) -> Result<(), CaseError> {
        let Some(name) = self.file.take() else { return Ok(()) };
        if self.points.is_some() {
            let fault = key.fault("has both a file and a list of points", "keep one of the two");
            return Err(document.explain(fault));
        }
        let path = folder.join(&name);
        let has_ending = |known: &&str| {
            path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case(known))
        };
        let kind =
            if PLOT3D_ENDINGS.iter().any(has_ending) { FileKind::Grid } else { FileKind::Table };
        let source = document.read_file(&key.at("file"), &path, kind)?;
        let (points, reading) =
            self.read(&source.text, kind).map_err(|error| source.explain(error))?;
        document.readings.push((name, reading));
        self.points = Some(points.into_iter().map(|x| x.map(Formula::from)).collect());
        Ok(())
    }

    /// Takes the keys that it uses, so that any others are refused later.
    fn read(&mut self, text: &str, kind: FileKind) -> Result<(Vec<Point>, Reading), ReadError> {
        if is_svg(text) {
            let (points, reading) = read_svg(text, self.id.take().as_deref())?;
            let mut line = Line { points: vec![points[0]], owners: Vec::new() };
            points.iter().chain(&points[..1]).for_each(|&x| line.push(x, 0));
            let has_corner = (0..line.owners.len()).any(|k| line.is_corner(k));
            // A spline would swing out beside a straight edge.
            let lengths = line.lengths();
            let longest = lengths.windows(2).map(|ends| ends[1] - ends[0]).fold(0.0, f64::max);
            let has_edge = longest > LONGEST_CHORD * lengths[line.owners.len()];
            if (has_corner || has_edge) && self.shape.is_none() {
                self.rounding.get_or_insert(Formula::Number(0.0));
            }
            return Ok((points, reading));
        }
        if text.split_whitespace().skip(1).take(40).any(|word| word == "SECTION") {
            let remedy = "export the outline as SVG, or as a table of its points";
            return Err(ReadError::new(0..0, "this is a DXF drawing, which is not read", remedy));
        }
        if kind == FileKind::Grid
            && is_plot3d(text)
            && let Ok([(rows, _)]) = read_plot3d(text).as_deref()
            && let Some(cut) = wake_cut(&rows[0])
        {
            let wall = rows[0][cut..rows[0].len() - cut - 1].to_vec();
            let summary = format!("the {} nodes on the wall of a C-grid", wall.len());
            return Ok((wall, Reading::new(summary)));
        }
        read_points(text, self.decimal.take())
    }

    /// The outline, whose centre and angle are measured in the frame `within`.
    pub fn build(&self, within: Frame, scope: &mut Scope, key: &Key) -> Checked<Outline> {
        if scope.dimension == 3
            && self.centre.iter().chain(&self.radii).any(|own| own.0.len() == 3)
            && !self.is_spatial()
        {
            let remedy = "give two, or set shape = \"sphere\" or \"ellipsoid\"";
            return Err(key
                .fault("is a curve that is drawn out along z, but has three coordinates", remedy));
        }
        let centre = self.centre.as_ref().map(|pair| scope.point(pair, &key.at("centre")));
        let centre = centre.transpose()?.unwrap_or_default();
        let angle = scope.number_or(&self.angle, &key.at("angle"), 0.0)?.to_radians();
        let frame = Frame { centre, angle }.within(within);
        let mut outline = self.curve(scope, key)?.map_err(|flaw| explain(flaw, frame, key))?;
        outline.frame = frame;
        Ok(outline)
    }

    pub fn is_spatial(&self) -> bool {
        matches!(self.shape, Some(OutlineShape::Sphere | OutlineShape::Ellipsoid))
    }

    pub fn ellipsoid(&self, scope: &mut Scope, key: &Key) -> Checked<Ellipsoid<3>> {
        let own = if matches!(self.shape, Some(OutlineShape::Sphere)) { "radius" } else { "radii" };
        only_keys(self, key, "shape", &[own, "centre"])?;
        let (size, centre) =
            (key.at(own), self.centre.as_ref().map(|x| scope.point(x, &key.at("centre"))));
        let radii = match own {
            "radius" => [scope.positive(required(&self.radius, &size, "radius = 0.5")?, &size)?; 3],
            _ => {
                let radii = required(&self.radii, &size, "radii = [1, 0.5, 0.5]")?.sized(&size)?;
                each(&radii, &size, |radius, key| scope.positive(radius, key))?
            }
        };
        Ok(Ellipsoid { centre: centre.transpose()?.unwrap_or_default(), radii })
    }

    fn shape(&self) -> OutlineShape {
        self.shape.unwrap_or(match self {
            Self { radius: Some(_), points: None, .. } => OutlineShape::Circle,
            Self { radii: Some(_), points: None, .. } => OutlineShape::Ellipse,
            Self { curve: Some(_), points: None, .. } => OutlineShape::Curve,
            Self { rounding: Some(_), .. } => OutlineShape::Polygon,
            _ => OutlineShape::Spline,
        })
    }

    fn curve(&self, scope: &mut Scope, key: &Key) -> Checked<Result<Outline, Flaw>> {
        let shape = self.shape();
        let own: &[&str] = match shape {
            OutlineShape::Sphere | OutlineShape::Ellipsoid => {
                let remedy = "give the grid a third count of `cells`, or take a \"circle\" or an \"ellipse\"";
                return Err(key.at("shape").fault("is a body in space, which only an obstacle or a solid in three dimensions can be", remedy));
            }
            OutlineShape::Circle => &["radius"],
            OutlineShape::Ellipse => &["radii"],
            OutlineShape::Polygon => &["points", "scale", "rounding"],
            OutlineShape::Curve => &["curve"],
            OutlineShape::Spline | OutlineShape::Aerofoil => &["points", "scale"],
        };
        let explicit = Self { shape: Some(shape), ..self.clone() };
        only_keys(&explicit, key, "shape", &[own, &["centre", "angle"]].concat())?;
        let size = key.at(own[0]);
        Ok(match shape {
            OutlineShape::Circle | OutlineShape::Sphere => {
                let radius = required(&self.radius, &size, "radius = 0.5")?;
                Ok(Outline::circle(scope.positive(radius, &size)?))
            }
            OutlineShape::Ellipse | OutlineShape::Ellipsoid => {
                let radii = required(&self.radii, &size, "radii = [1, 0.5]")?;
                Ok(Outline::ellipse(each(&radii.sized(&size)?, &size, |radius, key| {
                    scope.positive(radius, key)
                })?))
            }
            OutlineShape::Polygon => {
                let rounding = self
                    .rounding
                    .as_ref()
                    .map(|radius| scope.not_negative(radius, &key.at("rounding")));
                match (rounding.transpose()?, self.points(scope, key)?) {
                    (Some(0.0), corners) => Outline::sharp(&corners),
                    (rounding, corners) => Outline::polygon(&corners, rounding),
                }
            }
            OutlineShape::Curve => {
                let example = "curve = [\"cos(2*pi*s)\", \"sin(2*pi*s)\"]";
                let curve = scope.curve(required(&self.curve, &size, example)?, &size)?;
                let point = |k| curve.evaluate([f64::from(k) / f64::from(CURVE_EDGES)], 0.0);
                let points: Vec<_> = (0..=CURVE_EDGES).map(point).collect();
                if let Some(&x) = points.iter().find(|x| !(x[0] + x[1]).is_finite()) {
                    let remedy = "keep its formulas finite from s = 0 to 1";
                    return Err(size.fault(format!("has a point at {}", show_point(x)), remedy));
                }
                Outline::sharp(&points)
            }
            OutlineShape::Spline if self.shape.is_some() => {
                Outline::spline(&self.points(scope, key)?)
            }
            OutlineShape::Spline | OutlineShape::Aerofoil => {
                let points = self.points(scope, key)?;
                match Outline::aerofoil(&points).transpose() {
                    Some(aerofoil) => aerofoil,
                    None if self.shape.is_none() => Outline::spline(&points),
                    None => {
                        let remedy =
                            "add points near it, or take shape = \"spline\" or \"polygon\"";
                        return Err(key.fault("has no sharp or open trailing edge", remedy));
                    }
                }
            }
        })
    }

    fn points(&self, scope: &mut Scope, key: &Key) -> Checked<Vec<Point>> {
        let scale = scope.optional_positive(&self.scale, &key.at("scale"))?.unwrap_or(1.0);
        let key = key.at("points");
        let example = "points = [[0, 0], [1, 0], [0, 1]], or give a `file`, a `radius` or `radii`";
        let points = required(&self.points, &key, example)?;
        if points.len() > MAX_POINTS {
            return Err(key.fault(format!("are more than {MAX_POINTS}"), "thin them out"));
        }
        // Plain numbers stay out of the formulas' graph, which a long list would fill.
        let mut coordinate = |formula: &Formula, key: &Key| match formula {
            Formula::Number(x) if x.is_finite() => Ok(scale * x),
            _ => scope.number(formula, key).map(|x| scale * x),
        };
        points.iter().zip(0..).map(|(pair, k)| each(pair, &key.at(k), &mut coordinate)).collect()
    }
}

fn explain(flaw: Flaw, frame: Frame, key: &Key) -> Fault {
    match flaw {
        Flaw::NoArea => {
            key.fault("encloses no area", "give three points or more that are not on one line")
        }
        Flaw::Rounding { edge: [a, b], most } => {
            let predicate =
                format!("is too large for the edge from {} to {}", show_point(a), show_point(b));
            key.at("rounding").fault(predicate, format!("make it {} or less", brief(most)))
        }
        Flaw::Crossing { place: x, line } => {
            let remedy = "list the points in their order round the body; where a spline \
                          overshoots, add points or use shape = \"polygon\"";
            let line: Vec<_> = line.into_iter().map(|x| frame.place(x)).collect();
            key.fault(format!("crosses itself at {}", show_point(frame.place(x))), remedy)
                .sketched(Sketch::at(frame.place(x)).closed_line(&line))
        }
    }
}
