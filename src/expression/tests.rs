use fastrand::Rng;

use super::*;

const POINT: [f64; 3] = [0.3, 0.7, 1.1];

fn compile(text: &str) -> Result<Program<1>, SyntaxError> {
    let mut graph = Graph::default();
    let mut names = Names::standard::<2>(&mut graph);
    for (name, repeat) in [("held", false), ("cycle", true)] {
        let series = Series { times: vec![0.0, 1.0, 3.0], values: vec![2.0, 4.0, 3.0], repeat };
        names.series.insert(name.into(), graph.add_series(series));
    }
    let id = parse(text, &names, &mut graph)?;
    Ok(Program::new(&graph, [id]))
}

fn value_at(text: &str, [x, y, t]: [f64; 3]) -> f64 {
    compile(text).unwrap_or_else(|error| panic!("{text}: {error:?}")).evaluate([x, y], t)[0]
}

fn assert_close(text: &str, found: f64, expected: f64, tolerance: f64) {
    let close = (found - expected).abs() <= tolerance * (1.0 + expected.abs());
    assert!(close, "{text} gave {found}, not {expected}");
}

#[test]
fn formulas_mean_what_they_mean_on_paper() {
    let examples = [
        ("-x^2", -0.09),
        ("2^3^2", 512.0),
        ("2**-1", 0.5),
        ("-2^-2*4", -1.0),
        ("1e-3*x", 3e-4),
        (".5E+1 - 1. - 1", 3.0),
        ("8/4/2", 1.0),
        ("1 + 2*3 < 8 && x > y || t >= 1.1", 1.0),
        ("x == 0.3 && y != 0.7", 0.0),
        ("if(x > 1, sqrt(-x), 5)", 5.0),
        ("x > 1 && sqrt(-x) > 1", 0.0),
        ("min(3, y, 2) + max(x, -1)", 1.0),
        ("mod(-1, 3) + hypot(3, 4) + log10(1000)", 10.0),
        ("atan2(1, -1)/pi", 0.75),
        ("sign(0) + round(2.5) + floor(-x) + ceil(x)", 3.0),
        ("ramp(x, 1, 2) + 2*ramp(t, 0, 1) + ramp(x, 0, 0.6)", 2.5),
        ("diff(ramp(t, 1.1, 2), t) + diff(diff(ramp(t, 0, 1.1), t), t)", 0.0),
        ("diff(diff(x^3*y, x), x)", 6.0 * 0.3 * 0.7),
        ("held(x) + held(-t) + held(9*t)", 2.6 + 2.0 + 3.0),
        ("cycle(t + 6) + cycle(-1)", 3.95 + 3.5),
        ("diff(held(2*t), t) + diff(held(9*t), t)", -1.0),
    ];
    for (text, expected) in examples {
        assert_close(text, value_at(text, POINT), expected, 1e-13);
    }
}

#[test]
fn formulas_in_three_dimensions_use_z_and_differentiate_by_it() {
    let mut graph = Graph::default();
    let names = Names::standard::<3>(&mut graph);
    let texts = ["x", "y", "z", "t", "x*y*z^2 + t", "diff(x*y*z^2 + t, z)"];
    let ids = texts.map(|text| parse(text, &names, &mut graph).unwrap());
    let (x, t) = ([2.0, 3.0, 5.0], 7.0);
    assert_eq!(Program::new(&graph, ids).shared()(x, t), [2.0, 3.0, 5.0, 7.0, 157.0, 60.0]);
    assert_eq!(Program::new(&graph, [ids[2]]).shared_scalar()(x, t), 5.0);
    let tensor = Program::shared_tensor(&graph, &ids)(x, t);
    assert_eq!(tensor, [[2.0, 3.0, 5.0], [3.0, 7.0, 157.0], [5.0, 157.0, 60.0]]);
    let gradient = Variable::coordinates::<3>().map(|by| graph.derivative(ids[4], by));
    assert_eq!(Program::new(&graph, gradient).evaluate(x, t), [75.0, 50.0, 60.0]);
    assert!(names.is_reserved("z"));
    assert!(parse("diff(z, 2)", &names, &mut graph).unwrap_err().remedy.contains("y or z or t"));
}

#[test]
fn z_is_an_ordinary_name_in_two_dimensions() {
    let mut graph = Graph::default();
    let mut names = Names::standard::<2>(&mut graph);
    assert!(!names.is_reserved("z"));
    assert_eq!(parse("z", &names, &mut graph).unwrap_err().message, "unknown name `z`");
    names.values.insert("z".into(), graph.constant(4.0));
    let id = parse("2*z", &names, &mut graph).unwrap();
    assert_eq!(graph.value(id), Some(8.0));
}

#[test]
fn simplification_does_not_hide_nan() {
    for text in ["0*sqrt(-x)", "if(sqrt(-x) < 1, 1, 2)", "max(sqrt(-x), 1)", "held(sqrt(-x))"] {
        assert!(value_at(text, POINT).is_nan(), "{text}");
    }
}

