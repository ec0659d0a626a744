//! A boundary node of the fluid: its local geometry, and the coefficients and data of its conditions.
//!
//! Every kind of side is a Robin condition σn + z v = T + z V. A wall (Dirichlet) has an infinite z,
//! and a line of symmetry has z = 0 along its tangent. The rows of the linear systems and of their
//! preconditioners are both made from these coefficients.

use crate::grid::tensor::{contract, dot, matrix, minus, sum, times};
use crate::grid::{Geometry, Metric, Node, Side, View};
use crate::parallel::Ranks;
use crate::problem::FluidSide;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum SideKind {
    // In rising order of their claim on the velocity at a corner.
    Outflow,
    Pressure,
    Symmetry,
    Wall,
    Interface,
}

impl SideKind {
    pub fn of<const D: usize>(side: &FluidSide<D>) -> Option<Self> {
        match side {
            FluidSide::Periodic | FluidSide::Overlap => None,
            FluidSide::Velocity(_) => Some(Self::Wall),
            FluidSide::Pressure { .. } => Some(Self::Pressure),
            FluidSide::Outflow { .. } => Some(Self::Outflow),
            FluidSide::Symmetry => Some(Self::Symmetry),
            FluidSide::Interface => Some(Self::Interface),
            // What counts at the corners.
            FluidSide::Pieces(pieces) => {
                Self::of(&pieces.first()?.condition).max(Self::of(&pieces.last()?.condition))
            }
        }
    }

    pub fn gives_pressure(self) -> bool {
        matches!(self, Self::Pressure | Self::Outflow)
    }

    /// The claim on the pressure at a corner. An interface's is greatest, as for the velocity: the
    /// solid takes the fluid's values, so they must obey its outgoing characteristics.
    pub fn pressure_claim(self) -> u8 {
        2 * u8::from(self == Self::Interface) + u8::from(self.gives_pressure())
    }

    fn robin_coefficients(self) -> RobinCoefficients {
        let (shear, normal) = match self {
            Self::Wall | Self::Interface => (f64::INFINITY, f64::INFINITY),
            Self::Symmetry => (0.0, f64::INFINITY),
            Self::Pressure => (f64::INFINITY, 0.0),
            Self::Outflow => (0.0, 0.0),
        };
        RobinCoefficients { shear, normal, fluid_share: 0.0, inertia_share: 1.0 }
    }
}

/// The coefficients of the conditions at a boundary node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct RobinCoefficients {
    /// z in the tangential condition (3.1b). It may be infinite.
    pub shear: f64,
    /// z in the pressure condition (3.4). It may be infinite.
    pub normal: f64,
    /// z_f/(z_f + z) in the normal velocity's average (3.8).
    pub fluid_share: f64,
    /// How much of the momentum equation the tangential velocity obeys at the node, from 0 to 1.
    /// The rest is a one-sided shear, which does not glue half a cell of fluid to the side.
    pub inertia_share: f64,
}

impl RobinCoefficients {
    pub(super) fn to_array(self) -> [f64; 4] {
        [self.shear, self.normal, self.fluid_share, self.inertia_share]
    }

    pub(super) fn from_array([shear, normal, fluid_share, inertia_share]: [f64; 4]) -> Self {
        Self { shear, normal, fluid_share, inertia_share }
    }
}

/// The data of those conditions: what the fluid touches at the node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BoundaryData<const D: usize> {
    pub displacement: [f64; D],
    pub velocity: [f64; D],
    /// σ_s n, with n out of the fluid. A given pressure p counts as −p n.
    pub traction: [f64; D],
    /// The rate of change of `velocity`, following the node.
    pub acceleration: [f64; D],
}

