//! Precedence climbing. From loose to tight: `||`, `&&`, comparisons, `+ -`, `* /`, signs, `^`.
//! Only `^` groups from the right, so `-x^2` is −(x²) and `2^3^2` is 512.

use std::collections::BTreeMap;
use std::ops::Range;

use super::functions::{Function, function_names};
use super::graph::{Graph, Id, Variable};
use super::lexer::{Token, tokens};
use super::operations::{Binary, Unary};
use super::{MAX_DEPTH, MAX_NODES, SyntaxError};
use crate::diagnosis::suggest;

/// The precedences of comparisons and of `^`, on the scale of [`infix`].
const COMPARISON: u8 = 3;
const POWER: u8 = 6;

/// What the names in a formula stand for.
#[derive(Clone)]
pub(crate) struct Names {
    pub values: BTreeMap<String, Id>,
    /// Indices from [`Graph::add_series`].
    pub series: BTreeMap<String, u32>,
    /// The number of coordinates that formulas may use.
    dimensions: usize,
}

impl Names {
    /// The coordinates of `D` dimensions, `t` and `pi`. With `D` = 2, `z` is free for other uses.
    pub fn standard<const D: usize>(graph: &mut Graph) -> Self {
        let variables = Variable::coordinates::<D>().into_iter().chain([Variable::T]);
        let mut ids: Vec<_> = variables.map(|variable| graph.variable(variable)).collect();
        ids.push(graph.constant(std::f64::consts::PI));
        let values = standard_names(D).map(String::from).zip(ids).collect();
        Self { values, series: BTreeMap::new(), dimensions: D }
    }

    /// Whether this is one of the standard names, which a user may not define again.
    pub fn is_reserved(&self, name: &str) -> bool {
        standard_names(self.dimensions).any(|reserved| reserved == name)
    }
}

fn standard_names(dimensions: usize) -> impl Iterator<Item = &'static str> {
    ["x", "y", "z"].into_iter().take(dimensions).chain(["t", "pi"])
}

/// Adds a formula to the graph.
pub(crate) fn parse(text: &str, names: &Names, graph: &mut Graph) -> Result<Id, SyntaxError> {
    let mut parser = Parser { tokens: tokens(text)?, next: 0, depth: 0, names, graph };
    let id = parser.expression(0)?;
    parser.expect(Token::End)?;
    if graph.overflowed() {
        let message = format!("the formulas need more than {MAX_NODES} operations in all");
        let remedy = "simplify them, or give measured data as a series";
        return Err(SyntaxError::new(0..text.len(), message, remedy));
    }
    Ok(id)
}

/// The names that a formula mentions, if it can be read at all.
pub(crate) fn names_in(text: &str) -> Vec<&str> {
    let name = |(token, _)| if let Token::Name(name) = token { Some(name) } else { None };
    tokens(text).unwrap_or_default().into_iter().filter_map(name).collect()
}

/// The operation of an infix symbol and how tightly it binds.
fn infix(token: Token) -> Option<(Binary, u8)> {
    let Token::Symbol(symbol) = token else { return None };
    Some(match symbol {
        "||" => (Binary::Or, 1),
        "&&" => (Binary::And, 2),
        "<" | ">" => (Binary::Less, COMPARISON),
        "<=" | ">=" => (Binary::LessOrEqual, COMPARISON),
        "==" => (Binary::Equal, COMPARISON),
        "!=" => (Binary::NotEqual, COMPARISON),
        "+" => (Binary::Add, 4),
        "-" => (Binary::Subtract, 4),
        "*" => (Binary::Multiply, 5),
        "/" => (Binary::Divide, 5),
        "^" | "**" => (Binary::Power, POWER),
        _ => return None,
    })
}

