//! The tests that span crates. They are one executable, since each would link clingo and HiGHS anew.

mod commands;
mod data_files;
mod decide;
mod diagnostics;
mod docs;
mod emit;
mod engines;
mod estimates;
mod estimation;
mod generate;
mod grounding;
mod histogram;
mod intervals;
mod language;
mod learn;
mod limits;
mod model;
mod optimize;
mod prolog;
mod rows;
mod sensitivity;
mod support;
mod tasks;
mod tree;
mod twins;
