//! The runs of a comparison, all checked before the first starts.

use crate::case::Case;
use crate::input::CaseError;
use crate::problem::Scheme;

/// The steps from which sub-iterations are counted for each density.
pub(super) const TRIAL_STEPS: u64 = 100;
/// The densities, relative to the case's, at which sub-iterations are counted.
const DENSITY_FACTORS: [f64; 5] = [1000.0, 100.0, 10.0, 1.0, 0.1];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum JobPurpose {
    /// Its error and its cost are measured.
    Level,
    /// It stands for the exact solution.
    Reference,
    /// A few steps with this density of the first solid, to count sub-iterations.
    Density(f64),
}

pub(crate) struct Job {
    pub case: Case,
    pub n: u32,
    pub purpose: JobPurpose,
    /// A rough measure of its cost.
    pub(super) work: f64,
}

pub(crate) struct Plan {
    /// The levels of one scheme come together, coarsest first.
    pub jobs: Vec<Job>,
    /// The schemes that cannot run the case, and why.
    pub refused: Vec<(Scheme, CaseError)>,
}

impl Job {
    fn new(
        case: &Case,
        scheme: Scheme,
        n: u32,
        purpose: JobPurpose,
        settings: &[String],
    ) -> Result<Self, CaseError> {
        let chosen = [format!("coupling.scheme={}", scheme.name()), format!("n={n}")];
        let case = case.set_all(&[&chosen, settings].concat())?;
        let solver = case.solver()?;
        let steps = match purpose {
            JobPurpose::Density(_) => TRIAL_STEPS as f64,
            _ => solver.end_time() / solver.dt(),
        };
        let per_node = match scheme {
            Scheme::TpIterated => 20.0,
            _ if case.galerkin().is_none() => 1.0,
            _ => 4.0,
        };
        let n = case.parameter("n").map_or(n, |n| n as u32);
        Ok(Self { work: per_node * steps * solver.nodes() as f64, case, n, purpose })
    }
}

impl Plan {
    /// `levels` replace those of the case unless they are empty. If no scheme can run, the error
    /// is that of the first.
    pub fn new(case: &Case, schemes: &[Scheme], levels: &[u32]) -> Result<Self, CaseError> {
        let remedy = "run it with --set coupling.scheme=tp or atp; the Galerkin schemes have no form in space";
        case.in_plane("a comparison of schemes", remedy)?;
        let mut plan = Self { jobs: Vec::new(), refused: Vec::new() };
        for &scheme in schemes {
            let levels = resolutions(case, scheme, levels)?;
            let jobs = levels.iter().map(|&n| Job::new(case, scheme, n, JobPurpose::Level, &[]));
            match jobs.collect::<Result<Vec<_>, _>>() {
                Ok(jobs) => plan.jobs.extend(jobs),
                Err(cause) => plan.refused.push((scheme, cause)),
            }
        }
        if plan.jobs.is_empty() {
            return Err(plan.refused.swap_remove(0).1);
        }
        if let Some(n) =
            plan.jobs.iter().find(|job| job.case.scheme() == Scheme::TpIterated).map(|job| job.n)
        {
            plan.add_densities(case, n);
        }
        if case.exact().is_none() {
            plan.jobs.push(reference(case, levels)?);
        }
        Ok(plan)
    }

    /// A density at which the case makes no sense, such as a resonance, is left out.
    fn add_densities(&mut self, case: &Case, n: u32) {
        let Some((key, density)) = case.first_density() else { return };
        for density in DENSITY_FACTORS.map(|factor| factor * density) {
            let job = |scheme| {
                Job::new(
                    case,
                    scheme,
                    n,
                    JobPurpose::Density(density),
                    &[format!("{key}={density:e}")],
                )
            };
            if let (Ok(iterated), Ok(amp)) = (job(Scheme::TpIterated), job(Scheme::Amp)) {
                self.jobs.extend([iterated, amp]);
            }
        }
    }
}

/// The values of `n` for one scheme, distinct and increasing.
fn resolutions(case: &Case, scheme: Scheme, asked: &[u32]) -> Result<Vec<u32>, CaseError> {
    let n = case.parameter("n").ok_or_else(|| {
        let remedy = "add one under [parameters], and give the cells or the spacing in terms of it";
        CaseError::new(format!("{} has no parameter n to refine", case.name()), remedy)
    })?;
    let settings = case.compare();
    let mut levels = match settings.scheme_levels.get(&scheme).or(settings.levels.as_ref()) {
        _ if !asked.is_empty() => asked.to_vec(),
        Some(levels) => levels.clone(),
        None => [0.25, 0.5, 1.0].map(|share| (share * n).round().max(1.0) as u32).to_vec(),
    };
    levels.sort_unstable();
    levels.dedup();
    Ok(levels)
}

fn reference(case: &Case, asked: &[u32]) -> Result<Job, CaseError> {
    let finest = resolutions(case, Scheme::Monolithic, asked)?.pop().unwrap_or(1);
    let options = ["order=2", "elements=p2-p1", "solver=direct"]
        .map(|key| format!("coupling.monolithic.{key}"));
    let settings = [&options[..], &case.compare().reference].concat();
    Job::new(case, Scheme::Monolithic, finest.saturating_mul(2), JobPurpose::Reference, &settings)
        .map_err(|cause| {
            let message =
                format!("the case has no exact solution, and its reference cannot run: {cause}");
            CaseError::new(message, cause.remedy().unwrap_or("change compare.reference"))
        })
}
