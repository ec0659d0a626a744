//! The data that act during a run, each read at a few places as a function of time.

use crate::grid::tensor::resized;
use crate::grid::{GridSpec, Side};
use crate::mesh::Region;
use crate::problem::{
    Boundary, FluidSide, Freedom, MeshSpec, Problem, ScalarData, SolidCells, SolidSide, Stretch,
    SurfaceLoad, VectorData,
};

/// Multiples of it never repeat, so samples that are offset by them alias no frequency.
pub(super) const GOLDEN: f64 = 0.618_033_988_749_895;

/// Enough places that a datum cannot vanish at all of them by symmetry, and few enough to be cheap.
const SIDE_PLACES: usize = 4;
pub(super) const VOLUME_PLACES: usize = 9;

/// A datum's components at each of its places.
pub(super) type Values = [f64; 3 * VOLUME_PLACES];
pub(super) type Signal = Box<dyn Fn(f64) -> Values + Send + Sync>;

fn signal<const N: usize, const D: usize>(
    datum: impl Fn([f64; D], f64) -> [f64; N] + Send + Sync + 'static,
    places: Vec<[f64; D]>,
) -> Signal {
    Box::new(move |time| {
        let mut values = [0.0; 3 * VOLUME_PLACES];
        for (values, &x) in values.chunks_exact_mut(N).zip(&places) {
            values.copy_from_slice(&datum(x, time));
        }
        values
    })
}

/// Points that are spread evenly over a grid or one of its sides, and lie at no round fraction.
fn places<const D: usize>(grid: &GridSpec<D>, side: Option<Side>) -> Vec<[f64; D]> {
    let count = if side.is_some() { SIDE_PLACES } else { VOLUME_PLACES };
    let place = |k: usize| {
        let mut r: [f64; D] = std::array::from_fn(|axis| {
            ((k as f64 + 0.3) * [GOLDEN, 2f64.sqrt(), 3f64.sqrt()][axis]).fract()
        });
        side.iter().for_each(|side| r[side.axis] = f64::from(side.high));
        (grid.mapping)(r)
    };
    (0..count).map(place).collect()
}

/// A few of a list of points, evenly spread over the list.
fn some_of<const D: usize, const N: usize>(points: Vec<[f64; N]>) -> Vec<[f64; D]> {
    let count = points.len().min(VOLUME_PLACES);
    (0..count).map(|k| resized(points[(2 * k + 1) * points.len() / (2 * count)])).collect()
}

struct Signals<const D: usize>(Vec<Signal>);

impl<const D: usize> Signals<D> {
    fn vector(&mut self, data: &Option<VectorData<D>>, places: &[[f64; D]]) {
        self.0.extend(data.clone().map(|data| signal(move |x, t| data(x, t), places.to_vec())));
    }

    fn scalar(&mut self, data: &Option<ScalarData<D>>, places: &[[f64; D]]) {
        self.0.extend(data.clone().map(|data| signal(move |x, t| [data(x, t)], places.to_vec())));
    }

    /// Any normal shows how fast a load varies.
    fn load(&mut self, load: &Option<SurfaceLoad<D>>, places: &[[f64; D]]) {
        let normal = [(D as f64).sqrt().recip(); D];
        self.0.extend(
            load.clone().map(|load| signal(move |x, t| load(x, normal, t), places.to_vec())),
        );
    }

    fn fluid_side(&mut self, side: &FluidSide<D>, places: &[[f64; D]]) {
        if let FluidSide::Velocity(velocity) | FluidSide::Pressure { velocity, .. } = side {
            self.vector(velocity, places);
        }
        if let FluidSide::Outflow { pressure } | FluidSide::Pressure { pressure, .. } = side {
            self.scalar(pressure, places);
        }
    }

    fn freedom(&mut self, freedom: &Freedom<D>) {
        if let Freedom::Given(data) = freedom {
            self.scalar(data, &[[0.0; D]]);
        }
    }

    fn solid_side(&mut self, side: &SolidSide<D>, places: &[[f64; D]]) {
        if let SolidSide::Displacement(data) | SolidSide::Traction(data) = side {
            self.vector(data, places);
        } else if let SolidSide::Follower { pressure, traction } = side {
            self.scalar(&Some(pressure.clone()), places);
            self.vector(traction, places);
        }
    }

