//! The solid's sides. A side node takes the interior update, and then the incoming wave
//! σn + Z v is changed to meet the condition, while the outgoing wave σn − Z v is kept.

use super::state::{State, Waves, displacement_component};
use crate::grid::tensor::{add_scaled, dot, matrix, minus, norm, scaled, times, vector};
use crate::grid::{Field, Geometry, Node, Side};
use crate::problem::{SolidSide, VectorData};

/// The state at one side node, open to change.
pub(super) struct SideNode<'a, const D: usize> {
    pub(super) field: &'a mut Field<D>,
    pub(super) waves: Waves,
    pub(super) node: Node,
    pub(super) normal: [f64; D],
}

impl<const D: usize> SideNode<'_, D> {
    fn velocity(&self) -> [f64; D] {
        self.field.vector(self.node)
    }

    /// σn, with n the outward normal of the undeformed body.
    fn traction(&self) -> [f64; D] {
        times(State::load(self.field.view(), self.node).stress, self.normal)
    }

    fn displacement(&self) -> [f64; D] {
        vector(|k| self.field.get(self.node, displacement_component::<D>(k)))
    }

    /// Adds to the velocity and the traction, and keeps the zero-speed characteristics.
    pub fn change(&mut self, velocity: [f64; D], traction: [f64; D]) {
        self.add(State { velocity, stress: self.waves.wave_stress(self.normal, traction) });
    }

    fn add(&mut self, change: State<f64, D>) {
        let state = State::load(self.field.view(), self.node).plus(1.0, change);
        state.store(|c, value| self.field.set(self.node, c, value));
    }

    fn set_displacement(&mut self, displacement: [f64; D]) {
        (0..D).for_each(|k| {
            self.field.set(self.node, displacement_component::<D>(k), displacement[k])
        });
    }

    fn set_velocity(&mut self, velocity: [f64; D]) {
        let change = minus(velocity, self.velocity());
        let traction =
            self.waves.times_speed(self.normal, scaled(change, 1.0 / self.waves.inverse_density));
        self.change(change, traction);
    }

    fn set_traction(&mut self, traction: [f64; D]) {
        let change = minus(traction, self.traction());
        let velocity =
            self.waves.over_speed(self.normal, scaled(change, self.waves.inverse_density));
        self.change(velocity, change);
    }

    /// Sets the traction, as far as a stress with no traction on the normal `kept` can.
    fn set_traction_beside(&mut self, traction: [f64; D], kept: [f64; D]) {
        /// The sine of 30°. At a flatter corner the two sides have nearly one traction.
        const LEAST_SINE: f64 = 0.5;
        let across = |a: [f64; D]| add_scaled(a, -dot(a, kept), kept);
        let sine = norm(across(self.normal));
        if sine < LEAST_SINE {
            return;
        }
        let [t, a] =
            [self.normal, minus(traction, self.traction())].map(|a| scaled(across(a), 1.0 / sine));
        let stress = matrix(|i, j| a[i] * t[j] + t[i] * a[j] - dot(a, t) * t[i] * t[j]);
        self.add(State { velocity: [0.0; D], stress });
    }

    fn tangential(&self, a: [f64; D]) -> [f64; D] {
        add_scaled(a, -dot(a, self.normal), self.normal)
    }
}

/// The conditions on one grid's sides at the end of a step.
pub(super) struct Sides<'a, const D: usize> {
    pub conditions: &'a [SolidSide<D>],
    pub geometry: &'a Geometry<D>,
    pub waves: Waves,
    pub time: f64,
    pub dt: f64,
}

