//! The names that a file declares, and the checked values of formulas that use them.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::error::{Checked, Fault, Key};
use super::value::{Formula, Pair, Tuple};
use crate::expression::{self, Control, Graph, Id, Names, Program, Series, Variable};
use crate::message::{brief, shortened, show_point};
use crate::problem::{ScalarData, VectorData};

/// The most parameters and definitions in one file.
const MAX_NAMES: usize = 1000;

pub(crate) type Declarations = BTreeMap<String, Formula>;
pub(crate) type Controls = BTreeMap<String, Arc<Control>>;

/// The names of one file, and what builds up while its tables are evaluated.
pub(crate) struct Scope {
    pub graph: Graph,
    pub dimension: usize,
    pub parameters: BTreeMap<String, f64>,
    /// The parameters that a program may change during a run.
    pub controls: Controls,
    /// Doubts that do not stop a run.
    pub warnings: Vec<String>,
    /// The number of nodes in the grids built so far, from which their memory is estimated.
    pub nodes: f64,
    names: Names,
}

/// A declared name that cannot be evaluated until the names that its formula `uses` have been.
struct Pending<'a> {
    table: &'static str,
    name: &'a str,
    formula: &'a Formula,
    uses: Vec<&'a str>,
}

impl Scope {
    pub fn new() -> Self {
        Self::in_dimension(2)
    }

    /// Formulas may use z only in three dimensions, so that a case in the plane may define it.
    pub fn in_dimension(dimension: usize) -> Self {
        let mut graph = Graph::default();
        let names = if dimension == 2 {
            Names::standard::<2>(&mut graph)
        } else {
            Names::standard::<3>(&mut graph)
        };
        let (parameters, controls) = (BTreeMap::new(), Controls::new());
        Self { graph, names, dimension, parameters, controls, warnings: Vec::new(), nodes: 0.0 }
    }

    pub fn add_series(&mut self, name: &str, series: Series, key: &Key) -> Checked<()> {
        self.check_name(name, key)?;
        if expression::function_names().any(|function| function == name) {
            return Err(key.fault("has the name of a function", "rename it"));
        }
        self.names.series.insert(name.into(), self.graph.add_series(series));
        Ok(())
    }

    /// Takes in `[parameters]` and `[define]`, which may use one another in any order.
    pub fn declare(&mut self, parameters: &Declarations, define: &Declarations) -> Checked<()> {
        self.declare_with_controls(parameters, define, &[])
    }

    /// As [`Scope::declare`]. The parameters that `controls` names start at their values, and then
    /// depend on time.
    pub fn declare_with_controls(
        &mut self,
        parameters: &Declarations,
        define: &Declarations,
        controls: &[String],
    ) -> Checked<()> {
        if let Some(k) = controls.iter().position(|name| !parameters.contains_key(name)) {
            let predicate = format!("is `{}`, which is not a parameter", shortened(&controls[k]));
            let remedy = "give it a first value under [parameters]";
            return Err(Key::new("controls").at(k).fault(predicate, remedy));
        }
        let mut pending = BTreeMap::new();
        for (table, declarations) in [("parameters", parameters), ("define", define)] {
            for (name, formula) in declarations {
                let key = Key::new(table).at(name);
                self.check_name(name, &key)?;
                let uses = expression::names_in(formula.text());
                if pending.insert(name.as_str(), Pending { table, name, formula, uses }).is_some() {
                    return Err(key.fault("is also a parameter", "rename one of the two"));
                }
                if pending.len() > MAX_NAMES {
                    return Err(key.fault(format!("exceeds the limit of {MAX_NAMES} names"), ""));
                }
            }
        }
        while let Some(Pending { table, name, formula, .. }) = take_ready(&mut pending)? {
            let key = Key::new(table).at(name);
            let mut id = self.parse(formula, &key)?;
            if table == "parameters" {
                let value = self.number(formula, &key)?;
                self.parameters.insert(name.into(), value);
                if controls.iter().any(|control| control == name) {
                    let control = Arc::new(Control::new(value));
                    id = self.graph.function_of_time(control.clone());
                    self.controls.insert(name.into(), control);
                }
            }
            self.names.values.insert(name.into(), id);
        }
        Ok(())
    }

    fn check_name(&self, name: &str, key: &Key) -> Checked<()> {
        if expression::names_in(name) != [name] {
            let remedy = "use letters, digits and _, and start with a letter";
            return Err(key.fault("cannot be written in a formula", remedy));
        }
        if self.names.is_reserved(name) {
            return Err(key.fault("takes a name that formulas already have", "rename it"));
        }
        Ok(())
    }

