//! The solid's sides. A side node takes the interior update, and then the incoming wave
//! σn + Z v is changed to meet the condition, while the outgoing wave σn − Z v is kept.

use super::state::{State, Waves, displacement_component};
use crate::grid::tensor::{along, dot, minus, scaled, times, vector};
use crate::grid::{Field, Geometry, Node, Side};
use crate::problem::{SolidSide, VectorData};

/// The state at one side node, open to change.
pub(crate) struct SideNode<'a, const D: usize> {
    pub(super) field: &'a mut Field<D>,
    pub(super) waves: Waves,
    pub(super) node: Node,
    pub(super) normal: [f64; D],
}

impl<const D: usize> SideNode<'_, D> {
    pub fn velocity(&self) -> [f64; D] {
        self.field.vector(self.node)
    }

    /// σn, with n the outward normal of the undeformed body.
    pub fn traction(&self) -> [f64; D] {
        times(State::load(self.field.view(), self.node).stress, self.normal)
    }

    pub fn displacement(&self) -> [f64; D] {
        vector(|k| self.field.get(self.node, displacement_component::<D>(k)))
    }

    /// Adds to the velocity and the traction, and keeps the zero-speed characteristics.
    pub fn change(&mut self, velocity: [f64; D], traction: [f64; D]) {
        let change = State { velocity, stress: self.waves.wave_stress(self.normal, traction) };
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

    fn tangential(&self, a: [f64; D]) -> [f64; D] {
        along(a, -dot(a, self.normal), self.normal)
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
    /// Imposes every condition but the interfaces'. Where two sides meet, a given motion wins.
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
            for node in layout.side(side) {
                let normal = self.geometry.metric(node).outward_normal(side);
                self.impose_at(
                    &self.conditions[side.index()],
                    now,
                    SideNode { field, waves: self.waves, node, normal },
                );
            }
        }
    }

    fn impose_at(&self, condition: &SolidSide<D>, now: &Field<D>, mut at: SideNode<D>) {
        let (x, time) = (self.geometry.x.vector(at.node), self.time);
        let given = |data: &Option<VectorData<D>>, time| {
            data.as_ref().map_or([0.0; D], |data| data(x, time))
        };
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
                at.set_velocity(scaled(
                    minus(given(data, time + span), given(data, time - span)),
                    0.5 / span,
                ));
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
