//! Tests of the whole program, in one binary with a module for each topic.

mod command_line;
mod library;
mod model_problem;
mod model_stepping;
mod support;