    pub fn parse(&mut self, formula: &Formula, key: &Key) -> Checked<Id> {
        parse(formula, key, &self.names, &mut self.graph)
    }

    /// A finite constant.
    pub fn number(&mut self, formula: &Formula, key: &Key) -> Checked<f64> {
        self.such_that(formula, key, "a finite number", f64::is_finite)
    }

    pub fn positive(&mut self, formula: &Formula, key: &Key) -> Checked<f64> {
        self.such_that(formula, key, "positive", |value| value > 0.0)
    }

    pub fn not_negative(&mut self, formula: &Formula, key: &Key) -> Checked<f64> {
        self.such_that(formula, key, "zero or more", |value| value >= 0.0)
    }

    pub fn optional_positive(
        &mut self,
        value: &Option<Formula>,
        key: &Key,
    ) -> Checked<Option<f64>> {
        value.as_ref().map(|formula| self.positive(formula, key)).transpose()
    }

    /// An interval of time that is at least `end / most`, so that a run has at most `most` of them.
    pub fn fraction_of_run(
        &mut self,
        span: &Option<Formula>,
        key: &Key,
        end: f64,
        most: f64,
    ) -> Checked<Option<f64>> {
        let rule = format!("positive, and at least time.end/{}", brief(most));
        let check = |formula| self.such_that(formula, key, &rule, |span| span * most >= end);
        span.as_ref().map(check).transpose()
    }

    pub fn number_or(&mut self, value: &Option<Formula>, key: &Key, default: f64) -> Checked<f64> {
        value.as_ref().map_or(Ok(default), |formula| self.number(formula, key))
    }

    pub fn whole(&mut self, formula: &Formula, key: &Key, [low, high]: [u32; 2]) -> Checked<u32> {
        let rule = format!("a whole number from {low} to {high}");
        let holds = |n: f64| n.fract() == 0.0 && n >= low.into() && n <= high.into();
        self.such_that(formula, key, &rule, holds).map(|n| n as u32)
    }

    /// A finite constant for which `holds`; `rule` says that in words.
    pub fn such_that(
        &mut self,
        formula: &Formula,
        key: &Key,
        rule: &str,
        holds: impl Fn(f64) -> bool,
    ) -> Checked<f64> {
        let id = self.parse(formula, key)?;
        let value = self.graph.value(id).ok_or_else(|| {
            let remedy = "only initial, boundary and force data, and [define], may use x, y and t";
            let remedy =
                format!("{remedy}{}", if self.controls.is_empty() { "" } else { ", or a control" });
            key.fault("must be a constant", remedy)
        })?;
        if value.is_finite() && holds(value) {
            return Ok(value);
        }
        let rule = if value.is_finite() { rule } else { "a finite number" };
        Err(key.fault(format!("is {}, but must be {rule}", brief(value)), self.change([formula])))
    }

