//! hypre's BoomerAMG, through its IJ interface, as a preconditioner for a matrix whose rows the ranks share.
//!
//! The `unsafe` here is foreign calls alone. It is sound because every handle comes from hypre and is
//! destroyed once, every list is as long as the count that goes with it, and hypre keeps none of them.
//! The declarations are those of a library with 32-bit indices, which [`has_expected_indices`] checks.

#![allow(unsafe_code)]

use std::ffi::c_int;
use std::ptr::null;

use mpi::ffi::MPI_Comm;
use mpi::raw::AsRaw;
use mpi::topology::SimpleCommunicator;

use super::{Preconditioner, Sparse};
use crate::parallel::Ranks;

/// The address of one of hypre's objects.
type Handle = usize;
type Setter = unsafe extern "C" fn(Handle, c_int) -> c_int;

/// hypre's code for its compressed-row storage.
const PARCSR: c_int = 5555;
/// The share of a row's largest entry that makes a neighbour strong. It is hypre's default.
const STRONG: f64 = 0.25;

#[link(name = "HYPRE")]
unsafe extern "C" {
    fn HYPRE_Init() -> c_int;
    fn HYPRE_GetError() -> c_int;
    fn HYPRE_ClearAllErrors() -> c_int;

    fn HYPRE_IJMatrixCreate(
        world: MPI_Comm,
        first_row: c_int,
        last_row: c_int,
        first_column: c_int,
        last_column: c_int,
        matrix: *mut Handle,
    ) -> c_int;
    fn HYPRE_IJMatrixSetObjectType(matrix: Handle, kind: c_int) -> c_int;
    fn HYPRE_IJMatrixSetDiagOffdSizes(
        matrix: Handle,
        own: *const c_int,
        others: *const c_int,
    ) -> c_int;
    fn HYPRE_IJMatrixInitialize(matrix: Handle) -> c_int;
    fn HYPRE_IJMatrixSetValues(
        matrix: Handle,
        rows: c_int,
        counts: *mut c_int,
        numbers: *const c_int,
        columns: *const c_int,
        values: *const f64,
    ) -> c_int;
    fn HYPRE_IJMatrixAssemble(matrix: Handle) -> c_int;
    fn HYPRE_IJMatrixGetObject(matrix: Handle, object: *mut Handle) -> c_int;
    fn HYPRE_IJMatrixDestroy(matrix: Handle) -> c_int;

    fn HYPRE_IJVectorCreate(world: MPI_Comm, first: i64, last: i64, vector: *mut Handle) -> c_int;
    fn HYPRE_IJVectorGetLocalRange(vector: Handle, first: *mut i64, last: *mut i64) -> c_int;
    fn HYPRE_IJVectorSetObjectType(vector: Handle, kind: c_int) -> c_int;
    fn HYPRE_IJVectorInitialize(vector: Handle) -> c_int;
    fn HYPRE_IJVectorSetValues(
        vector: Handle,
        count: c_int,
        rows: *const c_int,
        values: *const f64,
    ) -> c_int;
    fn HYPRE_IJVectorGetValues(
        vector: Handle,
        count: c_int,
        rows: *const c_int,
        values: *mut f64,
    ) -> c_int;
    fn HYPRE_IJVectorAssemble(vector: Handle) -> c_int;
    fn HYPRE_IJVectorGetObject(vector: Handle, object: *mut Handle) -> c_int;
    fn HYPRE_IJVectorDestroy(vector: Handle) -> c_int;
    fn HYPRE_ParVectorSetConstantValues(vector: Handle, value: f64) -> c_int;

    fn HYPRE_BoomerAMGCreate(solver: *mut Handle) -> c_int;
    fn HYPRE_BoomerAMGSetMaxIter(solver: Handle, cycles: c_int) -> c_int;
    fn HYPRE_BoomerAMGSetTol(solver: Handle, tolerance: f64) -> c_int;
    fn HYPRE_BoomerAMGSetStrongThreshold(solver: Handle, share: f64) -> c_int;
    fn HYPRE_BoomerAMGSetCoarsenType(solver: Handle, kind: c_int) -> c_int;
    fn HYPRE_BoomerAMGSetInterpType(solver: Handle, kind: c_int) -> c_int;
    fn HYPRE_BoomerAMGSetPMaxElmts(solver: Handle, entries: c_int) -> c_int;
    fn HYPRE_BoomerAMGSetKeepTranspose(solver: Handle, keeps: c_int) -> c_int;
    fn HYPRE_BoomerAMGSetup(solver: Handle, matrix: Handle, rhs: Handle, solution: Handle)
    -> c_int;
    fn HYPRE_BoomerAMGSolve(solver: Handle, matrix: Handle, rhs: Handle, solution: Handle)
    -> c_int;
    fn HYPRE_BoomerAMGDestroy(solver: Handle) -> c_int;
}

fn world() -> MPI_Comm {
    SimpleCommunicator::world().as_raw()
}

/// A new vector with these rows. Either width of index reads them rightly from their 64-bit registers.
fn create_vector([first, last]: [c_int; 2]) -> Handle {
    let mut vector = 0;
    unsafe { HYPRE_IJVectorCreate(world(), first.into(), last.into(), &mut vector) };
    vector
}

/// Starts hypre, and says whether its indices have 32 bits. One with 64 links just as well, and
/// would read nonsense. It is collective.
pub(crate) fn has_expected_indices(ranks: Ranks) -> bool {
    let (row, [mut first, mut last]) = (ranks.own() as c_int, [-1_i64; 2]);
    unsafe {
        HYPRE_Init();
        let vector = create_vector([row; 2]);
        HYPRE_IJVectorGetLocalRange(vector, &mut first, &mut last);
        HYPRE_IJVectorDestroy(vector);
    }
    // A 32-bit index has overwritten only half of each.
    ranks.all(first != i64::from(row))
}