    fn on_mesh(
        &mut self,
        problem: &Problem<D>,
        MeshSpec { mesh, regions, boundaries }: &MeshSpec<D>,
    ) {
        for ((_, triangles), region) in mesh.regions.iter().zip(regions) {
            let places = some_of(triangles.iter().map(|corners| mesh.points[corners[0]]).collect());
            match (region, &problem.fluid) {
                (&Region::Solid(body), _) => self.vector(&problem.solids[body].force, &places),
                (Region::Fluid, Some(fluid)) => {
                    self.vector(&fluid.force, &places);
                    self.scalar(&fluid.mass_source, &places);
                }
                (Region::Fluid, None) => {}
            }
        }
        for ((_, edges), Boundary { fluid, solid, load }) in mesh.boundaries.iter().zip(boundaries)
        {
            let places = some_of(edges.iter().map(|ends| mesh.points[ends[0]]).collect());
            fluid.iter().for_each(|side| self.fluid_side(side, &places));
            solid.iter().for_each(|side| self.solid_side(side, &places));
            self.load(load, &places);
        }
    }
}

/// Every datum that acts during a run. The body forces and loads on grids may be left out.
pub(super) fn signals<const D: usize>(problem: &Problem<D>, with_forces: bool) -> Vec<Signal> {
    let mut signals = Signals(Vec::new());
    for (fluid, part) in problem.fluid.iter().flat_map(|f| f.grids.iter().map(move |p| (f, p))) {
        if with_forces {
            signals.vector(&fluid.force, &places(&part.grid, None));
        }
        for (side, condition) in Side::all::<D>().zip(&part.sides) {
            let FluidSide::Pieces(pieces) = condition else {
                signals.fluid_side(condition, &places(&part.grid, Some(side)));
                continue;
            };
            for piece in pieces {
                let points = part.points(Stretch::new(0, side, piece.nodes.clone()));
                signals.fluid_side(&piece.condition, &some_of(points));
            }
        }
    }
    for (solid, part) in problem.solids.iter().flat_map(|s| s.grids.iter().map(move |p| (s, p))) {
        if with_forces {
            signals.vector(&solid.force, &places(&part.grid, None));
        }
        for (side, condition) in Side::all::<D>().zip(&part.sides) {
            signals.solid_side(condition, &places(&part.grid, Some(side)));
        }
    }
    for (solid, mesh) in
        problem.solids.iter().filter_map(|solid| Some((solid, solid.mesh.as_ref()?)))
    {
        if with_forces {
            signals.vector(&solid.force, &some_of(mesh.points.clone()));
        }
        for boundary in &mesh.boundaries {
            let points = boundary.edges.iter().flatten().map(|&k| mesh.points[k]);
            signals.solid_side(&boundary.condition, &some_of(points.collect()));
        }
    }
    for (solid, SolidCells { mesh, boundaries }) in
        problem.solids.iter().filter_map(|solid| Some((solid, solid.cells.as_ref()?)))
    {
        if with_forces {
            signals.vector(&solid.force, &some_of(mesh.points.clone()));
        }
        for (faces, condition) in boundaries {
            signals.solid_side(condition, &some_of(mesh.points_on(faces)));
        }
    }
    problem
        .solids
        .iter()
        .flat_map(|solid| &solid.freedoms)
        .for_each(|freedom| signals.freedom(freedom));
    for interface in problem.interfaces.iter().filter(|side| with_forces && side.load.is_some()) {
        let grid = &problem.solids[interface.solid].grids[interface.solid_grid].grid;
        signals.load(&interface.load, &places(grid, Some(interface.solid_side)));
    }
    for (fluid, part) in problem.fluid.iter().flat_map(|f| f.grids.iter().map(move |p| (f, p))) {
        signals.scalar(&fluid.mass_source, &places(&part.grid, None));
    }
    problem.mesh.iter().for_each(|mesh| signals.on_mesh(problem, mesh));
    signals.0
}
