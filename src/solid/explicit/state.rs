//! Velocity and stress at a node, and the waves that carry them.
//!
//! ρ v_t = ∇·σ,   σ_t = λ (∇·v) I + μ (∇v + ∇vᵀ).                                        (2.2)

use crate::grid::tensor::{add_scaled, dot, matrix, norm, scaled, times, unrolled, vector};
use crate::grid::{Node, Real, Stencil, View};
use crate::problem::Material;

/// A field holds the velocity, then the stress's diagonal, then the rest of its upper triangle.
#[inline(always)]
pub(super) const fn stress_component<const D: usize>(i: usize, j: usize) -> usize {
    if i == j { D + i } else { 2 * D + i + j - 1 }
}

/// The displacement follows the stress, so this is also the count of velocity and stress components.
#[inline(always)]
pub(super) const fn displacement_component<const D: usize>(k: usize) -> usize {
    D + D * (D + 1) / 2 + k
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct State<T, const D: usize> {
    pub velocity: [T; D],
    pub stress: [[T; D]; D],
}

impl<T: Real, const D: usize> State<T, D> {
    /// The state whose component c is `value(c)`.
    #[inline(always)]
    pub(super) fn from_components(value: impl Fn(usize) -> T) -> Self {
        // Written out, since the compiler will not unroll a loop over a long stencil.
        let mut values = [T::ZERO; 9];
        values[..5].copy_from_slice(&[value(0), value(1), value(2), value(3), value(4)]);
        if const { D == 3 } {
            values[5..].copy_from_slice(&[value(5), value(6), value(7), value(8)]);
        }
        Self {
            velocity: vector(|k| values[k]),
            stress: matrix(|i, j| values[stress_component::<D>(i, j)]),
        }
    }

    /// One stencil applied to every component.
    #[inline(always)]
    pub(super) fn differenced(
        field: View<D>,
        node: Node,
        stencil: impl Fn(Stencil<T, D>) -> T,
    ) -> Self {
        Self::from_components(
            #[inline(always)]
            |c| stencil(field.around(node, c)),
        )
    }

    #[inline(always)]
    pub(super) fn load(field: View<D>, node: Node) -> Self {
        Self::from_components(
            #[inline(always)]
            |c| field.get(node, c),
        )
    }

    #[inline(always)]
    pub(super) fn store(&self, mut set: impl FnMut(usize, T)) {
        for i in 0..D {
            set(i, self.velocity[i]);
            for j in i..D {
                set(stress_component::<D>(i, j), self.stress[i][j]);
            }
        }
    }

    /// self + weight · other.
    #[inline(always)]
    pub(super) fn plus(&self, weight: f64, other: Self) -> Self {
        Self {
            velocity: add_scaled(self.velocity, T::splat(weight), other.velocity),
            stress: matrix(
                #[inline(always)]
                |i, j| self.stress[i][j] + other.stress[i][j] * weight,
            ),
        }
    }
}

/// A material's constants in the form that the kernels use.
#[derive(Clone, Copy, Debug)]
pub(super) struct Waves {
    pub inverse_density: f64,
    lambda: f64,
    mu: f64,
    p_speed: f64,
    s_speed: f64,
    /// λ/(λ + 2μ), the lateral stress that goes with a unit normal stress in a pressure wave.
    lateral: f64,
}

impl Waves {
    pub fn new(material: &Material) -> Self {
        Self {
            inverse_density: 1.0 / material.density,
            lambda: material.lambda,
            mu: material.mu,
            p_speed: material.p_speed(),
            s_speed: material.s_speed(),
            lateral: material.lambda / material.p_modulus(),
        }
    }

    /// Hooke's law for the gradient ∂u_i/∂x_k.
    #[inline(always)]
    pub fn hooke<T: Real, const D: usize>(&self, gradient: [[T; D]; D]) -> [[T; D]; D] {
        let dilatation = crate::grid::tensor::trace(gradient) * self.lambda;
        matrix(
            #[inline(always)]
            |i, j| {
                let shear = (gradient[i][j] + gradient[j][i]) * self.mu;
                if i == j { shear + dilatation } else { shear }
            },
        )
    }

    /// A q_r: the rate of change due to the `slope` ∂q/∂r along an axis with gradient `grad_r`.
    #[inline(always)]
    pub fn rate<T: Real, const D: usize>(&self, grad_r: [T; D], slope: State<T, D>) -> State<T, D> {
        State {
            velocity: scaled(times(slope.stress, grad_r), T::splat(self.inverse_density)),
            stress: self.hooke(matrix(
                #[inline(always)]
                |i, k| slope.velocity[i] * grad_r[k],
            )),
        }
    }

    /// |A| jump: each wave in the jump times its speed, which is the exact Riemann solver's part.
    #[inline(always)]
    pub fn upwinding<T: Real, const D: usize>(
        &self,
        grad_r: [T; D],
        jump: State<T, D>,
    ) -> State<T, D> {
        let length = norm(grad_r);
        let normal = scaled(grad_r, T::splat(1.0) / length);
        State {
            velocity: self.times_speed(normal, scaled(jump.velocity, length)),
            stress: self.wave_stress(normal, self.times_speed(normal, times(jump.stress, grad_r))),
        }
    }

    /// Adds `weight` (A mean + ½|A| jump) for the grid axis `a`, which runs along that coordinate with
    /// ∂r/∂x = `lines`. It is [`Waves::rate`] and [`Waves::upwinding`] without their zeros.
    #[inline(always)]
    pub fn add_along<T: Real, const D: usize>(
        &self,
        (a, lines): (usize, T),
        weight: f64,
        (mean, jump): (State<T, D>, Option<State<T, D>>),
        to: &mut State<T, D>,
    ) {
        let (step, spread) = (lines * weight, lines.abs() * (0.5 * weight));
        unrolled! { for i in 0..D {
            let (stretch, push) = (mean.velocity[i] * step, mean.stress[i][a] * step);
            let modulus = if i == a { self.lambda + 2.0 * self.mu } else { self.mu };
            let (mut velocity, mut traction) = (push * self.inverse_density, stretch * modulus);
            if let Some(jump) = jump {
                let speed = spread * if i == a { self.p_speed } else { self.s_speed };
                velocity = velocity + jump.velocity[i] * speed;
                traction = traction + jump.stress[i][a] * speed;
            }
            to.velocity[i] = to.velocity[i] + velocity;
            to.stress[i][a] = to.stress[i][a] + traction;
            to.stress[a][i] = to.stress[i][a];
            unrolled! { for b in 0..D {
                if i == a && b != a {
                    to.stress[b][b] = to.stress[b][b] + traction * self.lateral;
                }
            } }
        } }
    }

    /// c_p on the normal part and c_s on the rest. Times ρ, it is the impedance.
    #[inline(always)]
    pub fn times_speed<T: Real, const D: usize>(&self, normal: [T; D], a: [T; D]) -> [T; D] {
        add_scaled(
            scaled(a, T::splat(self.s_speed)),
            dot(normal, a) * (self.p_speed - self.s_speed),
            normal,
        )
    }

    /// The inverse of [`Waves::times_speed`].
    pub fn over_speed<const D: usize>(&self, normal: [f64; D], a: [f64; D]) -> [f64; D] {
        add_scaled(
            scaled(a, 1.0 / self.s_speed),
            dot(normal, a) * (1.0 / self.p_speed - 1.0 / self.s_speed),
            normal,
        )
    }

    /// The stress with this traction that waves along `normal` carry. Adding it to a state leaves
    /// the zero-speed characteristics as they were.
    #[inline(always)]
    pub fn wave_stress<T: Real, const D: usize>(
        &self,
        normal: [T; D],
        traction: [T; D],
    ) -> [[T; D]; D] {
        let push = dot(normal, traction);
        let sideways = add_scaled(traction, push * (-0.5 * (1.0 + self.lateral)), normal);
        matrix(
            #[inline(always)]
            |i, j| {
                let stress = sideways[i] * normal[j] + sideways[j] * normal[i];
                if i == j { stress + push * self.lateral } else { stress }
            },
        )
    }
}
