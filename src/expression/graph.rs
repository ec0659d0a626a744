//! A store of expressions in which equal subexpressions are one node.

use std::collections::HashMap;
use std::sync::Arc;

use super::operations::{Binary, Unary, select};
use super::{MAX_NODES, TimeFunction};

/// A node of a [`Graph`]. Operands have smaller ids than the nodes that use them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Id(pub(super) u32);

impl Id {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Variable {
    X,
    Y,
    Z,
    T,
}

impl Variable {
    /// The coordinates of a space of `D` dimensions.
    pub const fn coordinates<const D: usize>() -> [Self; D] {
        *[Self::X, Self::Y, Self::Z].first_chunk().expect("space has at most three dimensions")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// The bits of an `f64`.
    Constant(u64),
    Variable(Variable),
    Unary(Unary, Id),
    Binary(Binary, Id, Id),
    Select(Id, Id, Id),
    /// The value of the graph's series with this index.
    Sample(u32, Id),
    /// The slope of the series with this index.
    Slope(u32, Id),
}

impl Node {
    /// The same operation on other operands.
    pub fn map(self, mut replace: impl FnMut(Id) -> Id) -> Self {
        match self {
            Self::Constant(_) | Self::Variable(_) => self,
            Self::Unary(op, a) => Self::Unary(op, replace(a)),
            Self::Binary(op, a, b) => Self::Binary(op, replace(a), replace(b)),
            Self::Select(c, a, b) => Self::Select(replace(c), replace(a), replace(b)),
            Self::Sample(series, a) => Self::Sample(series, replace(a)),
            Self::Slope(series, a) => Self::Slope(series, replace(a)),
        }
    }

    /// The value at `point` = (x, y, z, t), given those of the operands.
    #[inline]
    pub fn evaluate(
        self,
        point: [f64; 4],
        series: &[Arc<dyn TimeFunction>],
        of: impl Fn(Id) -> f64,
    ) -> f64 {
        match self {
            Self::Constant(bits) => f64::from_bits(bits),
            Self::Variable(variable) => point[variable as usize],
            Self::Unary(op, a) => op.apply(of(a)),
            Self::Binary(op, a, b) => op.apply(of(a), of(b)),
            Self::Select(c, a, b) => select(of(c), of(a), of(b)),
            Self::Sample(index, a) => series[index as usize].value(of(a)),
            Self::Slope(index, a) => series[index as usize].slope(of(a)),
        }
    }
}

#[derive(Default)]
pub(crate) struct Graph {
    pub(super) nodes: Vec<Node>,
    pub(super) series: Vec<Arc<dyn TimeFunction>>,
    pub(super) derivatives: HashMap<(Id, Variable), Id>,
    ids: HashMap<Node, Id>,
    overflowed: bool,
}

impl Graph {
    /// Whether the graph was asked for more than [`MAX_NODES`], and so cannot be trusted.
    pub fn overflowed(&self) -> bool {
        self.overflowed
    }

    pub fn constant(&mut self, value: f64) -> Id {
        self.store(Node::Constant(value.to_bits()))
    }

    pub fn variable(&mut self, variable: Variable) -> Id {
        self.store(Node::Variable(variable))
    }

    /// Keeps a series, and returns the index by which formulas sample it.
    pub fn add_series(&mut self, series: impl TimeFunction + 'static) -> u32 {
        self.series.push(Arc::new(series));
        self.series.len() as u32 - 1
    }

    /// The value of a function at the time t.
    pub fn function_of_time(&mut self, function: Arc<dyn TimeFunction>) -> Id {
        self.series.push(function);
        let time = self.variable(Variable::T);
        self.store(Node::Sample(self.series.len() as u32 - 1, time))
    }

    /// The value of a node that depends on no variable.
    pub fn value(&self, id: Id) -> Option<f64> {
        match self.nodes[id.index()] {
            Node::Constant(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    pub fn add(&mut self, a: Id, b: Id) -> Id {
        self.binary(Binary::Add, a, b)
    }

    pub fn subtract(&mut self, a: Id, b: Id) -> Id {
        self.binary(Binary::Subtract, a, b)
    }

    /// The product of two finite factors, which vanishes if either does.
    pub fn product(&mut self, a: Id, b: Id) -> Id {
        match [a, b].into_iter().find(|&factor| self.value(factor) == Some(0.0)) {
            Some(zero) => zero,
            None => self.binary(Binary::Multiply, a, b),
        }
    }

    pub fn divide(&mut self, a: Id, b: Id) -> Id {
        self.binary(Binary::Divide, a, b)
    }

    pub fn logarithm(&mut self, a: Id) -> Id {
        self.unary(Unary::Log, a)
    }

    pub fn scale(&mut self, factor: f64, a: Id) -> Id {
        let factor = self.constant(factor);
        self.product(factor, a)
    }

    pub(super) fn unary(&mut self, op: Unary, a: Id) -> Id {
        self.insert(Node::Unary(op, a))
    }

    pub(super) fn binary(&mut self, op: Binary, a: Id, b: Id) -> Id {
        use Binary::{Add, Divide, Multiply, Power, Subtract};
        match (op, self.value(a), self.value(b)) {
            (_, Some(_), Some(_)) => self.insert(Node::Binary(op, a, b)),
            (Add | Subtract, _, Some(0.0)) | (Multiply | Divide | Power, _, Some(1.0)) => a,
            (Add, Some(0.0), _) | (Multiply, Some(1.0), _) => b,
            (Power, _, Some(exponent @ (2.0 | 3.0 | 4.0))) => {
                let one_less = self.constant(exponent - 1.0);
                let lower = self.binary(Power, a, one_less);
                self.binary(Multiply, lower, a)
            }
            (Add | Multiply, ..) => self.insert(Node::Binary(op, a.min(b), a.max(b))),
            _ => self.insert(Node::Binary(op, a, b)),
        }
    }

    pub(super) fn select(&mut self, condition: Id, yes: Id, no: Id) -> Id {
        match self.value(condition) {
            Some(0.0) => no,
            Some(value) if !value.is_nan() => yes,
            _ => self.insert(Node::Select(condition, yes, no)),
        }
    }

    /// Adds an operation, or its result if every operand is constant.
    pub(super) fn insert(&mut self, node: Node) -> Id {
        let mut constant = true;
        node.map(|operand| {
            constant &= self.value(operand).is_some();
            operand
        });
        if !constant {
            return self.store(node);
        }
        let value = node.evaluate([0.0; 4], &self.series, |id| self.value(id).unwrap_or(f64::NAN));
        self.constant(value)
    }

    fn store(&mut self, node: Node) -> Id {
        if let Some(&id) = self.ids.get(&node) {
            return id;
        }
        if self.nodes.len() == MAX_NODES {
            self.overflowed = true;
            return Id(0);
        }
        let id = Id(self.nodes.len() as u32);
        self.nodes.push(node);
        self.ids.insert(node, id);
        id
    }

    /// The `roots` and every node that they depend on, in topological order: operands come first.
    pub(super) fn ancestry(&self, roots: &[Id]) -> Vec<Id> {
        let mut needed = vec![false; self.nodes.len()];
        for root in roots {
            needed[root.index()] = true;
        }
        for index in (0..needed.len()).rev() {
            if needed[index] {
                self.nodes[index].map(|operand| {
                    needed[operand.index()] = true;
                    operand
                });
            }
        }
        (0..needed.len() as u32).map(Id).filter(|id| needed[id.index()]).collect()
    }
}
