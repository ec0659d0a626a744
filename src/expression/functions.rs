//! The functions that a formula may call.

use super::graph::{Graph, Id, Node};
use super::operations::{Binary, Unary};

/// Builds a call from its arguments, or gives `None` if they do not fit the usage.
type Builder = fn(&mut Graph, &[Id]) -> Option<Id>;

const ELEMENTARY: [(&str, Unary); 18] = [
    ("abs", Unary::Abs),
    ("sign", Unary::Sign),
    ("floor", Unary::Floor),
    ("ceil", Unary::Ceil),
    ("round", Unary::Round),
    ("sqrt", Unary::Sqrt),
    ("exp", Unary::Exp),
    ("log", Unary::Log),
    ("ln", Unary::Log),
    ("sin", Unary::Sin),
    ("cos", Unary::Cos),
    ("tan", Unary::Tan),
    ("asin", Unary::Asin),
    ("acos", Unary::Acos),
    ("atan", Unary::Atan),
    ("sinh", Unary::Sinh),
    ("cosh", Unary::Cosh),
    ("tanh", Unary::Tanh),
];

const DIFF_USAGE: &str = "formula, x or y or t";

/// The name of each function, its arguments as a message shows them, and its builder.
const COMPOSITE: [(&str, &str, Builder); 9] = [
    ("if", "condition, then, otherwise", conditional),
    ("ramp", "t, start, end", ramp),
    ("min", "a, b, ...", |graph, arguments| extreme(graph, arguments, false)),
    ("max", "a, b, ...", |graph, arguments| extreme(graph, arguments, true)),
    ("mod", "a, period", modulo),
    ("hypot", "a, b", hypot),
    ("atan2", "y, x", atan2),
    ("log10", "a", log10),
    ("diff", DIFF_USAGE, differentiate),
];

pub(crate) fn function_names() -> impl Iterator<Item = &'static str> {
    ELEMENTARY.iter().map(|entry| entry.0).chain(COMPOSITE.iter().map(|entry| entry.0))
}

#[derive(Clone, Copy)]
pub(super) enum Function {
    Elementary(Unary),
    Composite(&'static str, Builder),
    Series(u32),
}

impl Function {
    pub fn named(name: &str) -> Option<Self> {
        let elementary = ELEMENTARY.iter().find(|entry| entry.0 == name);
        let composite = COMPOSITE.iter().find(|entry| entry.0 == name);
        elementary
            .map(|&(_, op)| Self::Elementary(op))
            .or(composite.map(|&(_, usage, builder)| Self::Composite(usage, builder)))
    }

    /// The arguments as a message shows them.
    pub fn usage(self, dimensions: usize) -> &'static str {
        match self {
            Self::Elementary(_) => "a",
            Self::Composite(DIFF_USAGE, _) if dimensions == 3 => "formula, x or y or z or t",
            Self::Composite(usage, _) => usage,
            Self::Series(_) => "t",
        }
    }

    pub fn call(self, graph: &mut Graph, arguments: &[Id]) -> Option<Id> {
        match (self, arguments) {
            (Self::Elementary(op), &[a]) => Some(graph.unary(op, a)),
            (Self::Series(index), &[a]) => Some(graph.insert(Node::Sample(index, a))),
            (Self::Composite(_, builder), _) => builder(graph, arguments),
            _ => None,
        }
    }
}

fn conditional(graph: &mut Graph, arguments: &[Id]) -> Option<Id> {
    let &[condition, yes, no] = arguments else { return None };
    Some(graph.select(condition, yes, no))
}

/// s³(10 − 15s + 6s²) with s = (t − start)/(end − start) held in [0, 1]: a rise from 0 to 1 with
/// two continuous derivatives.
fn ramp(graph: &mut Graph, arguments: &[Id]) -> Option<Id> {
    let &[t, start, end] = arguments else { return None };
    let [zero, one] = [0.0, 1.0].map(|bound| graph.constant(bound));
    let (elapsed, duration) = (graph.subtract(t, start), graph.subtract(end, start));
    let s = graph.binary(Binary::Divide, elapsed, duration);
    let s = extreme(graph, &[s, zero], true)?;
    let s = extreme(graph, &[s, one], false)?;
    Some([6.0, -15.0, 10.0, 0.0, 0.0, 0.0].into_iter().fold(zero, |sum, coefficient| {
        let (raised, coefficient) = (graph.product(sum, s), graph.constant(coefficient));
        graph.add(raised, coefficient)
    }))
}

fn extreme(graph: &mut Graph, arguments: &[Id], largest: bool) -> Option<Id> {
    let [first, rest @ ..] = arguments else { return None };
    let best = rest.iter().fold(*first, |a, &b| {
        let ascending = graph.binary(Binary::Less, a, b);
        if largest { graph.select(ascending, b, a) } else { graph.select(ascending, a, b) }
    });
    (!rest.is_empty()).then_some(best)
}

/// a − period ⌊a/period⌋.
fn modulo(graph: &mut Graph, arguments: &[Id]) -> Option<Id> {
    let &[a, period] = arguments else { return None };
    let ratio = graph.binary(Binary::Divide, a, period);
    let turns = graph.unary(Unary::Floor, ratio);
    let whole = graph.binary(Binary::Multiply, turns, period);
    Some(graph.subtract(a, whole))
}

fn hypot(graph: &mut Graph, arguments: &[Id]) -> Option<Id> {
    let &[a, b] = arguments else { return None };
    let squares = graph.sum_of_squares(a, b);
    Some(graph.unary(Unary::Sqrt, squares))
}

fn atan2(graph: &mut Graph, arguments: &[Id]) -> Option<Id> {
    let &[y, x] = arguments else { return None };
    Some(graph.binary(Binary::Atan2, y, x))
}

fn log10(graph: &mut Graph, arguments: &[Id]) -> Option<Id> {
    let &[a] = arguments else { return None };
    let natural = graph.unary(Unary::Log, a);
    Some(graph.scale(std::f64::consts::LOG10_E, natural))
}

fn differentiate(graph: &mut Graph, arguments: &[Id]) -> Option<Id> {
    let &[formula, by] = arguments else { return None };
    let Node::Variable(variable) = graph.nodes[by.index()] else { return None };
    Some(graph.derivative(formula, variable))
}
