//! Probes placed in a simulation.

use crate::case::{ProbeMedium, ProbeRequest, Quantity};
use crate::input::{Checked, Fault, Key};
use crate::message::show_point;
use crate::simulation::Simulation;
use crate::snapshot::Components;
use crate::solver::{FluidSample, SolidSample, Solver};

/// A point, or a line of points, at which a case reads the solution.
///
/// In the fluid a point is fixed in space. In a solid, or on an interface, it moves with the solid.
#[derive(Clone, Debug)]
pub struct Probe {
    /// Its name in the case.
    pub name: String,
    /// Where it lies at the start: x and y. [`Probe::coordinates`] has every coordinate.
    pub points: Vec<[f64; 2]>,
    /// The z of each point, in three dimensions.
    heights: Vec<Option<f64>>,
    pub(crate) is_line: bool,
    quantities: Vec<Quantity>,
    pub(crate) in_solid: bool,
    linearised: bool,
}

impl Probe {
    /// Finds what lies at the points of a request.
    pub(super) fn place(
        request: &ProbeRequest,
        run: &dyn Solver,
        linearised: bool,
    ) -> Checked<Self> {
        let key = Key::new("probes").at(&request.name);
        let outside = |medium| {
            request.points.iter().copied().find(|x| match medium {
                ProbeMedium::Fluid => run.sample_fluid(x).is_none(),
                ProbeMedium::Solid => run.sample_solid(x).is_none(),
            })
        };
        let reaches =
            |medium| request.medium.is_none_or(|own| own == medium) && outside(medium).is_none();
        let (in_fluid, in_solid) = (reaches(ProbeMedium::Fluid), reaches(ProbeMedium::Solid));
        if !in_fluid && !in_solid {
            let in_neither =
                |x: &Components| run.sample_fluid(x).is_none() && run.sample_solid(x).is_none();
            let stray =
                request.medium.map_or(request.points.iter().copied().find(in_neither), outside);
            return Err(misplaced(&key, stray, request.medium));
        }
        let in_space = request.points.iter().all(|x| x.len() == 3);
        let offered = |q: &Quantity| {
            (in_fluid && q.is_of_fluid() || in_solid && *q != Quantity::P)
                && (in_space || !q.name().contains('z'))
        };
        let all = || Quantity::ALL.into_iter().filter(offered).collect();
        let quantities: Vec<Quantity> = request.quantities.clone().unwrap_or_else(all);
        if let Some(k) = quantities.iter().position(|quantity| !offered(quantity)) {
            let names: Vec<_> = all().into_iter().map(Quantity::name).collect();
            let remedy = format!("move the probe, or use one of: {}", names.join(", "));
            return Err(key.at("quantities").at(k).fault("does not exist at this probe", remedy));
        }
        Ok(Self {
            name: request.name.clone(),
            points: request.points.iter().map(Components::array).collect(),
            heights: request.points.iter().map(|x| x.get(2).copied()).collect(),
            is_line: request.points.len() > 1,
            quantities,
            in_solid,
            linearised,
        })
    }

    /// Where each of its points lies at the start, with as many coordinates as the case has axes.
    pub fn coordinates(&self) -> Vec<Vec<f64>> {
        self.located().map(Vec::from).collect()
    }

    pub(crate) fn dimension(&self) -> usize {
        self.located().next().map_or(2, |x| x.len())
    }

    fn located(&self) -> impl Iterator<Item = Components> {
        let height = |index: usize| self.heights.get(index).copied().flatten();
        self.points
            .iter()
            .enumerate()
            .map(move |(index, &x)| x.into_iter().chain(height(index)).collect())
    }

    /// The names of what it records: some of `ux`, `uy`, `vx`, `vy`, `p`, `sxx`, `sxy`, `syy`,
    /// and in three dimensions `uz`, `vz`, `sxz`, `syz`, `szz`.
    pub fn quantities(&self) -> Vec<&'static str> {
        self.quantities.iter().map(|quantity| quantity.name()).collect()
    }

    /// The present value of one of its quantities at each point; NaN where the fluid has left.
    pub fn values(&self, simulation: &Simulation, quantity: &str) -> Option<Vec<f64>> {
        let index = self.quantities.iter().position(|own| own.name() == quantity)?;
        Some(self.read(simulation.solver()).swap_remove(index))
    }

    /// Indexed by quantity and then by point.
    pub(crate) fn read(&self, simulation: &dyn Solver) -> Vec<Vec<f64>> {
        let samples: Vec<_> = self.located().map(|x| self.sample(simulation, x)).collect();
        let column = |quantity: &Quantity| {
            samples
                .iter()
                .map(|&(fluid, solid)| quantity.of(fluid, solid).unwrap_or(f64::NAN))
                .collect()
        };
        self.quantities.iter().map(column).collect()
    }

    fn sample(
        &self,
        run: &dyn Solver,
        x: Components,
    ) -> (Option<FluidSample>, Option<SolidSample>) {
        let solid = self.in_solid.then(|| run.sample_solid(&x)).flatten();
        let displaced =
            |solid: SolidSample| x.iter().zip(&*solid.displacement).map(|(x, u)| x + u).collect();
        let present = solid.filter(|_| !self.linearised).map_or(x, displaced);
        let needs_fluid = !self.in_solid || self.quantities.contains(&Quantity::P);
        (needs_fluid.then(|| run.sample_fluid(&present)).flatten(), solid)
    }
}

fn misplaced(key: &Key, stray: Option<Components>, medium: Option<ProbeMedium>) -> Fault {
    let Some(x) = stray else {
        return key.fault("runs through both the fluid and a solid", "make one probe for each");
    };
    let region = match medium {
        Some(ProbeMedium::Fluid) => "fluid",
        Some(ProbeMedium::Solid) => "solids",
        None => "domain",
    };
    let remedy = "move it inside; `ampfsi grid` draws the domain";
    key.fault(format!("has a point outside the {region}, at {}", show_point(x)), remedy)
}

impl Quantity {
    const ALL: [Self; 13] = [
        Self::Ux,
        Self::Uy,
        Self::Uz,
        Self::Vx,
        Self::Vy,
        Self::Vz,
        Self::P,
        Self::Sxx,
        Self::Sxy,
        Self::Sxz,
        Self::Syy,
        Self::Syz,
        Self::Szz,
    ];

    fn name(self) -> &'static str {
        ["ux", "uy", "vx", "vy", "p", "sxx", "sxy", "syy", "uz", "vz", "sxz", "syz", "szz"]
            [self as usize]
    }

    fn is_of_fluid(self) -> bool {
        matches!(self, Self::Vx | Self::Vy | Self::Vz | Self::P)
    }

    fn of(self, fluid: Option<FluidSample>, solid: Option<SolidSample>) -> Option<f64> {
        let velocity = solid.map(|solid| solid.velocity).or(fluid.map(|fluid| fluid.velocity));
        Some(match self {
            Self::Ux => solid?.displacement[0],
            Self::Uy => solid?.displacement[1],
            Self::Vx => velocity?[0],
            Self::Vy => velocity?[1],
            Self::Uz => solid?.displacement[2],
            Self::Vz => velocity?[2],
            Self::Sxz => solid?.stress[2],
            Self::Syz => solid?.stress[4],
            Self::Szz => solid?.stress[5],
            Self::P => fluid?.pressure,
            Self::Sxx => solid?.stress[0],
            Self::Sxy => solid?.stress[1],
            Self::Syy => {
                // The upper triangle's second row follows its first, which has an entry for each axis.
                solid?.stress[solid?.velocity.len()]
            }
        })
    }
}
