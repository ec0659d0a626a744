//! Figures: the drawing of any, and those of grids, solutions and stability.

pub(crate) mod figure;
mod picture;
pub(crate) mod pictures;
pub(crate) mod stability;
#[cfg(test)]
mod tests;

pub use picture::Picture;
