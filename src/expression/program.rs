//! Evaluation: the nodes that some outputs need, in order, over registers on the stack.

use std::sync::Arc;

use super::graph::{Graph, Id, Node};
use super::operations::Binary;
use super::{MAX_NODES, Series};
use crate::problem::{Data, ScalarData, TensorData};

/// `N` formulas, evaluated together so that they share their common parts.
pub(crate) struct Program<const N: usize> {
    /// The values of the first registers.
    constants: Vec<f64>,
    /// Each fills the next register; its operands are register numbers.
    steps: Vec<Node>,
    outputs: [Id; N],
    series: Vec<Arc<Series>>,
}

impl<const N: usize> Program<N> {
    pub fn new(graph: &Graph, outputs: [Id; N]) -> Self {
        let mut order = graph.ancestry(&outputs);
        order.sort_by_key(|&id| graph.value(id).is_none());
        let mut register = vec![Id(0); graph.nodes.len()];
        for (place, id) in order.iter().enumerate() {
            register[id.index()] = Id(place as u32);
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

    pub fn evaluate(&self, [x, y]: [f64; 2], t: f64) -> [f64; N] {
        // Clearing registers costs time, so take the smallest set that fits.
        match self.constants.len() + self.steps.len() {
            0..=16 => self.run::<16>([x, y, t]),
            17..=128 => self.run::<128>([x, y, t]),
            129..=512 => self.run::<512>([x, y, t]),
            513..=2048 => self.run::<2048>([x, y, t]),
            _ => self.run::<MAX_NODES>([x, y, t]),
        }
    }

    #[inline(never)]
    fn run<const REGISTERS: usize>(&self, point: [f64; 3]) -> [f64; N] {
        let mut registers = [0.0; REGISTERS];
        let first = self.constants.len();
        registers[..first].copy_from_slice(&self.constants);
        for (place, step) in (first..REGISTERS).zip(&self.steps) {
            // The remainder changes no index, and spares the bounds check.
            let of = |id: Id| registers[id.index() % REGISTERS];
            // Most steps are sums and products, which a plain branch reaches faster than a table.
            registers[place] = match *step {
                Node::Binary(Binary::Multiply, a, b) => of(a) * of(b),
                Node::Binary(Binary::Add, a, b) => of(a) + of(b),
                other => other.evaluate(point, &self.series, of),
            };
        }
        self.outputs.map(|id| registers[id.index()])
    }

    /// The program as a function of place and time.
    pub fn shared(self) -> Data<[f64; N], 2> {
        Arc::new(move |x, t| self.evaluate(x, t))
    }
}

impl Program<1> {
    pub fn shared_scalar(self) -> ScalarData<2> {
        Arc::new(move |x, t| self.evaluate(x, t)[0])
    }
}

impl Program<3> {
    /// The symmetric tensor whose xx, xy and yy components are the outputs.
    pub fn shared_tensor(self) -> TensorData<2> {
        Arc::new(move |x, t| {
            let [xx, xy, yy] = self.evaluate(x, t);
            [[xx, xy], [xy, yy]]
        })
    }
}
