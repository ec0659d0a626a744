//! What a sweep runs at each node.
//!
//! A kernel or a measure may read and write only at fixed offsets from its node, whatever the number type.

use super::layout::debug_assert_columns;
use super::{Node, Real};

/// A formula for one node of a field. Mark `apply` `#[inline(always)]`.
pub(crate) trait Kernel: Copy + Sync {
    fn apply<T: Real>(&self, node: Node, out: &mut Row);
}

/// `N` quantities at one node, whose largest values are wanted. Mark `at` `#[inline(always)]`.
pub(crate) trait Measure<const N: usize>: Copy + Sync {
    fn at<T: Real>(&self, node: Node) -> [T; N];
}

/// The row of the output that holds the current node.
pub(crate) struct Row<'a> {
    pub(super) data: &'a mut [f64],
    pub(super) width: usize,
}

impl Row<'_> {
    #[inline(always)]
    pub fn set<T: Real>(&mut self, node: Node, component: usize, value: T) {
        debug_assert_columns(node.column, T::WIDTH, self.width);
        value.store(self.data, component * self.width + node.column);
    }

    #[cfg(target_arch = "x86_64")]
    pub(super) fn shape(&self) -> [usize; 2] {
        [self.data.len(), self.width]
    }
}

/// At one node, with bounds checks. It is compiled once for each kernel.
#[inline(never)]
pub(super) fn apply_at<K: Kernel>(kernel: &K, node: Node, out: &mut Row) {
    kernel.apply::<f64>(node, out);
}