#[test]
fn mistakes_are_pointed_at_with_a_remedy() {
    let mistakes = [
        ("2*sine(x)", "sine", "`sin`"),
        ("2*Pi", "Pi", "`pi`"),
        ("2x", "x", "product"),
        ("0,5", ",", "point"),
        ("1.2.3", "1.2.3", "0.5"),
        ("(1 + x", "", "close"),
        ("1 + * 2", "*", "number"),
        ("0 < x <= 1", "<=", "&&"),
        ("1 + ramp(t, 1)", "ramp(t, 1)", "start, end"),
        ("diff(x, 2)", "diff(x, 2)", "x or y or t"),
        ("held + 1", "held", "held(t)"),
        ("1 − x", "−", "minus"),
    ];
    for (text, culprit, remedy) in mistakes {
        let error = compile(text).err().expect(text);
        assert_eq!(&text[error.span], culprit, "{text}");
        assert!(error.remedy.contains(remedy), "{text}: {}", error.remedy);
    }
}

#[test]
fn size_and_depth_are_limited() {
    let nested = |depth| format!("{}x{}", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(value_at(&nested(MAX_DEPTH), POINT), 0.3);
    assert_close("a long sum", value_at(&["x"; 4000].join("+"), POINT), 1200.0, 1e-12);
    let explosive = format!("{}exp(sin(x*y)/x){}", "diff(".repeat(60), ",x)".repeat(60));
    let refusals = [
        (nested(MAX_DEPTH + 1), "nested"),
        ("-".repeat(5000) + "x", "nested"),
        (["x"; 4000].join("^"), "nested"),
        (["x"; 6000].join("+"), "bytes"),
        (explosive, "operations"),
    ];
    for (text, cause) in refusals {
        assert!(compile(&text).err().expect(cause).message.contains(cause));
    }
}

/// A random formula with no more brackets than it needs, its value at [`POINT`], and how tightly
/// its outermost operator binds.
fn random_formula(rng: &mut Rng, depth: u32) -> (String, f64, u8) {
    let mut operand = |binding: u8| {
        let (text, value, own) = random_formula(rng, depth.saturating_sub(1));
        (if own < binding { format!("({text})") } else { text }, value)
    };
    if depth == 0 {
        let (k, number) = (rng.usize(..5), f64::from(rng.u8(..8)) / 2.0);
        let variable = ["x", "y", "t"].get(k).map(|name| (name.to_string(), POINT[k], 5));
        return variable.unwrap_or((number.to_string(), number, 5));
    }
    let [(a, u), (b, v), (c, w), (d, z)] = [1, 2, 3, 5].map(&mut operand);
    match rng.u8(..7) {
        0 => (format!("{a} + {b}"), u + v, 1),
        1 => (format!("{a}-{b}"), u - v, 1),
        2 => (format!("{b}*{c}"), v * w, 2),
        3 => (format!("{b} / {c}"), v / w, 2),
        4 => (format!("-{c}"), -w, 3),
        5 => (format!("{d}^{c}"), z.powf(w), 4),
        _ => (format!("atan({a})"), u.atan(), 5),
    }
}

#[test]
fn random_formulas_evaluate_to_what_their_trees_do() {
    let mut rng = Rng::with_seed(1);
    let formulas = (0..2000).map(|k| random_formula(&mut rng, 1 + k % 3));
    let finite: Vec<_> = formulas.filter(|formula| formula.1.is_finite()).collect();
    assert!(finite.len() > 1500);
    for (text, expected, _) in finite {
        assert_close(&text, value_at(&text, POINT), expected, 1e-9);
    }
}

#[test]
fn derivatives_agree_with_differences() {
    let mut rng = Rng::with_seed(2);
    let calls = function_names().filter(|name| *name != "diff").map(|name| match name {
        "if" | "ramp" => format!("{name}(x*y, x/9, 1 + x)"),
        "min" | "max" | "mod" | "hypot" | "atan2" => format!("{name}(3*x + 1, y - x/4)"),
        _ => format!("{name}(x*y)"),
    });
    for text in calls.chain(["x^y^x".into(), "-x/(t - x)^2.5".into(), "(-x)^5".into()]) {
        for _ in 0..20 {
            let [x, y, h] = [0.2 + 0.4 * rng.f64(), 0.3 + 0.5 * rng.f64(), 1e-6];
            let rise = value_at(&text, [x + h, y, 1.0]) - value_at(&text, [x - h, y, 1.0]);
            let derivative = value_at(&format!("diff({text}, x)"), [x, y, 1.0]);
            assert_close(&text, derivative, rise / (2.0 * h), 1e-7);
        }
    }
}

#[test]
fn random_text_is_read_or_refused_within_its_bounds() {
    let pieces: Vec<&str> =
        "x 1 . e - + ^ * ( ) , < = if( min( diff( é ² & 1e9".split(' ').collect();
    let mut rng = Rng::with_seed(3);
    for _ in 0..20_000 {
        let text: String = (0..rng.usize(..9)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
        if let Err(error) = compile(&text) {
            assert!(text.get(error.span).is_some() && !error.remedy.is_empty(), "{text}");
        }
    }
}
