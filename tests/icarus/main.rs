//! `campaign run` against Icarus Verilog, fault for fault.
//!
//! The reference shares no code with the product: it has its own list of each design's
//! registers, its own test bench and its own reading of the rules for outcomes.

#[path = "../common/mod.rs"]
mod common;
mod compare;
mod design;
mod fetch;
mod judge;
mod serv;
mod simulation;
mod small;
mod testbench;
