//! Files, options and errors.

use std::fs;
use std::process::Command;
use std::time::Duration;

use super::*;
use crate::config::Parameter;
use crate::error::{Error, Kind, Located};
use crate::tool::{self, Tool};

fn stored_in(files: &[(&str, &str)]) -> String {
    let folder = tempfile::tempdir().unwrap();
    runs(&elaborate(&Sources::for_test(folder.path(), "top", files)).unwrap())
}

fn failure(sources: &Sources) -> Error {
    elaborate(sources).err().unwrap()
}

fn set(sources: &mut Sources, name: &str, value: Parameter) {
    sources.parameters.push((Located { value: name.into(), place: sources.top.place.clone() }, value));
}

#[test]
fn a_v_file_may_hold_either_language() {
    let old = "module top(input clk); reg bit, logic; always @(posedge clk) {bit, logic} <= 0; endmodule";
    let new = "module top(input clk); logic q; always_ff @(posedge clk) q <= '0; endmodule";
    assert_eq!(stored_in(&[("top.v", old)]), "bit logic");
    assert_eq!(stored_in(&[("top.v", new)]), "q");
}

#[test]
fn a_package_may_be_listed_after_its_user() {
    let top = "module top(input clk); p::word_t q; always @(posedge clk) q <= 0; endmodule";
    assert_eq!(stored_in(&[("a.sv", top), ("p.sv", "package p; typedef logic [1:0] word_t; endpackage")]), "q");
}

#[test]
fn includes_are_found_and_listed_under_paths_with_spaces() {
    let folder = tempfile::Builder::new().prefix("a folder").tempdir().unwrap();
    let at = |name| folder.path().join(name);
    ["the rtl", "the headers"].into_iter().for_each(|name| fs::create_dir(at(name)).unwrap());
    let top = "`include \"beside.vh\"\n`include \"apart.vh\"\nmodule top;\nreg [`A + `B:0] q;\nendmodule";
    let files = [("the rtl/other.v", "module other; endmodule"), ("the rtl/the top.v", top)];
    let mut sources = Sources::for_test(folder.path(), "top", &files);
    fs::write(at("the rtl/beside.vh"), "`define A 1").unwrap();
    fs::write(at("the headers/apart.vh"), "`define B 2").unwrap();
    fs::write(at("options.f"), "-DUNUSED").unwrap();
    sources.include_dirs.push(at("the headers"));
    sources.flags.extend(["-f".into(), "options.f".into()]);
    let design = elaborate(&sources).unwrap();
    let q = signal(&design, "q");
    assert_eq!((q.shape.bits(), &*q.source.file, q.source.line), (4, at("the rtl/the top.v").as_path(), 4));
    for name in ["the rtl/the top.v", "the rtl/beside.vh", "the headers/apart.vh", "options.f"] {
        assert!(design.rtl.files.contains(&at(name)), "{name}");
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
}

#[test]
fn parameters_and_defines_shape_the_design() {
    let text = r#"
        module top #(parameter N = 1, NAME = "", LITERAL = 0, BIG = 0, ON = 0, parameter real R = 0) ();
          reg [N + `MORE + (NAME == "fast") + LITERAL + (BIG >> 40) + ON + $rtoi(R):1] q;
        endmodule"#;
    let folder = tempfile::tempdir().unwrap();
    let mut sources = Sources::for_test(folder.path(), "top", &[("top.sv", text)]);
    sources.defines.push(("MORE".into(), Some("2".into())));
    set(&mut sources, "N", Parameter::Integer(4));
    set(&mut sources, "NAME", Parameter::Text("fast".into()));
    set(&mut sources, "LITERAL", Parameter::Text("8'h10".into()));
    set(&mut sources, "BIG", Parameter::Integer(32 << 40));
    set(&mut sources, "ON", Parameter::Boolean(true));
    set(&mut sources, "R", Parameter::Real(64.0));
    assert_eq!(signal(&elaborate(&sources).unwrap(), "q").shape.bits(), 4 + 2 + 1 + 16 + 32 + 1 + 64);
}

#[test]
fn an_unknown_top_or_parameter_is_bad_input_and_the_nearest_is_offered() {
    let folder = tempfile::tempdir().unwrap();
    let files = [("a.v", "module counter #(parameter WIDTH = 1) (); endmodule")];
    let mut misspelt = Sources::for_test(folder.path(), "counter", &files);
    set(&mut misspelt, "WIDHT", Parameter::Integer(2));
    let cases = [
        (Sources::for_test(folder.path(), "countr", &files), "did you mean `counter`?"),
        (misspelt, "did you mean `WIDTH`? Its parameters are `WIDTH`; a `localparam` cannot be set"),
    ];
    for (sources, help) in cases {
        let error = failure(&sources);
        assert_eq!((error.kind, error.place.is_some()), (Kind::Input, true), "{error}");
        assert_eq!(error.help.as_deref(), Some(help));
    }
}

#[test]
fn a_design_that_does_not_compile_is_quoted_at_its_real_mistake() {
    let folder = tempfile::tempdir().unwrap();
    for valid in ["reg bit;", "logic q; always_comb q = '0;"] {
        let text = format!("module top;\n{valid}\nwire w = ;\nendmodule");
        let error = failure(&Sources::for_test(folder.path(), "top", &[("my top.v", &text)]));
        assert_eq!(error.kind, Kind::Tool);
        assert!(error.message.lines().nth(1).unwrap().contains("my top.v:3:"), "{error}");
    }
}

#[test]
fn state_outside_the_models_memory_is_noticed() {
    let hidden = |items| design(&format!("module top(input clk); integer n;\n{items}\nendmodule")).rtl.hidden_state;
    assert_eq!(hidden(r#"localparam string S = "s"; reg m[2]; initial begin $readmemh(S, m); $display(S); end"#), None);
    for items in [
        r#"initial n = $fopen("log");"#,
        "function int draw(); return $urandom; endfunction always @(posedge clk) n <= draw();",
        r#"import "DPI-C" function int f(); always @(posedge clk) n <= f();"#,
        "string s;",
    ] {
        assert!(hidden(items).is_some_and(|why| why.contains("top.sv:2: ")), "{items}");
    }
}

#[test]
fn long_loops_get_through_verilator() {
    let text = "
        module top(input clk, input [7:0] a, output y);
          reg mem[0:199]; wire [2999:0] w;
          always @(posedge clk) for (int i = 0; i < 200; i++) mem[i] <= w[i];
          for (genvar i = 0; i < 3000; i++) assign w[i] = a[i % 8];
          assign y = mem[a];
        endmodule";
    for text in [text.to_owned(), text.replace("3000", "200")] {
        let folder = tempfile::tempdir().unwrap();
        let design = elaborate(&Sources::for_test(folder.path(), "top", &[("top.sv", &text)])).unwrap();
        assert_eq!((runs(&design).as_str(), &design.rtl.hidden_state), ("mem", &None));
        let mut lint: Command = Tool::Verilator.find().unwrap().command();
        lint.current_dir(folder.path()).args(&design.rtl.arguments).arg("--lint-only");
        tool::run(&mut lint, Duration::from_secs(600)).unwrap().or_fail("refused").unwrap();
    }
}
