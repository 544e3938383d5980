//! `campaign doctor`.

use super::{Answer, status};
use crate::error::Kind;
use crate::report;
use crate::tool::Tool;

pub fn run() -> Answer {
    let (mut rows, mut advice) = (Vec::new(), String::new());
    for tool in Tool::ALL {
        let (version, path) = match tool.find() {
            Ok(program) => (program.version, program.path.display().to_string()),
            Err(error) => {
                advice += &format!("\n{error}\n  {}\n", error.help.as_deref().unwrap_or_default());
                ("missing".into(), String::new())
            }
        };
        rows.push(vec![tool.name().into(), tool.purpose().into(), version, path]);
    }
    let status = if advice.is_empty() { 0 } else { status(Kind::Tool) };
    Answer { text: report::table(&["Program", "Needed for", "Version", "Path"], &rows) + &advice, status }
}
