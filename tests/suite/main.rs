//! Tests of the whole program, in one binary with a module for each topic.

mod benchmarks;
mod closures;
mod command_line;
mod commands;
mod failures;
mod library;
mod meshes;
mod model_problem;
mod model_stepping;
mod outlines;
mod pistons;
mod restart;
mod results;
mod schemes;
mod support;
mod tutorial;
