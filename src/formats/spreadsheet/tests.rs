use fastrand::Rng;

use super::*;
use crate::formats::damage::{damaged, pick, trials};
use crate::formats::{decode_text, is_svg, read_svg};

fn series(text: &str, column: Option<&str>) -> Result<Vec<[f64; 2]>, String> {
    let layout = SeriesLayout { values: column.map(Column::Heading), ..SeriesLayout::default() };
    read_series(text, &layout).map(|read| read.0).map_err(|error| error.diagnosis.cause)
}

fn points(text: &str) -> Result<Vec<[f64; 2]>, String> {
    read_points(text, None).map(|read| read.0).map_err(|error| error.diagnosis.cause)
}

#[test]
fn the_tables_of_other_programs_are_read_as_they_are_meant() {
    let files = [
        ("Time (s) Level (m) Q (l / s)\n0.5 7 2\n1 8 -3\n", Some("q")),
        ("Time  Water level  Q\n0.5 7 2\n1 8 -3\n", Some("q")),
        ("\"report\"\n(\"Time Step\" \"q\" \"flow-time\")\n1 2 0.5\n2 -3 1\n", Some("q")),
        ("Time Step,Time,Q\n1,0.5,2\n2,1,-3\n", Some("q")),
        ("% Date,\"May 2, 10:00\"\n% Size,2\n% Q (l/s),Time (s)\n2,0.5\n-3,1\n", Some("q")),
        ("Rate,250\nt,q\n0.5,2\n1,-3\n", None),
        ("0.5 2\n# a 3 \" pipe\n1 -3\n", None),
        ("t,q,note\n0.5,2,\"\n1,-3,\"\n", None),
        ("\"t\n(s)\",q,note\n0.5,2,\"two\nlines\"\n1,-3,\n", None),
        ("0.5 2\n1\t-3\n", None),
        ("0.5 2 # opens\n1 -3 ! shuts, at 4\n", None),
        ("5.0D-01 2.0D0\n1.0d+00 -3\n", None),
        ("0,5 2,0\n1,0 -3,0\n", None),
        ("2 8\n0.5 2\n1 -3\n", None),
        ("2\n0.5 2\n1 -3\n", None),
    ];
    for (text, column) in files {
        assert_eq!(series(text, column), Ok(vec![[0.5, 2.0], [1.0, -3.0]]), "{text}");
    }
}

#[test]
fn a_table_that_could_be_misread_is_refused() {
    let files = [
        ("Uhr;q;p\n08:00:00;1,5;3\n08:00:01;2,5;4\n", None, "time of day"),
        ("2024-05-01 1\n2024-05-02 2\n", None, "date"),
        ("t,q,note\nNaN,7,rest\n1,2,a\n2,3,b\n", None, "not a finite number: NaN"),
        ("0 1\n0.5,2\n1,3\n2,4\n", None, "other separators"),
        ("t p q\n0 1 2\n1 3\n2 4 5\n", Some("p"), "2 cells"),
        ("Flow rate Time\n1 0\n2 1\n", None, "cannot be lined up"),
        ("t,q (a),q (b)\n0,1,2\n1,2,3\n", Some("q"), "several columns"),
        ("0,1\n1,2\nmean,1.5\n", None, "not a finite number"),
    ];
    for (text, column, cause) in files {
        assert!(series(text, column).unwrap_err().contains(cause), "{text}");
    }
}

#[test]
fn column_numbers_are_dropped_or_draw_a_warning() {
    assert_eq!(series("0,1\n0.0,2.0\n0.5,3.0\n", None).unwrap().len(), 2);
    let doubt = |text| read_series(text, &SeriesLayout::default()).unwrap().1.doubt;
    assert!(
        doubt("0,1\n0.1,2.0\n0.5,3.0\n").is_some() && doubt("0.0,1\n0.1,2.0\n0.5,3.0\n").is_none()
    );
}

/// A way of writing numbers into lines.
struct Spelling {
    between: &'static str,
    has_comma: bool,
    style: u8,
}

impl Spelling {
    fn new(random: &mut Rng) -> Self {
        let between = pick(random, &[",", ", ", ";", "\t", "|", " ", "    "]);
        Self { between, has_comma: !between.contains(',') && random.bool(), style: random.u8(..4) }
    }

    fn row(&self, numbers: &[f64]) -> String {
        let cell = |x: &f64| {
            let text = match self.style {
                0 => format!("{x:e}"),
                1 => format!("{x:E}").replace('E', "D"),
                2 => format!("\"{x:.6}\""),
                _ => format!("{x:+.6}"),
            };
            if self.has_comma { text.replace('.', ",") } else { text }
        };
        Vec::from_iter(numbers.iter().map(cell)).join(self.between)
    }
}

/// A number that six decimals hold exactly.
fn value(random: &mut Rng) -> f64 {
    f64::from(random.i32(-9000..9000)) / 64.0
}

/// A file with the column `q`, and its samples.
fn random_series(random: &mut Rng) -> (String, Vec<[f64; 2]>) {
    let spelling = Spelling::new(random);
    let mut order = [0, 1, 2];
    random.shuffle(&mut order);
    let unit = pick(random, &["", " (m / s)", " [x]"]);
    let names = [pick(random, &["t", "Time", "flow-time"]), "q", pick(random, &["p", "step"])];
    let heading = order.map(|k| format!("{}{unit}", names[k])).join(spelling.between);
    let title = pick(random, &["", "Pump test\n", "# inlet\n", "% 3 \" pipe\n\n"]);
    let mut text = format!("{title}{}{heading}\n", pick(random, &["", "# ", "%"]));
    let mut samples = Vec::new();
    for k in 0..random.u32(2..30) {
        let row = [0.25 * f64::from(k), value(random), value(random)];
        text += &spelling.row(&order.map(|k| row[k]));
        text += pick(random, &["\n", "\n", " \n", "\n\n", " # at 3 \" and 4\n", "\n# 1 2 3\n"]);
        samples.push([row[0], row[1]]);
    }
    (text, samples)
}