/// a p + b ∂p/∂n = data.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Robin {
    pub a: f64,
    pub b: f64,
    pub data: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct BoundaryNode<const D: usize> {
    pub node: Node,
    /// Its place among the nodes of the whole side, of which a rank may have only some.
    pub(super) ordinal: usize,
    pub robin: RobinCoefficients,
    pub data: BoundaryData<D>,
    /// The outward normal at the side's axis, and tangents at the others.
    pub frame: [[f64; D]; D],
    /// Beside an implicit solid, the impedance that stands for the fluid along each direction of the
    /// frame, in the velocity's solve. It is zero where the two media are not solved for together.
    pub implicit: Option<[f64; D]>,
    /// What a solve with such a solid adds to the data's velocity, and to the pressure's data.
    pub(super) velocity_change: [f64; D],
    pub(super) pressure_change: f64,
    /// Indexes the fluid's outlets.
    pub(super) outlet: Option<usize>,
    /// The spacing along the normal.
    pub spacing: f64,
    pub(super) side: Side,
    pub(super) kind: SideKind,
    /// False where another grid takes the node's place.
    pub(super) is_active: bool,
    pub(super) ends: [isize; D],
    /// Whether it lies on no other side, but for planes of symmetry in space.
    pub(super) is_clear: bool,
    /// Whether it lies on a plane of symmetry in space, and not on a curved side along which the fluid slips.
    pub(super) is_on_mirror: bool,
    /// Whether it lies on an edge of a wall in a box. A first-order ∇×∇×v along all those edges would
    /// leave the pressure with an order of 1.6 where three of them meet.
    pub(super) is_on_wall_edge: bool,
    /// How much of the second-order form such a node takes.
    edge_share: f64,
    /// A corner belongs to several sides. One of them writes its rows, and the rest only fill ghosts.
    pub(super) velocity_owner: Side,
    pub(super) owns_pressure: bool,
    pub(super) pressure: Robin,
    /// On an interface, n·σ_s n as the solid predicted it, and the latest estimate of n·(σ_s − σ)n.
    pub(super) predicted_stress: f64,
    pub(super) stress_jump: f64,
    pub(super) metric: Metric<f64, D>,
    /// n·∇×∇×v = Σ `curl_seconds[i][a][b]` ∂²v_i/∂r_a∂r_b − Σ `curl_firsts[i][a]` ∂v_i/∂r_a.
    curl_seconds: [[[f64; D]; D]; D],
    curl_firsts: [[f64; D]; D],
}

impl<const D: usize> BoundaryNode<D> {
    pub(super) fn new(geometry: &Geometry<D>, side: Side, kind: SideKind, node: Node) -> Self {
        let zero = [0.0; D];
        let mut boundary = Self {
            node,
            ordinal: 0,
            robin: kind.robin_coefficients(),
            data: BoundaryData {
                displacement: zero,
                velocity: zero,
                traction: zero,
                acceleration: zero,
            },
            frame: [zero; D],
            implicit: None,
            velocity_change: zero,
            pressure_change: 0.0,
            outlet: None,
            spacing: 0.0,
            side,
            kind,
            ends: geometry.layout.ends(geometry.layout.index(node)),
            is_active: true,
            is_clear: true,
            is_on_mirror: false,
            is_on_wall_edge: false,
            edge_share: 0.0,
            velocity_owner: side,
            owns_pressure: true,
            pressure: Robin::default(),
            predicted_stress: 0.0,
            stress_jump: 0.0,
            metric: geometry.metric(node),
            curl_seconds: [[zero; D]; D],
            curl_firsts: [zero; D],
        };
        boundary.update_geometry(geometry);
        boundary
    }

    /// Takes the local geometry anew.
    ///
    /// n·∇×∇×v = Σ_t (t·∂_n∂_t v − n·∂_t∂_t v), and a second derivative along fixed directions p, q
    /// is Σ_ab (p·∇r_a)(q·∇r_b)(∂²v/∂r_a∂r_b − ∂²x/∂r_a∂r_b·∇v).
    pub(super) fn update_geometry(&mut self, geometry: &Geometry<D>) {
        self.metric = geometry.metric(self.node);
        self.frame = self.metric.frame(self.side);
        self.spacing = self.metric.spacing(self.side.axis);
        let (own, frame, grad_r) = (self.side.axis, self.frame, self.metric.grad_r);
        let rates = frame.map(|direction| times(grad_r, direction));
        let bends: [_; D] = std::array::from_fn(|k| {
            geometry.x.view().around(self.node, k).seconds_within(self.across())
        });
        for i in 0..D {
            let term = |t: usize, a: usize, b: usize| {
                (frame[t][i] * rates[own][a] - frame[own][i] * rates[t][a]) * rates[t][b]
            };
            self.curl_seconds[i] = matrix(|a, b| {
                sum::<f64, D>(|t| if t == own || b == own { 0.0 } else { term(t, a, b) })
            });
            self.curl_firsts[i] =
                times(grad_r, bends.map(|bend| contract(self.curl_seconds[i], bend)));
        }
    }

    pub(super) fn owns_velocity(&self) -> bool {
        self.velocity_owner == self.side
    }

    /// Whether the whole velocity is given.
    pub(super) fn is_held(&self) -> bool {
        self.robin.shear.is_infinite() && self.robin.normal.is_infinite()
    }