impl<const D: usize> Sides<'_, D> {
    /// Imposes every condition but the interfaces'. Where a given motion meets a given traction,
    /// the corner has both.
    pub fn impose(&self, now: &Field<D>, field: &mut Field<D>) {
        let rank = |side: Side| match self.conditions[side.index()] {
            SolidSide::Traction(_) => Some(0),
            SolidSide::Symmetry => Some(1),
            SolidSide::Displacement(_) => Some(2),
            _ => None,
        };
        let layout = self.geometry.layout;
        for side in
            (0..3).flat_map(|turn| Side::all::<D>().filter(move |&side| rank(side) == Some(turn)))
        {
            layout
                .side(side)
                .for_each(|node| self.impose_at(side, now, self.at(field, side, node)));
        }
    }

    /// Where a side with a given traction meets another loaded side, that one was imposed later and
    /// has spoiled it. This restores it with a stress that leaves the other's traction alone.
    ///
    /// The stress that would stay is a false load on the corner, which bends a beam by its moment.
    pub fn close_corners(&self, field: &mut Field<D>) {
        let layout = self.geometry.layout;
        for (side, other) in Side::all::<D>().flat_map(|a| Side::all::<D>().map(move |b| (a, b))) {
            let SolidSide::Traction(data) = &self.conditions[side.index()] else { continue };
            let is_later = match self.conditions[other.index()] {
                SolidSide::Traction(_) => other.axis > side.axis,
                SolidSide::Interface => other.axis != side.axis,
                _ => false,
            };
            if !is_later {
                continue;
            }
            let on_other = |&node: &Node| layout.lines_from(other, layout.index(node)) == 0;
            for node in layout.side(side).filter(on_other) {
                let kept = self.geometry.metric(node).outward_normal(other);
                self.at(field, side, node)
                    .set_traction_beside(self.given(data, node, self.time), kept);
            }
        }
    }

    fn at<'a>(&self, field: &'a mut Field<D>, side: Side, node: Node) -> SideNode<'a, D> {
        let normal = self.geometry.metric(node).outward_normal(side);
        SideNode { field, waves: self.waves, node, normal }
    }

    fn given(&self, data: &Option<VectorData<D>>, node: Node, time: f64) -> [f64; D] {
        data.as_ref().map_or([0.0; D], |data| data(self.geometry.x.vector(node), time))
    }

    /// Whether a node lies on a side that takes a traction.
    fn is_loaded(&self, node: Node) -> bool {
        let ends = self.geometry.layout.ends(self.geometry.layout.index(node));
        Side::all::<D>().any(|side| {
            ends[side.axis] == side.outward() && self.conditions[side.index()].is_loaded()
        })
    }

    fn impose_at(&self, side: Side, now: &Field<D>, mut at: SideNode<D>) {
        let (condition, node, time) = (&self.conditions[side.index()], at.node, self.time);
        let given = |data, time| self.given(data, node, time);
        let integrate = |at: &mut SideNode<D>| {
            integrate_velocity(now, at.field, at.node, now.vector(at.node), [0.0, self.dt])
        };
        match condition {
            SolidSide::Traction(data) => {
                at.set_traction(given(data, time));
                integrate(&mut at);
            }
            SolidSide::Displacement(data) => {
                let span = 0.5 * self.dt;
                let velocity =
                    scaled(minus(given(data, time + span), given(data, time - span)), 0.5 / span);
                // At a corner, the wave that keeps the outgoing one would spoil the other side's traction.
                if self.is_loaded(node) {
                    at.field.set_vector(node, velocity);
                } else {
                    at.set_velocity(velocity);
                }
                at.set_displacement(given(data, time));
            }
            _ => {
                at.set_traction(minus(at.traction(), at.tangential(at.traction())));
                at.set_velocity(at.tangential(at.velocity()));
                integrate(&mut at);
                at.set_displacement(at.tangential(at.displacement()));
            }
        }
    }
}

/// u′ = u + Δt v + ½Δt² a, with a = (v′ − `earlier`)/(age + Δt) from the node's own velocities.
///
/// A side changes the velocity after the interior update. Unless the displacement follows that
/// velocity, the stress's relaxation toward Hooke's law is unstable.
pub(super) fn integrate_velocity<const D: usize>(
    now: &Field<D>,
    next: &mut Field<D>,
    node: Node,
    earlier: [f64; D],
    [age, dt]: [f64; 2],
) {
    for k in 0..D {
        let (acceleration, c) =
            ((next.get(node, k) - earlier[k]) / (age + dt), displacement_component::<D>(k));
        next.set(node, c, now.get(node, c) + dt * (now.get(node, k) + 0.5 * dt * acceleration));
    }
}
