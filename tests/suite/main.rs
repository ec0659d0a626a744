//! Tests of the whole program, in one binary with a module for each topic.

mod benchmarks;
mod checkpoints;
mod closures;
mod command_line;
mod commands;
mod failures;
mod galerkin_faults;
mod health;
mod implicit_solid;
mod joined;
mod library;
mod local_stability;
mod meshes;
mod model_problem;
mod model_stepping;
mod outlets;
mod outlines;
mod overlapping;
mod papers;
mod physics;
mod piston_scan;
mod pistons;
#[cfg(feature = "mpi")]
mod ranks;
mod real_spectrum;
mod restart;
mod results;
mod rigid_body;
mod schemes;
mod space_files;
mod space_flows;
mod spectrum_methods;
mod stability_commands;
mod support;
mod tutorial;
mod users_files;
