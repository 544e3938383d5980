//! Makes the product's translation of a VHDL design stand alone.
//!
//! It has numbered names and no outputs, so Verilator would remove all of its logic. A `final`
//! block that prints every register keeps that logic, and costs nothing during the run.

use regex::Regex;

/// The inputs get their VHDL names. Each line printed is a register's name and a word of it.
pub fn standalone(translation: &str) -> String {
    let mut text = translation.to_owned();
    for input in Regex::new(r"input wire \S+ (v\d+_(\w+))").unwrap().captures_iter(translation) {
        text = Regex::new(&format!(r"\b{}\b", &input[1])).unwrap().replace_all(&text, &input[2]).into_owned();
    }
    let mut block = String::from("final begin\n");
    for register in Regex::new(r"(?m)^reg \S+ (v\d+_(\w*))( \[)?").unwrap().captures_iter(translation) {
        let (name, label) = (&register[1], &register[2]);
        block += &match register.get(3) {
            Some(_) => format!("  foreach ({name}[i]) $display(\"{label} %h\", {name}[i]);\n"),
            None => format!("  $display(\"{label} %h\", {name});\n"),
        };
    }
    text.replace("endmodule", &format!("{block}end\nendmodule"))
}
