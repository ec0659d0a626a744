//! The triangular solves with faer's supernodal factors L D Lᵀ.
//!
//! faer calls a dense matrix product for each supernode. Those of a thin solid have a few columns, so
//! the calls cost more than the arithmetic, which these loops do in vector registers.

use faer::sparse::linalg::cholesky::supernodal::SymbolicSupernodalCholesky;
use multiversion::multiversion;

const LANES: usize = 4;

/// Replaces `x` by (L D Lᵀ)⁻¹ x. `room` is work space as long as `x`.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn solve(
    pattern: &SymbolicSupernodalCholesky<usize>,
    values: &[f64],
    x: &mut [f64],
    room: &mut [f64],
) {
    // A supernode's columns are dense, with its own rows first, D on their diagonal, and then the rows below.
    let supernode = |s: usize| {
        let own = pattern.supernode_begin()[s]..pattern.supernode_end()[s];
        let (below, start) = (pattern.supernode(s).pattern(), pattern.col_ptr_for_val()[s]);
        let height = own.len() + below.len();
        (values[start..][..own.len() * height].chunks_exact(height), own, below)
    };
    for (columns, own, below) in (0..pattern.n_supernodes()).map(supernode) {
        let (head, rest) = x.split_at_mut(own.end);
        let (head, sums) = (&mut head[own.start..], &mut room[..below.len()]);
        sums.fill(0.0);
        for (j, column) in columns.enumerate() {
            let value = head[j];
            add_multiple(&mut head[j + 1..], -value, &column[j + 1..]);
            add_multiple(sums, value, &column[own.len()..]);
            head[j] = value / column[j];
        }
        below.iter().zip(sums).for_each(|(&row, sum)| rest[row - own.end] -= *sum);
    }
    for (columns, own, below) in (0..pattern.n_supernodes()).rev().map(supernode) {
        let known = &mut room[..below.len()];
        known.iter_mut().zip(below).for_each(|(known, &row)| *known = x[row]);
        let (count, head) = (own.len(), &mut x[own]);
        for (j, column) in columns.enumerate().rev() {
            head[j] -= dot(known, &column[count..]);
            head[j] -= dot(&head[j + 1..], &column[j + 1..]);
        }
    }
}

/// Whole registers and then the rest, since the compiler's own loop takes 16 values or none.
#[inline(always)]
fn add_multiple(out: &mut [f64], weight: f64, term: &[f64]) {
    let (terms, terms_left) = term[..out.len()].as_chunks::<LANES>();
    let (out, left) = out.as_chunks_mut::<LANES>();
    for (out, term) in out.iter_mut().zip(terms) {
        *out = std::array::from_fn(|lane| out[lane] + weight * term[lane]);
    }
    left.iter_mut().zip(terms_left).for_each(|(out, term)| *out += weight * term);
}

#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((b, b_left), (a, a_left)) = (b[..a.len()].as_chunks::<LANES>(), a.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    let left: f64 = a_left.iter().zip(b_left).map(|(a, b)| a * b).sum();
    (sums[0] + sums[2]) + (sums[1] + sums[3]) + left
}