    /// A remedy that names the parameters behind some formulas.
    pub fn change<'a>(&self, formulas: impl IntoIterator<Item = &'a Formula>) -> String {
        let names = formulas.into_iter().flat_map(|formula| expression::names_in(formula.text()));
        let used: BTreeMap<_, _> =
            names.filter_map(|name| self.parameters.get_key_value(name)).collect();
        let listed =
            used.iter().map(|(name, value)| format!(", or {name} (now {})", brief(**value)));
        format!("change this value{}", listed.collect::<String>())
    }

    pub fn numbers<const N: usize>(&mut self, list: &[Formula; N], key: &Key) -> Checked<[f64; N]> {
        each(list, key, |formula, key| self.number(formula, key))
    }

    pub fn point<const D: usize>(&mut self, list: &Tuple, key: &Key) -> Checked<[f64; D]> {
        self.numbers(&list.sized(key)?, key)
    }

    /// `[low, high]` with low < high.
    pub fn interval(&mut self, pair: &Pair, key: &Key) -> Checked<[f64; 2]> {
        let [low, high] = self.numbers(pair, key)?;
        if low < high && (high - low).is_finite() {
            return Ok([low, high]);
        }
        let predicate = format!("runs from {} to {}", brief(low), brief(high));
        Err(key.fault(predicate, "give the lower end first, and a finite length"))
    }

    /// Formulas in x, y and t that are finite at these points when t = 0.
    pub fn field<const N: usize, const D: usize>(
        &mut self,
        list: &[Formula; N],
        key: &Key,
        points: &[[f64; D]],
    ) -> Checked<[Id; N]> {
        each(list, key, |formula, key| self.component(formula, key, points))
    }

    pub fn component<const D: usize>(
        &mut self,
        formula: &Formula,
        key: &Key,
        points: &[[f64; D]],
    ) -> Checked<Id> {
        let id = self.parse(formula, key)?;
        let program = Program::new(&self.graph, [id]);
        let mut values = points.iter().map(|&x| (x, program.evaluate(x, 0.0)[0]));
        let Some((x, value)) = values.find(|(_, value)| !value.is_finite()) else { return Ok(id) };
        let remedy = "make it finite there; if(condition, a, b) can step round a singular point";
        Err(key.fault(format!("is {value} at {} when t = 0", show_point(x)), remedy))
    }

    /// The given data, or else the `fallback`. Zero is `None`, which costs the solver nothing.
    pub fn vector<const D: usize>(
        &mut self,
        given: &Option<Tuple>,
        key: &Key,
        points: &[[f64; D]],
        fallback: Option<&VectorData<D>>,
    ) -> Checked<Option<VectorData<D>>> {
        let Some(pair) = given else { return Ok(fallback.cloned()) };
        let ids = self.field(&pair.sized::<D>(key)?, key, points)?;
        let zero = ids.iter().all(|&id| self.graph.value(id) == Some(0.0));
        Ok((!zero).then(|| Program::new(&self.graph, ids).shared()))
    }

    /// The given data, or else the `fallback`.
    pub fn scalar<const D: usize>(
        &mut self,
        given: &Option<Formula>,
        key: &Key,
        points: &[[f64; D]],
        fallback: Option<&ScalarData<D>>,
    ) -> Checked<Option<ScalarData<D>>> {
        let Some(formula) = given else { return Ok(fallback.cloned()) };
        let id = self.component(formula, key, points)?;
        Ok(Some(Program::new(&self.graph, [id]).shared_scalar()))
    }

    /// A curve whose formulas may use constants and `s`, which is the program's first coordinate.
    pub fn curve(&mut self, pair: &Pair, key: &Key) -> Checked<Program<2>> {
        self.formulas_in_s(pair, key).map(|ids| Program::new(&self.graph, ids))
    }

    pub fn formulas_in_s<const N: usize>(
        &mut self,
        list: &[Formula; N],
        key: &Key,
    ) -> Checked<[Id; N]> {
        let mut names = self.names.clone();
        names.values.retain(|_, id| self.graph.value(*id).is_some());
        names.values.insert("s".into(), self.graph.variable(Variable::X));
        each(list, key, |formula, key| parse(formula, key, &names, &mut self.graph))
    }
}

fn parse(formula: &Formula, key: &Key, names: &Names, graph: &mut Graph) -> Checked<Id> {
    let id = match formula {
        Formula::Number(number) => graph.constant(*number),
        Formula::Text(text) => expression::parse(text, names, graph).map_err(|error| Fault {
            key: key.clone(),
            within: Some(error.span),
            message: format!("in {key}, {}", error.message),
            remedy: error.remedy,
            sketch: None,
        })?,
    };
    check_size(graph, key).map(|()| id)
}

pub(crate) fn check_size(graph: &Graph, key: &Key) -> Checked<()> {
    if !graph.overflowed() {
        return Ok(());
    }
    let predicate = format!("brings the formulas to over {} operations", expression::MAX_NODES);
    Err(key.fault(predicate, "simplify them, or give measured data as a series"))
}

/// Converts the entries of a list, each under its own key.
pub(crate) fn each<A, B, const N: usize>(
    list: &[A; N],
    key: &Key,
    mut convert: impl FnMut(&A, &Key) -> Checked<B>,
) -> Checked<[B; N]> {
    let converted = list.iter().enumerate().map(|(index, item)| convert(item, &key.at(index)));
    let converted: Vec<B> = converted.collect::<Checked<_>>()?;
    Ok(converted.try_into().unwrap_or_else(|_| unreachable!("one result for each entry")))
}

/// Removes and returns a name that uses no pending name, or refuses a circular definition.
fn take_ready<'a>(pending: &mut BTreeMap<&'a str, Pending<'a>>) -> Checked<Option<Pending<'a>>> {
    let mut trail: Vec<&str> = pending.keys().take(1).copied().collect();
    while let Some(&name) = trail.last() {
        let Some(&next) = pending[name].uses.iter().find(|used| pending.contains_key(*used)) else {
            return Ok(pending.remove(name));
        };
        if let Some(start) = trail.iter().position(|&seen| seen == next) {
            let predicate = format!("depends on itself: {} -> {next}", trail[start..].join(" -> "));
            return Err(Key::new(pending[next].table)
                .at(next)
                .fault(predicate, "break the circle"));
        }
        trail.push(next);
    }
    Ok(None)
}