struct Parser<'a> {
    tokens: Vec<(Token<'a>, Range<usize>)>,
    next: usize,
    depth: usize,
    names: &'a Names,
    graph: &'a mut Graph,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Token<'a> {
        self.tokens[self.next].0
    }

    fn span(&self) -> Range<usize> {
        self.tokens[self.next].1.clone()
    }

    fn accept(&mut self, token: Token) -> bool {
        let found = self.peek() == token;
        self.next += usize::from(found && token != Token::End);
        found
    }

    fn expect(&mut self, token: Token) -> Result<(), SyntaxError> {
        if self.accept(token) {
            return Ok(());
        }
        let (message, remedy) = match self.peek() {
            Token::End => ("a bracket is left open", "close it with )"),
            Token::Symbol(")") => ("this bracket closes nothing", "remove it"),
            Token::Symbol(",") => {
                ("a comma outside a function call", "write decimals with a point, as in 0.5")
            }
            _ => {
                ("an operator is missing here", "write a product with *, and numbers without units")
            }
        };
        Err(SyntaxError::new(self.span(), message, remedy))
    }

    /// Reads as far as operators bind at least as tightly as `loosest`.
    fn expression(&mut self, loosest: u8) -> Result<Id, SyntaxError> {
        let mut left = self.operand()?;
        let mut compared = false;
        while let Some((op, binding)) = infix(self.peek()).filter(|infix| infix.1 >= loosest) {
            if binding == COMPARISON && compared {
                let remedy = "write a < x && x < b";
                return Err(SyntaxError::new(self.span(), "comparisons do not chain", remedy));
            }
            compared = binding == COMPARISON;
            let reversed = matches!(self.peek(), Token::Symbol(">" | ">="));
            self.next += 1;
            let right =
                if binding == POWER { self.nested(POWER)? } else { self.expression(binding + 1)? };
            let (a, b) = if reversed { (right, left) } else { (left, right) };
            left = self.graph.binary(op, a, b);
        }
        Ok(left)
    }

    fn nested(&mut self, loosest: u8) -> Result<Id, SyntaxError> {
        if self.depth == MAX_DEPTH {
            let message = format!("the formula is nested more than {MAX_DEPTH} deep");
            return Err(SyntaxError::new(self.span(), message, "name its parts under [define]"));
        }
        self.depth += 1;
        let id = self.expression(loosest);
        self.depth -= 1;
        id
    }

    fn operand(&mut self) -> Result<Id, SyntaxError> {
        let (token, span) = self.tokens[self.next].clone();
        self.accept(token);
        match token {
            Token::Number(value) => Ok(self.graph.constant(value)),
            Token::Name(name) if self.accept(Token::Symbol("(")) => self.call(name, span),
            Token::Name(name) => self.value(name, span),
            Token::Symbol("+") => self.nested(POWER),
            Token::Symbol("-") => self.nested(POWER).map(|a| self.graph.unary(Unary::Negate, a)),
            Token::Symbol("(") => {
                let inner = self.nested(0)?;
                self.expect(Token::Symbol(")")).map(|()| inner)
            }
            _ => Err(SyntaxError::new(
                span,
                "a value is missing here",
                "put a number, a name or a bracket",
            )),
        }
    }

    fn function(&self, name: &str) -> Option<Function> {
        Function::named(name).or(self.names.series.get(name).map(|&index| Function::Series(index)))
    }

    fn value(&self, name: &str, span: Range<usize>) -> Result<Id, SyntaxError> {
        if let Some(&id) = self.names.values.get(name) {
            return Ok(id);
        }
        Err(match self.function(name) {
            Some(function) => self.misused(name, function, span),
            None => {
                let remedy = suggest(name, self.names.values.keys().map(String::as_str));
                SyntaxError::new(span, format!("unknown name `{name}`"), remedy)
            }
        })
    }

    fn call(&mut self, name: &str, span: Range<usize>) -> Result<Id, SyntaxError> {
        let function = self.function(name).ok_or_else(|| self.unknown_function(name, &span))?;
        let mut arguments = vec![self.nested(0)?];
        while self.accept(Token::Symbol(",")) {
            arguments.push(self.nested(0)?);
        }
        let span = span.start..self.span().end;
        self.expect(Token::Symbol(")"))?;
        function.call(self.graph, &arguments).ok_or_else(|| self.misused(name, function, span))
    }

    fn unknown_function(&self, name: &str, span: &Range<usize>) -> SyntaxError {
        let remedy = if self.names.values.contains_key(name) {
            format!("`{name}` is a value: write it without arguments, or {name}*(...)")
        } else {
            let mut known: Vec<&str> = function_names().collect();
            known.extend(self.names.series.keys().map(String::as_str));
            suggest(name, known)
        };
        SyntaxError::new(span.clone(), format!("unknown function `{name}`"), remedy)
    }

    fn misused(&self, name: &str, function: Function, span: Range<usize>) -> SyntaxError {
        let remedy = format!("write {name}({})", function.usage(self.names.dimensions));
        SyntaxError::new(span, format!("the function `{name}` lacks the right arguments"), remedy)
    }
}