/// One V-cycle from a zero guess. Making one and applying it are collective.
pub(crate) struct BoomerAmg {
    solver: Handle,
    /// The matrix, the right-hand side and the solution, and what holds their values.
    objects: [Handle; 3],
    stores: [Handle; 3],
    diagonal: Vec<f64>,
    values: Vec<f32>,
    room: Vec<f64>,
}

impl BoomerAmg {
    /// For this rank's `rows`, which start at the row `first` of the whole matrix. Their columns are
    /// those of the whole. It is `None` on every rank if hypre fails on any.
    pub fn new(ranks: Ranks, first: usize, rows: &Sparse) -> Option<Self> {
        let count = rows.rows();
        let range = [first as c_int, (first + count) as c_int - 1];
        let diagonal =
            |row| rows.row(row).find(|entry| entry.0 == first + row).map_or(1.0, |entry| entry.1);
        let mut own = Self {
            solver: 0,
            objects: [create_matrix(range, rows), create_vector(range), create_vector(range)],
            stores: [0; 3],
            diagonal: (0..count).map(diagonal).collect(),
            values: vec![0.0; count],
            room: vec![0.0; count],
        };
        // HMIS coarsening and extended interpolation with four entries a row, as hypre's manual advises.
        // The hierarchy serves many steps, so aggressive coarsening would not repay its extra iterations.
        let settings: [(Setter, c_int); 5] = [
            (HYPRE_BoomerAMGSetMaxIter, 1),
            (HYPRE_BoomerAMGSetCoarsenType, 10),
            (HYPRE_BoomerAMGSetInterpType, 6),
            (HYPRE_BoomerAMGSetPMaxElmts, 4),
            (HYPRE_BoomerAMGSetKeepTranspose, 1),
        ];
        let error = unsafe {
            HYPRE_IJMatrixGetObject(own.objects[0], &mut own.stores[0]);
            for (&vector, store) in own.objects.iter().zip(&mut own.stores).skip(1) {
                HYPRE_IJVectorSetObjectType(vector, PARCSR);
                HYPRE_IJVectorInitialize(vector);
                HYPRE_IJVectorAssemble(vector);
                HYPRE_IJVectorGetObject(vector, store);
            }
            HYPRE_BoomerAMGCreate(&mut own.solver);
            settings.into_iter().for_each(|(set, value)| _ = set(own.solver, value));
            HYPRE_BoomerAMGSetTol(own.solver, 0.0);
            HYPRE_BoomerAMGSetStrongThreshold(own.solver, STRONG);
            let [matrix, rhs, solution] = own.stores;
            HYPRE_BoomerAMGSetup(own.solver, matrix, rhs, solution);
            let error = HYPRE_GetError();
            HYPRE_ClearAllErrors();
            error
        };
        ranks.all(error == 0).then_some(own)
    }
}

fn create_matrix([first, last]: [c_int; 2], rows: &Sparse) -> Handle {
    let is_own = |entry: &(usize, f64)| (first..=last).contains(&(entry.0 as c_int));
    let sizes = (0..rows.rows()).map(|row| {
        let own = rows.row(row).filter(is_own).count();
        (own as c_int, (rows.row(row).len() - own) as c_int)
    });
    let ((own, others), mut matrix): ((Vec<_>, Vec<_>), _) = (sizes.unzip(), 0);
    unsafe {
        HYPRE_ClearAllErrors();
        HYPRE_IJMatrixCreate(world(), first, last, first, last, &mut matrix);
        HYPRE_IJMatrixSetObjectType(matrix, PARCSR);
        HYPRE_IJMatrixSetDiagOffdSizes(matrix, own.as_ptr(), others.as_ptr());
        HYPRE_IJMatrixInitialize(matrix);
        for (row, number) in (0..rows.rows()).zip(first..) {
            let (columns, values) = rows.row_slices(row);
            let (mut count, columns) = (columns.len() as c_int, columns.as_ptr().cast());
            HYPRE_IJMatrixSetValues(matrix, 1, &mut count, &number, columns, values.as_ptr());
        }
        HYPRE_IJMatrixAssemble(matrix);
    }
    matrix
}

/// The caller divides each row of the input by the diagonal entry.
impl Preconditioner<f32> for BoomerAmg {
    fn input(&mut self) -> &mut [f32] {
        &mut self.values
    }

    fn apply(&mut self) {
        let Self { solver, objects, stores: [matrix, rhs, solution], diagonal, values, room } =
            self;
        for ((room, &value), diagonal) in room.iter_mut().zip(&*values).zip(&*diagonal) {
            *room = f64::from(value) * diagonal;
        }
        // Without a list of rows, hypre takes this rank's in their order.
        unsafe {
            HYPRE_IJVectorSetValues(objects[1], room.len() as c_int, null(), room.as_ptr());
            HYPRE_ParVectorSetConstantValues(*solution, 0.0);
            HYPRE_BoomerAMGSolve(*solver, *matrix, *rhs, *solution);
            HYPRE_IJVectorGetValues(objects[2], room.len() as c_int, null(), room.as_mut_ptr());
        }
        values.iter_mut().zip(&*room).for_each(|(value, &room)| *value = room as f32);
    }

    fn output(&self) -> &[f32] {
        &self.values
    }
}

impl Drop for BoomerAmg {
    fn drop(&mut self) {
        unsafe {
            HYPRE_BoomerAMGDestroy(self.solver);
            HYPRE_IJMatrixDestroy(self.objects[0]);
            self.objects[1..].iter().for_each(|&vector| _ = HYPRE_IJVectorDestroy(vector));
        }
    }
}
