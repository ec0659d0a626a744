//! What can go wrong in the analysis of the model problem.

/// A parameter that was refused, or a question that double precision cannot answer.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum StabilityError {
    /// A parameter lies outside its range.
    #[error("{name} is {value:?}, but must be {allowed}")]
    Parameter {
        /// The parameter, as sweep files name it.
        name: &'static str,
        /// What was given.
        value: f64,
        /// What may be given.
        allowed: String,
    },
    /// A range holds no value.
    #[error("the range of {name} is empty: {remedy}")]
    EmptyRange {
        /// The parameter, as sweep files name it.
        name: &'static str,
        /// What to change.
        remedy: &'static str,
    },
    /// A sweep would take too much memory or time.
    #[error("the sweep has {size:.0} {of}, over the limit of {limit}; lower a count or split it")]
    TooLarge {
        /// How many were asked for.
        size: f64,
        /// What is counted.
        of: &'static str,
        /// How many are allowed.
        limit: usize,
    },
    /// (λx, λy) lies outside the Cauchy-stable region, so no coupling can be stable.
    #[error(
        "the solid's own scheme is unstable, whatever the coupling: it grows by a factor of \
         {growth:.6} a step; lower lambda_y to {largest_lambda_y:.6} or less"
    )]
    SolidUnstable {
        /// The largest amplification factor of the solid without any boundary.
        growth: f64,
        /// The largest stable λy at this λx.
        largest_lambda_y: f64,
    },
    /// The contour could not be refined enough to count the roots.
    #[error(
        "the count cannot be resolved: a root lies on the unit circle, to rounding error, at \
         arg A = ±{angle:.6}; move a parameter slightly"
    )]
    Unresolved {
        /// Where on the unit circle the refinement stopped.
        angle: f64,
    },
    /// The roots were counted but not all were found.
    #[error(
        "the scheme is unstable with {count} roots outside the unit circle, but not all of them \
         could be located; move a parameter slightly"
    )]
    RootsNotFound {
        /// The number of roots with |A| > 1.
        count: usize,
    },
}

/// The smallest and largest value of a parameter. Beyond them rounding errors decide the count.
pub(super) type Limits = [f64; 2];

pub(super) fn within(name: &'static str, value: f64, limits: Limits) -> Result<(), StabilityError> {
    let [low, high] = limits;
    if (low..=high).contains(&value) {
        return Ok(());
    }
    let allowed = if low > 0.0 {
        format!("a positive, finite number from {low:e} to {high:e}")
    } else {
        format!("a finite number from 0 to {high:e}")
    };
    Err(StabilityError::Parameter { name, value, allowed })
}
