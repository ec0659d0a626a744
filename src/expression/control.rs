//! A value that a program changes between steps, as a function of time.
//!
//! It moves along a straight line to its new value during the next step, so that data which use it
//! stay continuous and have a rate. The latest line goes on for ever: a solver reads a little
//! beyond the end of its step to find a rate, and must find the same one there.

use std::sync::{RwLock, RwLockReadGuard, RwLockWriteGuard};

use super::TimeFunction;

/// A step that ends within this share of its length of the time aimed at has arrived there.
const ARRIVED: f64 = 1e-6;

pub(crate) struct Control(RwLock<History>);

struct History {
    /// In order of time. The first is level, and also holds before its start.
    lines: Vec<Line>,
    /// Lines that start after this time are hidden, while earlier steps are taken again.
    horizon: f64,
    target: f64,
}

#[derive(Clone, Copy)]
struct Line {
    start: f64,
    value: f64,
    /// It reaches `target` after this `span` of time.
    span: f64,
    target: f64,
}

impl Line {
    fn level(start: f64, value: f64) -> Self {
        Self { start, value, span: 1.0, target: value }
    }

    fn slope(self) -> f64 {
        (self.target - self.value) / self.span
    }

    fn at(self, time: f64) -> f64 {
        let share = (time - self.start) / self.span;
        match (share - 1.0).abs() < ARRIVED {
            true => self.target,
            false => self.value + share * (self.target - self.value),
        }
    }
}

impl History {
    fn line(&self, time: f64) -> Line {
        let begun = |line: &Line| line.start < time && line.start <= self.horizon;
        self.lines[self.lines.partition_point(begun).max(1) - 1]
    }
}

impl Control {
    pub fn new(value: f64) -> Self {
        let lines = vec![Line::level(0.0, value)];
        Self(RwLock::new(History { lines, horizon: f64::INFINITY, target: value }))
    }

    fn read(&self) -> RwLockReadGuard<'_, History> {
        self.0.read().unwrap_or_else(|poisoned| poisoned.into_inner())
    }

    fn write(&self) -> RwLockWriteGuard<'_, History> {
        self.0.write().unwrap_or_else(|poisoned| poisoned.into_inner())
    }

    /// Sets the value for the end of the next step, and from then on.
    pub fn aim_at(&self, target: f64) {
        self.write().target = target;
    }

    /// Lays the line for a step of `dt` from `time`. If the solver then shortens that step, the
    /// next one goes the rest of the way.
    pub fn before_step(&self, time: f64, dt: f64) {
        let mut history = self.write();
        let (last, target) = (history.line(time), history.target);
        let value = last.at(time);
        if value != target || last.slope() != 0.0 {
            history.lines.push(Line { start: time, value, span: dt, target });
        }
    }

    /// Shows the control as the step from this time saw it.
    pub fn hide_after(&self, time: f64) {
        self.write().horizon = time;
    }

    /// Four numbers for each line that starts before `time`.
    pub fn save(&self, time: f64) -> Vec<f64> {
        let history = self.read();
        let begun = history.lines[1..].iter().filter(|line| line.start < time);
        let lines = history.lines[..1].iter().chain(begun);
        lines.flat_map(|line| [line.start, line.value, line.span, line.target]).collect()
    }

    /// Takes what [`Control::save`] gave. `None` if that cannot be its origin.
    pub fn restore(&self, saved: &[f64]) -> Option<()> {
        let line = |&[start, value, span, target]: &[f64; 4]| Line { start, value, span, target };
        let lines: Vec<_> = saved.as_chunks().0.iter().map(line).collect();
        *self.write() = History { target: lines.last()?.target, lines, horizon: f64::INFINITY };
        Some(())
    }
}

impl TimeFunction for Control {
    fn value(&self, time: f64) -> f64 {
        self.read().line(time).at(time)
    }

    fn slope(&self, time: f64) -> f64 {
        self.read().line(time).slope()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_ramps_over_a_step_finishes_a_shortened_one_and_keeps_its_past() {
        let control = Control::new(1.0);
        control.aim_at(3.0);
        control.before_step(0.0, 1.0);
        // The solver took half of that step.
        control.before_step(0.5, 0.25);
        assert_eq!(control.slope(0.8), 4.0);
        control.before_step(0.75, 0.25);
        control.before_step(1.0, 0.25);
        let values = |control: &Control| [-1.0, 0.25, 0.5, 0.75, 9.0].map(|t| control.value(t));
        assert_eq!(values(&control), [1.0, 1.5, 2.0, 3.0, 3.0]);

        let other = Control::new(0.0);
        other.restore(&control.save(1.25)).unwrap();
        assert_eq!(values(&other), values(&control));
        assert!(other.restore(&[]).is_none());
        control.hide_after(0.0);
        assert_eq!(control.value(2.0), 5.0);
    }
}
