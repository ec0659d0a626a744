//! A function of time given by samples.

use super::TimeFunction;

/// Straight lines between samples. Beyond them it repeats, or else keeps its end values.
#[derive(Clone, Debug)]
pub(crate) struct Series {
    /// At least two, increasing.
    pub times: Vec<f64>,
    pub values: Vec<f64>,
    pub repeat: bool,
}

impl TimeFunction for Series {
    fn value(&self, t: f64) -> f64 {
        let (k, fraction) = self.locate(t);
        let fraction = fraction.clamp(0.0, 1.0);
        (1.0 - fraction) * self.values[k] + fraction * self.values[k + 1]
    }

    fn slope(&self, t: f64) -> f64 {
        let (k, fraction) = self.locate(t);
        let slope = (self.values[k + 1] - self.values[k]) / (self.times[k + 1] - self.times[k]);
        if (0.0..=1.0).contains(&fraction) { slope } else { 0.0 }
    }
}

impl Series {
    /// The first and the last time.
    pub fn span(&self) -> [f64; 2] {
        [self.times[0], self.times[self.times.len() - 1]]
    }

    /// The nearest interval, and how far along it `t` lies.
    fn locate(&self, t: f64) -> (usize, f64) {
        let [first, last] = self.span();
        let t = if self.repeat { first + (t - first).rem_euclid(last - first) } else { t };
        let k = self.times.partition_point(|&time| time <= t).clamp(1, self.times.len() - 1) - 1;
        (k, (t - self.times[k]) / (self.times[k + 1] - self.times[k]))
    }
}
