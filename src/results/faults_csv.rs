//! `faults.csv`: one row for every planned fault.

use std::borrow::Cow;
use std::io::{self, Write};

use super::Record;
use crate::design::Catalog;
use crate::engine::Outcome;
use crate::fault::Fault;

pub fn write_faults(
    file: &mut dyn Write,
    catalog: &Catalog,
    targets: &[&str],
    faults: &[Fault],
    records: &[Record],
) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(file);
    writer.write_record(["id", "target", "site", "cycle", "outcome", "first_error_cycle", "decided_by"])?;
    let mut sites = String::new();
    for (id, (fault, record)) in faults.iter().zip(records).enumerate() {
        sites.clear();
        fault.write_sites(catalog, &mut sites);
        writer.serialize((
            id,
            as_text(targets[fault.target as usize]),
            as_text(&sites),
            fault.cycle,
            record.outcome.map(Outcome::name),
            record.first_error_cycle,
            record.decided_by.name(),
        ))?;
    }
    writer.flush()
}

/// An apostrophe keeps a spreadsheet from taking the cell for a formula. Fault lists drop it again.
fn as_text(cell: &str) -> Cow<'_, str> {
    if cell.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{cell}").into() } else { cell.into() }
}
