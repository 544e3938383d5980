//! Fault-injection campaigns for VHDL and Verilog designs.

mod error;
mod parallel;

mod tool;

mod stats;

mod config;

mod design;

mod search;
