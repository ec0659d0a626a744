//! The chain rule at one node, from differences in the index r to derivatives in space:
//!
//! ∇u = Σ_a ∇r_a ∂u/∂r_a,   Δu = Σ_ab (∇r_a·∇r_b) ∂²u/∂r_a∂r_b + Σ_a Δr_a ∂u/∂r_a.
//!
//! The metric comes from the same differences of the coordinates, so both are exact for linear u.

use super::tensor::{
    determinant, dot, for_pairs, inverse, norm, orthonormal, scaled, sum, unrolled, vector,
};
use super::{Node, Real, Row, Side, View};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Metric<T, const D: usize> {
    /// ∇r_a for each axis a.
    pub grad_r: [[T; D]; D],
    /// Δr_a for each axis a.
    pub laplacian_r: [T; D],
}

impl<T: Real, const D: usize> Metric<T, D> {
    /// The components of a field that stores metrics.
    pub(super) const COMPONENTS: usize = D * D + D;

    #[inline(always)]
    pub(super) fn from_coordinates(x: View<D>, node: Node) -> Self {
        let (mut jacobian, mut bend) = ([[T::ZERO; D]; D], [T::ZERO; D]);
        unrolled! { for k in 0..D { jacobian[k] = x.around(node, k).firsts(); } }
        let grad_r = inverse(jacobian);
        let flat = Self { grad_r, laplacian_r: [T::ZERO; D] };
        // Δx = 0 gives Δr.
        unrolled! { for k in 0..D { bend[k] = flat.principal_part(x.around(node, k).seconds()); } }
        Self {
            grad_r,
            laplacian_r: vector(
                #[inline(always)]
                |a| -dot(grad_r[a], bend),
            ),
        }
    }

    #[inline(always)]
    pub fn load(metrics: View<D>, node: Node) -> Self {
        let mut metric = Self { grad_r: [[T::ZERO; D]; D], laplacian_r: [T::ZERO; D] };
        unrolled! { for a in 0..D {
            metric.grad_r[a] = vector(#[inline(always)] |k| metrics.get(node, a * D + k));
            metric.laplacian_r[a] = metrics.get(node, D * D + a);
        } }
        metric
    }

    #[inline(always)]
    pub(super) fn store(&self, node: Node, out: &mut Row) {
        for a in 0..D {
            for k in 0..D {
                out.set(node, a * D + k, self.grad_r[a][k]);
            }
            out.set(node, D * D + a, self.laplacian_r[a]);
        }
    }

    /// ∇r_a·∇r_b. On the diagonal it is 1/h_a², with h_a the distance between grid lines.
    #[inline(always)]
    pub fn product(&self, a: usize, b: usize) -> T {
        dot(self.grad_r[a], self.grad_r[b])
    }

    /// Σ_a 1/h_a².
    #[inline(always)]
    pub fn inverse_square_spacing(&self) -> T {
        sum::<T, D>(
            #[inline(always)]
            |a| self.product(a, a),
        )
    }

    #[inline(always)]
    pub fn gradient(&self, firsts: [T; D]) -> [T; D] {
        vector(
            #[inline(always)]
            |k| {
                sum::<T, D>(
                    #[inline(always)]
                    |a| self.grad_r[a][k] * firsts[a],
                )
            },
        )
    }

    /// ∂v_i/∂x_k as `[i][k]`, by centred differences of the first `D` components of `v`.
    #[inline(always)]
    pub fn vector_gradient(&self, v: View<D>, node: Node) -> [[T; D]; D] {
        let mut rows = [[T::ZERO; D]; D];
        unrolled! { for i in 0..D { rows[i] = self.gradient(v.around(node, i).firsts()); } }
        rows
    }

    #[inline(always)]
    fn principal_part(&self, seconds: [[T; D]; D]) -> T {
        let mut total = self.product(0, 0) * seconds[0][0];
        unrolled! { for a in 0..D { if a > 0 { total = total + self.product(a, a) * seconds[a][a]; } } }
        for_pairs::<D>(
            #[inline(always)]
            |a, b| total = total + self.product(a, b) * 2.0 * seconds[a][b],
        );
        total
    }

    #[inline(always)]
    pub fn laplacian(&self, firsts: [T; D], seconds: [[T; D]; D]) -> T {
        self.principal_part(seconds) + dot(self.laplacian_r, firsts)
    }
}

impl<const D: usize> Metric<f64, D> {
    /// The volume of the cell around the node.
    pub fn volume(&self) -> f64 {
        1.0 / determinant(self.grad_r).abs()
    }

    /// The distance between the grid lines that cross `axis`.
    pub fn spacing(&self, axis: usize) -> f64 {
        1.0 / norm(self.grad_r[axis])
    }

    pub fn outward_normal(&self, side: Side) -> [f64; D] {
        scaled(self.grad_r[side.axis], side.outward() as f64 * self.spacing(side.axis))
    }

    /// Orthonormal directions: the outward normal at `side.axis`, and tangents at the other axes.
    pub fn frame(&self, side: Side) -> [[f64; D]; D] {
        let mut frame = orthonormal(self.grad_r, side.axis);
        frame[side.axis] = scaled(frame[side.axis], side.outward() as f64);
        frame
    }

    /// As [`Metric::vector_gradient`], without the ghosts beyond `ends`.
    #[inline]
    pub fn vector_gradient_within(
        &self,
        v: View<D>,
        node: Node,
        ends: [isize; D],
    ) -> [[f64; D]; D] {
        let mut rows = [[0.0; D]; D];
        unrolled! { for i in 0..D { rows[i] = self.gradient(v.around(node, i).firsts_within(ends)); } }
        rows
    }
}
