use miette::Diagnostic;

use super::*;

#[test]
fn a_mistake_in_the_file_is_refused_at_its_line_with_a_remedy() {
    // What to replace, by what, and a part of the cause and of the remedy.
    let mistakes = [
        ("viscosity =", "viscosty =", "not a known key", "`viscosity`"),
        ("[time]", "[tme]", "not a known key", "`time`"),
        ("density = 1", "density = -1", "must be positive", "change"),
        ("density = 1", "density = nan", "NaN", "change"),
        ("density = 1", "density = 1,5", "not valid TOML", "0.5"),
        ("density = 1", "density = true", "wrong kind", "a number"),
        ("density = 1", "density = \"1 + x\"", "constant", "x, y and t"),
        ("\"rho\"", "\"-rho\"", "is -2", "rho (now 2)"),
        ("\"rho\"", "\"2*roh\"", "unknown name", "`rho`"),
        ("rho = 2", "rho = \"0/0\"", "NaN", "change"),
        ("rho = 2", "rho = \"2*rho\"", "depends on itself", "circle"),
        ("rho = 2", "t = 2", "already", "rename"),
        ("lambda = 3", "lambda = -9", "real speed", "change"),
        ("mu = 4", "mu = 0", "real speed", "change"),
        ("end = 1", "end = inf", "finite", "change"),
        ("format = 1", "format = 2", "newer", "update"),
        ("format = 1", "", "missing", "format = 1"),
        ("\"2*n\", \"n\"", "1e7, 1e7", "GB of memory", "fewer cells"),
        ("\"2*n\", \"n\"", "1e300, 1e300", "GB of memory", "fewer cells"),
        ("\"2*n\", \"n\"", "16, 2", "at least 3", "change"),
        ("\"2*n\", \"n\"", "16", "has 1 value", "give 2"),
        ("[1, 1.5]", "[1, 1,5]", "has 3 values", "point"),
        ("[1, 1.5]", "[1.5, 1]", "runs from", "lower end"),
        ("y*(1 - y)*t", "1/y", "inf at (0, 0)", "finite"),
        ("\"outflow\"", "\"outlfow\"", "cannot be", "`outflow`"),
        ("\"outflow\"", "\"inflow\"", "velocity is missing", "velocity = "),
        ("\"wall\"", "{ type = \"wall\", pressure = 1 }", "does not go with", "remove"),
        ("\"free\"", "\"interface\"", "no fluid to meet", "free"),
        ("\"free\"", "\"traction\"", "traction is missing", "pressure"),
    ];
    for (good, bad, cause, remedy) in mistakes {
        let error = Case::from_text("channel", &CHANNEL.replacen(good, bad, 1)).unwrap_err();
        let line = CHANNEL.lines().position(|line| line.contains(good)).unwrap() + 1;
        assert!(error.to_string().starts_with(&format!("channel:{line}: ")), "{bad}: {error}");
        assert!(error.to_string().contains(cause), "{bad}: {error}");
        assert!(error.remedy().unwrap().contains(remedy), "{bad}: {error:?}");
    }
}

#[test]
fn a_mistake_inside_a_formula_is_underlined() {
    let text = CHANNEL.replace("(1 - y)", "(1 - yy)");
    let error = Case::from_text("channel", &text).unwrap_err();
    let label = error.labels().unwrap().next().unwrap();
    assert_eq!(&text[label.offset()..][..label.len()], "yy");
}

#[test]
fn settings_that_break_a_case_are_refused_with_their_cause() {
    let mistakes = [
        ("rh=1", "--set rh=1: there is no such parameter"),
        ("rho=nan", "--set rho=nan: parameters.rho is NaN"),
        ("rho=-1", "channel:16: solid.density is -1"),
        ("rho", "there is no ="),
        ("tme.end=1", "--set tme.end=1: tme is not a known key"),
        ("time.end.x=1", "the case has no time.end.x"),
        ("time.end=", "time.end is missing"),
        ("time.dt=1e-300", "at least time.end/1e12"),
        ("fluid.grid.cells=[n, n]", "not valid TOML"),
        ("fluid.bottom=", "fluid.bottom has no boundary condition"),
        ("fluid.left=periodic", "opposite a periodic side"),
        ("fluid.grid.radii=[1, 2]", "does not go with shape = \"rectangle\""),
        ("fluid.grid=anulus", "neither a file nor a built-in grid"),
        ("solid=", "no solid to meet"),
        ("solid.young=1", "two descriptions"),
        ("solid.grid.cells.0=20", "has 20 cells, but fluid.top has 16"),
        ("solid.grid.cluster.left=2", "where fluid.top has (0.125, 1)"),
        ("solid.grid.map=['x', '2 - y']", "overlaps the fluid"),
        ("coupling.scheme=xyz", "cannot be \"xyz\""),
        ("coupling.c_am=-1", "zero or more"),
        ("series.flow=nowhere.csv", "cannot read nowhere.csv"),
        ("series.q={times = [0, 0], values = [1, 2]}", "not after"),
        ("probes.a={at = [0, 0], to = [1, 1]}", "both a point and a line"),
        ("probes.a={from = [0, 0], to = [1, 1], points = 1e9}", "whole number"),
        ("forces.a.sides=['tpo']", "cannot be \"tpo\""),
        ("output.interval=1e-9", "at least time.end/100000"),
        ("output.animation=true", "no frames"),
        ("checkpoint.keep=1", "from 2"),
        ("exact.solution=manufactured", "exact.velocity is missing"),
    ];
    for (setting, cause) in mistakes {
        let error = channel(&[setting]).unwrap_err();
        assert!(
            error.to_string().contains(cause) && error.remedy().is_some(),
            "{setting}: {error}"
        );
    }
}

#[test]
fn oversized_and_binary_files_are_refused() {
    let cause = |text: &str| Case::from_text("big", text).unwrap_err().to_string();
    assert!(cause("PK\x03\x04\0\0").contains("not text"));
    assert!(cause(&format!("a = {}", "[".repeat(100_000))).contains("not valid TOML"));
}

#[test]
fn a_damaged_case_never_panics_and_its_error_can_be_drawn() {
    let text = read_text(&sample("case.toml")).unwrap();
    let words: Vec<&str> = text.split_inclusive([' ', '\n', '"', '[', ',']).collect();
    let hostile = ["0 ", "-1,", "1e308,", "1e-320\n", "nan\n", "é", "\"\"", "[]", "{}", "'x'\n"];
    let mut rng = fastrand::Rng::with_seed(1);
    let mut refused = 0;
    for _ in 0..1000 {
        let mut damaged = words.clone();
        let pool = if rng.bool() { &hostile[..] } else { &words };
        damaged[rng.usize(..words.len())] = pool[rng.usize(..pool.len())];
        let origin = Origin { folder: sample(""), ..Origin::text("damaged", &damaged.concat()) };
        if let Err(error) = Case::read(origin, &[]) {
            miette::GraphicalReportHandler::new()
                .render_report(&mut String::new(), &error)
                .unwrap();
            assert!(error.line().is_some() && error.remedy().is_some(), "{error}");
            refused += 1;
        }
    }
    assert!(refused > 500, "{refused}");
}
