//! The fluid and the solids of a case built in code.

use super::grid::Grid;
use super::keys::{Formula, Keys};

/// A condition for each side of a grid.
#[derive(Clone, Debug)]
pub struct Sides<S> {
    /// Where the first cell index starts.
    pub left: S,
    /// Where it ends.
    pub right: S,
    /// Where the second cell index starts.
    pub bottom: S,
    /// Where it ends.
    pub top: S,
}

impl Keys {
    fn bounded<S>(self, grid: Grid, sides: Sides<S>, keys: impl Fn(S) -> Keys) -> Self {
        let Sides { left, right, bottom, top } = sides;
        let named = [("left", left), ("right", right), ("bottom", bottom), ("top", top)];
        let body = self.with_value("grid", grid.0.0);
        named.into_iter().fold(body, |body, (name, side)| body.with_value(name, keys(side).0))
    }

    fn side(kind: &str) -> Self {
        Self::default().with("type", kind)
    }
}

/// An incompressible Newtonian fluid.
#[derive(Clone, Debug)]
#[must_use]
pub struct Fluid(pub(super) Keys);

impl Fluid {
    /// A fluid at rest, with this dynamic viscosity.
    pub fn new(
        density: impl Into<Formula>,
        viscosity: impl Into<Formula>,
        grid: Grid,
        sides: Sides<FluidSide>,
    ) -> Self {
        let keys = Keys::default().with("density", density).with("viscosity", viscosity);
        Self(keys.bounded(grid, sides, |side| side.0))
    }

    /// Adds a force per volume.
    pub fn force(self, force: [impl Into<Formula>; 2]) -> Self {
        Self(self.0.with_pair("force", force))
    }

    /// Starts the fluid in motion.
    pub fn initial_velocity(self, velocity: [impl Into<Formula>; 2]) -> Self {
        Self(self.0.with_pair("initial_velocity", velocity))
    }
}

/// The condition on one side of the fluid.
#[derive(Clone, Debug)]
pub struct FluidSide(Keys);

impl FluidSide {
    /// No slip.
    pub fn wall() -> Self {
        Self(Keys::side("wall"))
    }

    /// An inflow, or a sliding wall.
    pub fn velocity(velocity: [impl Into<Formula>; 2]) -> Self {
        Self(Keys::side("inflow").with_pair("velocity", velocity))
    }

    /// A given pressure, and no tangential velocity.
    pub fn pressure(pressure: impl Into<Formula>) -> Self {
        Self(Keys::side("pressure").with("pressure", pressure))
    }

    /// A given pressure, with the tangential velocity left free.
    pub fn outflow(pressure: impl Into<Formula>) -> Self {
        Self(Keys::side("outflow").with("pressure", pressure))
    }

    /// No flow through the side and no shear on it.
    pub fn symmetry() -> Self {
        Self(Keys::side("symmetry"))
    }

    /// Joined to the opposite side.
    pub fn periodic() -> Self {
        Self(Keys::side("periodic"))
    }

    /// Coupled to the side of a solid that lies along it.
    pub fn interface() -> Self {
        Self(Keys::side("interface"))
    }
}

/// A linear elastic material in plane strain.
#[derive(Clone, Debug)]
pub struct Material(Keys);

impl Material {
    /// By its Lamé constants.
    pub fn lame(
        density: impl Into<Formula>,
        lambda: impl Into<Formula>,
        mu: impl Into<Formula>,
    ) -> Self {
        Self(Keys::default().with("density", density).with("lambda", lambda).with("mu", mu))
    }

    /// By Young's modulus and Poisson's ratio.
    pub fn young(
        density: impl Into<Formula>,
        young: impl Into<Formula>,
        poisson: impl Into<Formula>,
    ) -> Self {
        Self(Keys::default().with("density", density).with("young", young).with("poisson", poisson))
    }
}

/// An elastic body.
#[derive(Clone, Debug)]
#[must_use]
pub struct Solid(pub(super) Keys);

impl Solid {
    /// An undeformed body at rest.
    pub fn new(material: Material, grid: Grid, sides: Sides<SolidSide>) -> Self {
        Self(material.0.bounded(grid, sides, |side| side.0))
    }

    /// Adds the restoring force per volume −`stiffness` u.
    pub fn spring(self, stiffness: impl Into<Formula>) -> Self {
        Self(self.0.with("spring", stiffness))
    }

    /// Adds a force per volume.
    pub fn force(self, force: [impl Into<Formula>; 2]) -> Self {
        Self(self.0.with_pair("force", force))
    }
}

/// The condition on one side of a solid.
#[derive(Clone, Debug)]
pub struct SolidSide(Keys);

impl SolidSide {
    /// Held still.
    pub fn clamped() -> Self {
        Self(Keys::side("clamped"))
    }

    /// A given motion.
    pub fn displacement(displacement: [impl Into<Formula>; 2]) -> Self {
        Self(Keys::side("displacement").with_pair("displacement", displacement))
    }

    /// Nothing acts on it.
    pub fn free() -> Self {
        Self(Keys::side("free"))
    }

    /// A given force per area.
    pub fn traction(traction: [impl Into<Formula>; 2]) -> Self {
        Self(Keys::side("traction").with_pair("traction", traction))
    }

    /// No normal motion and no shear.
    pub fn symmetry() -> Self {
        Self(Keys::side("symmetry"))
    }

    /// Joined to the opposite side.
    pub fn periodic() -> Self {
        Self(Keys::side("periodic"))
    }

    /// Coupled to the side of the fluid that lies along it.
    pub fn interface() -> Self {
        Self(Keys::side("interface"))
    }
}
