//! Evaluation: the nodes that some outputs need, in order, over registers on the stack.

use std::array::from_fn;
use std::sync::Arc;

use super::graph::{Graph, Id, Node};
use super::operations::Binary;
use super::{MAX_NODES, TimeFunction};
use crate::problem::{Data, ScalarData, TensorData};

/// `N` formulas, evaluated together so that they share their common parts.
pub(crate) struct Program<const N: usize> {
    /// The values of the first registers.
    constants: Vec<f64>,
    /// Each fills the next register; its operands are register numbers.
    steps: Vec<Node>,
    outputs: [Id; N],
    series: Vec<Arc<dyn TimeFunction>>,
}

impl<const N: usize> Program<N> {
    pub fn new(graph: &Graph, outputs: [Id; N]) -> Self {
        let mut order = graph.ancestry(&outputs);
        order.sort_by_key(|&id| graph.value(id).is_none());
        let mut register = vec![Id(0); graph.nodes.len()];
        for (index, id) in order.iter().enumerate() {
            register[id.index()] = Id(index as u32);
        }
        let constants: Vec<f64> = order.iter().map_while(|&id| graph.value(id)).collect();
        let step = |id: &Id| graph.nodes[id.index()].map(|operand| register[operand.index()]);
        Self {
            steps: order[constants.len()..].iter().map(step).collect(),
            constants,
            outputs: outputs.map(|id| register[id.index()]),
            series: graph.series.clone(),
        }
    }

    /// The outputs at the point `x` and the time `t`. Coordinates beyond the `D`th are zero.
    pub fn evaluate<const D: usize>(&self, x: [f64; D], t: f64) -> [f64; N] {
        const { assert!(D <= 3, "formulas have at most three coordinates") };
        let mut point = [0.0, 0.0, 0.0, t];
        point[..D].copy_from_slice(&x);
        // Clearing registers costs time, so take the smallest set that fits. The sizes are a
        // convention: more of them would clear fewer unused registers, but each is a copy of `run`.
        match self.constants.len() + self.steps.len() {
            0..=16 => self.run::<16>(point),
            17..=128 => self.run::<128>(point),
            129..=512 => self.run::<512>(point),
            513..=2048 => self.run::<2048>(point),
            _ => self.run::<MAX_NODES>(point),
        }
    }

    #[inline(never)]
    fn run<const REGISTERS: usize>(&self, point: [f64; 4]) -> [f64; N] {
        let mut registers = [0.0; REGISTERS];
        let first = self.constants.len();
        registers[..first].copy_from_slice(&self.constants);
        for (index, step) in (first..REGISTERS).zip(&self.steps) {
            // Every index is below `REGISTERS`. Taking the remainder proves that to the compiler,
            // which then leaves out the bounds check.
            let of = |id: Id| registers[id.index() % REGISTERS];
            // Most steps are sums and products, which a plain branch reaches faster than a jump
            // table.
            registers[index] = match *step {
                Node::Binary(Binary::Multiply, a, b) => of(a) * of(b),
                Node::Binary(Binary::Add, a, b) => of(a) + of(b),
                other => other.evaluate(point, &self.series, of),
            };
        }
        self.outputs.map(|id| registers[id.index()])
    }

    /// The program as a function of position and time.
    pub fn shared<const D: usize>(self) -> Data<[f64; N], D> {
        Arc::new(move |x, t| self.evaluate(x, t))
    }
}

impl Program<6> {
    /// The symmetric tensor with this upper triangle, row by row: xx, xy, yy in two dimensions, and
    /// xx, xy, xz, yy, yz, zz in three.
    pub fn shared_tensor<const D: usize>(graph: &Graph, upper: &[Id]) -> TensorData<D> {
        let program = Self::new(graph, from_fn(|k| upper[k.min(upper.len() - 1)]));
        Arc::new(move |x, t| {
            let upper = program.evaluate(x, t);
            let entry = |row: usize, column: usize| upper[row * (2 * D - row - 1) / 2 + column];
            from_fn(|i| from_fn(|j| entry(i.min(j), i.max(j))))
        })
    }
}

impl Program<1> {
    /// The only output as a function of position and time.
    pub fn shared_scalar<const D: usize>(self) -> ScalarData<D> {
        Arc::new(move |x, t| self.evaluate(x, t)[0])
    }
}