    pub fn area(&self) -> f64 {
        self.metric.volume() / self.spacing
    }

    pub fn normal(&self) -> [f64; D] {
        self.frame[self.side.axis]
    }

    pub(super) fn tangent_axes(&self) -> impl Iterator<Item = usize> + use<D> {
        let own = self.side.axis;
        (0..D).filter(move |&axis| axis != own)
    }

    /// The ends that a difference must avoid, if it may read the ghost beyond this side and no other.
    pub(super) fn across(&self) -> [isize; D] {
        let mut ends = self.ends;
        ends[self.side.axis] = 0;
        ends
    }

    /// Whether the grid line crosses the side at right angles, so that the ghost is a mirror image.
    pub(super) fn is_square(&self) -> bool {
        /// Differences give the angle of a curved line only to about this.
        const COSINE: f64 = 1e-3;
        let cosine =
            |axis| dot(self.metric.grad_r[axis], self.normal()) * self.metric.spacing(axis);
        self.tangent_axes().all(|axis| cosine(axis).abs() < COSINE)
    }

    /// The weight of the ghost in the Laplacian at the node.
    pub(super) fn ghost_weight(&self) -> f64 {
        let axis = self.side.axis;
        self.metric.product(axis, axis)
            + 0.5 * self.side.outward() as f64 * self.metric.laplacian_r[axis]
    }

    /// Δu at the node, from the node's own ghosts.
    pub(super) fn laplacian(&self, u: View<D>, component: usize) -> f64 {
        let u = u.around(self.node, component);
        self.metric.laplacian(u.firsts(), u.seconds_within(self.ends))
    }

    /// ∇·v over the half cell that the node has, less that from its ghosts.
    pub(super) fn hidden_divergence(&self, v: View<D>) -> f64 {
        sum::<f64, D>(|i| {
            let v = v.around(self.node, i);
            self.metric.gradient(minus(v.cell_firsts(self.ends), v.firsts()))[i]
        })
    }

    /// ∂v_i/∂x_k as this side's conditions see it: the owner of a corner reads all its ghosts.
    pub(super) fn gradient(&self, v: View<D>) -> [[f64; D]; D] {
        self.metric.vector_gradient_within(
            v,
            self.node,
            if self.owns_velocity() { [0; D] } else { self.across() },
        )
    }

    /// Takes νΔt. Only the first-order form sums to zero over the boundary, and what the other leaves is
    /// a source of divergence that grows with Λ = νΔt/h². So its share is 1/Λ at most.
    pub(super) fn weigh_edge(&mut self, diffusion: f64) {
        if self.is_on_wall_edge {
            let least = (0..D).map(|axis| self.metric.spacing(axis)).fold(f64::INFINITY, f64::min);
            self.edge_share = (least * least / diffusion).min(1.0);
        }
    }

    /// n·∇×∇×v, from the ghosts of this boundary node and of its neighbours along the side.
    pub(super) fn normal_curl_curl(&self, v: View<D>) -> f64 {
        sum::<f64, D>(|i| {
            let v = v.around(self.node, i);
            let mut seconds = v.seconds_within(self.across());
            if D == 3 && self.is_on_wall_edge {
                let finer = v.seconds_one_sided(self.across());
                seconds =
                    matrix(|a, b| seconds[a][b] + self.edge_share * (finer[a][b] - seconds[a][b]));
            }
            contract(self.curl_seconds[i], seconds)
                - dot(self.curl_firsts[i], v.firsts_within(self.across()))
        })
    }

    /// τn/μ = (∇v + ∇vᵀ) n.
    pub(super) fn strain(&self, gradient: [[f64; D]; D]) -> [f64; D] {
        times(matrix(|i, k| gradient[i][k] + gradient[k][i]), self.normal())
    }
}

/// The longest step in which two passes bring heavy walls at these nodes to the velocity that the
/// pressure asks for. The `viscosity` is kinematic.
pub(super) fn viscous_step<'a, const D: usize>(
    ranks: Ranks,
    boundary_nodes: impl Iterator<Item = &'a BoundaryNode<D>>,
    viscosity: f64,
) -> f64 {
    /// νΔt/h². At 40 a sealed chamber's pressure is still within 4% of `monolithic`'s. At 200 the
    /// ends of an interface grow by 2% a step.
    const LIMIT: f64 = 20.0;
    let squares = boundary_nodes.map(|boundary| boundary.spacing.powi(2));
    LIMIT * ranks.min(squares.fold(f64::INFINITY, f64::min)) / viscosity
}
