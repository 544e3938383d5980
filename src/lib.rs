//! Fault-injection campaigns for VHDL and Verilog designs.

mod error;
mod parallel;

mod tool;

mod config;

mod design;
