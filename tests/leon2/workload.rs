//! The matrix multiplication that `leon2.toml` runs.

use std::fs;

use tempfile::TempDir;

use crate::system::{End, System, assemble, output_of, sources, workload_image};

const N: usize = 4;

/// The words of the data SRAM at which the product starts and ends.
const PRODUCT: std::ops::Range<usize> = 2 * N * N..3 * N * N;

/// A and then B, as the program's source lists them.
fn factors() -> Vec<i32> {
    let source = fs::read_to_string(workload_image().with_extension("s")).unwrap();
    source
        .lines()
        .filter_map(|line| line.trim().strip_prefix(".word"))
        .flat_map(|row| row.split('!').next().unwrap().split(','))
        .map(|number| number.trim().parse().unwrap())
        .collect()
}

#[test]
fn the_data_sram_ends_with_both_factors_and_their_product() {
    let factors = factors();
    let (a, b) = factors.split_at(N * N);
    let element = |at: usize| (0..N).map(|k| a[at / N * N + k] * b[k * N + at % N]).sum();
    let product: Vec<i32> = (0..N * N).map(element).collect();

    let run = System::build().run_image(&workload_image());

    assert_eq!(run.end, End::Done);
    let memory: Vec<i32> = run.memory.iter().map(|word| word.cast_signed()).collect();
    assert_eq!(memory[..PRODUCT.start], factors);
    assert_eq!(memory[PRODUCT], product);
    assert!(memory[PRODUCT.end..].iter().all(|&word| word == 0));
}

#[test]
fn the_multiplication_fills_the_fault_window() {
    let run = System::build().run_image(&workload_image());

    let (start_up, product) = run.writes.split_at(run.writes.len() - PRODUCT.len());
    let start_up_ends = start_up.last().unwrap().cycle;
    assert!((850..=870).contains(&start_up_ends), "{start_up_ends}");
    assert!(product.iter().map(|write| write.word).eq(PRODUCT));
    assert!(product.iter().all(|w| (870..1500).contains(&w.cycle)));
    assert!((1500..1520).contains(&run.last_cycle), "{}", run.last_cycle);
}

#[test]
fn the_committed_image_is_what_its_source_assembles_to() {
    let folder = TempDir::new().unwrap();
    let fresh = folder.path().join("fresh.hex");
    assemble(&workload_image().with_extension("s"), &fresh);

    assert_eq!(
        fs::read_to_string(workload_image()).unwrap(),
        fs::read_to_string(fresh).unwrap(),
        "the image is stale: run scripts/assemble.sh on its source",
    );
}

#[test]
fn synthesis_takes_the_system_with_its_image() {
    let system = System::build();
    let mut synthesis = system.ghdl("--synth");
    synthesis.arg(format!("-gimage={}", workload_image().display()));
    let netlist = output_of(synthesis.args(sources()).args(["-e", "leon2_system"]));

    let image = fs::read_to_string(workload_image()).unwrap();
    let first = u32::from_str_radix(image.lines().next().unwrap(), 16).unwrap();
    assert!(String::from_utf8_lossy(&netlist).contains(&format!("{first:032b}")));
}
