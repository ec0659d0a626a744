//! Symbolic differentiation. Steps (comparisons, `floor`, `sign`) have derivative zero.

use super::graph::{Graph, Id, Node, Variable};
use super::operations::{Binary, Unary};

impl Graph {
    /// ∂`id`/∂`variable`. It works upward from the operands, so depth costs no stack.
    pub fn derivative(&mut self, id: Id, variable: Variable) -> Id {
        if self.overflowed() {
            return id;
        }
        for node in self.ancestry(&[id]) {
            if !self.derivatives.contains_key(&(node, variable)) {
                let derivative = self.chain_rule(node, variable);
                self.derivatives.insert((node, variable), derivative);
            }
        }
        self.derivatives[&(id, variable)]
    }

    fn chain_rule(&mut self, id: Id, variable: Variable) -> Id {
        let node = self.nodes[id.index()];
        let rates = node.map(|operand| self.derivatives[&(operand, variable)]);
        match (node, rates) {
            (Node::Variable(own), _) => self.constant((own == variable).into()),
            (Node::Unary(op, a), Node::Unary(_, da)) if self.value(da) != Some(0.0) => {
                let slope = self.unary_slope(op, a, id);
                self.product(slope, da)
            }
            (Node::Binary(op, a, b), Node::Binary(_, da, db)) => {
                self.binary_rate(op, [a, b], [da, db], id)
            }
            (Node::Select(..), Node::Select(_, da, db)) if da == db => da,
            (Node::Select(condition, ..), Node::Select(_, da, db)) => {
                self.select(condition, da, db)
            }
            (Node::Sample(series, a), Node::Sample(_, da)) => {
                let slope = self.insert(Node::Slope(series, a));
                self.product(slope, da)
            }
            _ => self.constant(0.0),
        }
    }

    /// f′(a), where `f` is the node of f(a).
    fn unary_slope(&mut self, op: Unary, a: Id, f: Id) -> Id {
        match op {
            Unary::Sign | Unary::Floor | Unary::Ceil | Unary::Round => self.constant(0.0),
            Unary::Negate => self.constant(-1.0),
            Unary::Abs => self.unary(Unary::Sign, a),
            Unary::Exp => f,
            Unary::Sqrt => self.quotient(0.5, f),
            Unary::Log => self.quotient(1.0, a),
            Unary::Sin => self.unary(Unary::Cos, a),
            Unary::Cos => {
                let sine = self.unary(Unary::Sin, a);
                self.unary(Unary::Negate, sine)
            }
            Unary::Sinh => self.unary(Unary::Cosh, a),
            Unary::Cosh => self.unary(Unary::Sinh, a),
            Unary::Tan => self.one_and_square(Binary::Add, f),
            Unary::Tanh => self.one_and_square(Binary::Subtract, f),
            Unary::Atan => {
                let denominator = self.one_and_square(Binary::Add, a);
                self.quotient(1.0, denominator)
            }
            Unary::Asin | Unary::Acos => {
                let radicand = self.one_and_square(Binary::Subtract, a);
                let root = self.unary(Unary::Sqrt, radicand);
                self.quotient(if op == Unary::Asin { 1.0 } else { -1.0 }, root)
            }
        }
    }

    /// The derivative of `f` = a op b.
    fn binary_rate(&mut self, op: Binary, [a, b]: [Id; 2], [da, db]: [Id; 2], f: Id) -> Id {
        let [by_a, by_b] = match op {
            Binary::Add | Binary::Subtract => return self.binary(op, da, db),
            Binary::Multiply => [b, a],
            Binary::Divide => {
                let inverse = self.quotient(1.0, b);
                let ratio = self.product(f, inverse);
                [inverse, self.unary(Unary::Negate, ratio)]
            }
            Binary::Power => {
                let one = self.constant(1.0);
                let one_less = self.subtract(b, one);
                let lower = self.binary(Binary::Power, a, one_less);
                let logarithm = self.unary(Unary::Log, a);
                [self.product(b, lower), self.product(f, logarithm)]
            }
            Binary::Atan2 => {
                let squares = self.sum_of_squares(a, b);
                let minus_a = self.unary(Unary::Negate, a);
                [b, minus_a].map(|top| self.binary(Binary::Divide, top, squares))
            }
            _ => return self.constant(0.0),
        };
        let terms = [self.product(by_a, da), self.product(by_b, db)];
        self.add(terms[0], terms[1])
    }

    fn quotient(&mut self, numerator: f64, a: Id) -> Id {
        let numerator = self.constant(numerator);
        self.binary(Binary::Divide, numerator, a)
    }

    /// 1 ± a².
    fn one_and_square(&mut self, op: Binary, a: Id) -> Id {
        let (one, square) = (self.constant(1.0), self.product(a, a));
        self.binary(op, one, square)
    }

    pub(super) fn sum_of_squares(&mut self, a: Id, b: Id) -> Id {
        let squares = [a, b].map(|term| self.product(term, term));
        self.add(squares[0], squares[1])
    }
}