/// A file in Selig's or Lednicer's layout, and its points.
fn random_aerofoil(random: &mut Rng) -> (String, Vec<[f64; 2]>) {
    let spelling = Spelling::new(random);
    let mut surface = |sign: f64| {
        let last = pick(random, &[4, 8, 16]);
        let point = |k: i32| {
            [f64::from(k) / f64::from(last), sign * f64::from(k.min(random.i32(1..9))) / 64.0]
        };
        Vec::from_iter((0..=last).map(point))
    };
    let [upper, lower] = [surface(1.0), surface(-1.0)];
    let round: Vec<_> = upper.iter().rev().chain(&lower).copied().collect();
    let rows =
        |points: &[[f64; 2]]| String::from_iter(points.iter().map(|x| spelling.row(x) + "\n"));
    let counts = format!("{}.{}{}.\n\n", upper.len(), spelling.between, lower.len());
    let body = match random.u8(..4) {
        0 => format!("{}\n{}", round.len(), rows(&round)),
        1 => spelling.row(&[-2.0, 3.0, -2.5, 3.5]) + "\n" + &rows(&round),
        2 if !spelling.has_comma => counts + &rows(&upper) + "\n" + &rows(&lower),
        _ => rows(&round),
    };
    let title = pick(random, &["", "NACA 2412\n", "WING 7 (c) a club\n"]);
    let notes =
        pick(random, &["", "\nFor a glider of 3 m\n", "Thickness: 8,05 %\nsee the plans\n"]);
    (format!("{title}{body}{notes}"), round)
}

#[test]
fn random_files_in_random_spellings_are_read_back() {
    for mut random in trials(400) {
        let (text, samples) = random_series(&mut random);
        assert_eq!(series(&text, Some("q")), Ok(samples), "{text}");
        let (text, round) = random_aerofoil(&mut random);
        assert_eq!(points(&text), Ok(round), "{text}");
    }
}

#[test]
fn a_mistyped_sample_is_refused_and_never_skipped() {
    for mut random in trials(400) {
        let (spelling, count) = (Spelling::new(&mut random), random.usize(3..9));
        let mut rows: Vec<_> =
            (0..count).map(|k| spelling.row(&[k as f64, value(&mut random)])).collect();
        let (k, word) =
            (random.usize(..count), pick(&mut random, &["NaN", "#N/A", "n/a", "-inf", "#DIV/0!"]));
        let mut cells = [spelling.row(&[k as f64]), spelling.row(&[1.5])];
        cells[random.usize(..2)] = word.into();
        rows[k] = cells.join(spelling.between);
        let text = rows.join("\n");
        assert!(series(&text, None).is_err() && points(&text).is_err(), "{text}");
    }
}

const DRAWING: &str = r#"<svg xmlns="http://www.w3.org/2000/svg"><defs><path d="M0 0h9v9z"/></defs>
    <g transform="translate(1 2)"><path id="cap" transform="scale(2)" d="m-1,0 a1,1 0 0 1 2,0 z"/></g></svg>"#;

#[test]
fn a_drawing_is_transformed_and_turned_upright() {
    let (points, _) = read_svg(DRAWING, Some("cap")).unwrap();
    assert!(points.len() > 100);
    for [x, y] in points {
        assert!(((x - 1.0).hypot(y + 2.0) - 2.0).abs() < 1e-3 && y > -2.0 - 1e-9, "{x} {y}");
    }
    let cause = |text: &str| read_svg(text, None).unwrap_err().diagnosis.cause;
    assert!(cause(&DRAWING.replace("defs", "g")).contains("several paths"));
    assert!(
        cause(&DRAWING.replace(" z\"/></g>", " z m5,5 h1 v1\"/></g>")).contains("several parts")
    );
    assert!(cause(&"<svg>".repeat(100_000)).contains("nested"));
}

#[test]
fn the_largest_count_of_rows_does_not_overflow() {
    let text = format!("{}\n0 0\n1 0\n2 1\n", usize::MAX);
    assert!(read_points(&text, None).is_err());
    assert!(read_series(&text, &SeriesLayout::default()).is_err());
}

#[test]
fn damaged_files_give_finite_numbers_or_an_error_within_them() {
    for mut random in trials(1500) {
        let whole = [random_series(&mut random).0, random_aerofoil(&mut random).0, DRAWING.into()];
        for bytes in whole.map(|text| damaged(text.as_bytes(), &mut random)) {
            let Ok(text) = decode_text("file", &bytes) else { continue };
            let layout =
                SeriesLayout { values: Some(Column::Heading("q")), ..SeriesLayout::default() };
            let outline =
                if is_svg(&text) { read_svg(&text, None) } else { read_points(&text, None) };
            for read in [read_series(&text, &layout), outline] {
                match read {
                    Ok((pairs, _)) => assert!(pairs.as_flattened().iter().all(|x| x.is_finite())),
                    Err(error) => assert!(text.get(error.span).is_some(), "{text}"),
                }
            }
        }
    }
}
