//! The Leon2-style system, run in GHDL from its source.

mod generator;
mod halts;
mod qemu;
mod random;
mod system;
mod workload;
