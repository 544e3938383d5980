//! What the user sets, and what they are told when it is wrong.

use std::fs;

use super::{sites, snippet, sources};
use crate::config::{Parameter, Sources};
use crate::design::vhdl::elaborate;
use crate::error::{Error, Kind, Located};

fn set(sources: &mut Sources, name: &str, value: Parameter) {
    sources.parameters.push((Located { value: name.into(), place: sources.top.place.clone() }, value));
}

fn failure(text: &str) -> Error {
    elaborate(&sources("top", text).1).err().unwrap()
}

const GENERIC: &str = "library own; use own.sizes.all;
    entity top is
        generic (Width : positive; twice : boolean := false; name : string := \"\");
        port (clk : bit; q : out bit_vector(length(width, twice, name) - 1 downto 0));
    end;
    architecture rtl of top is begin q <= (others => '1') when clk'event and clk = '1'; end;";

const SIZES: &str =
    "package sizes is function length(width : positive; twice : boolean; name : string) return natural; end;
    package body sizes is function length(width : positive; twice : boolean; name : string) return natural is begin
        return width * (1 + boolean'pos(twice)) + name'length;
    end; end;";

#[test]
fn generics_are_set_files_come_in_any_order_and_the_folder_stays_clean() {
    let folder = tempfile::tempdir().unwrap();
    let unused = "entity bench is end; architecture a of bench is begin x <= undeclared; end;";
    let mut sources =
        Sources::for_test(folder.path(), "TOP", &[("top.vhd", GENERIC), ("bench.vhd", unused), ("sizes.vhd", SIZES)]);
    set(&mut sources, "WIDTH", Parameter::Integer(5));
    set(&mut sources, "twice", Parameter::Boolean(true));
    set(&mut sources, "name", Parameter::Text("a b".into()));
    assert_eq!(sites(&elaborate(&sources).unwrap()).len(), 13);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
}

#[test]
fn an_unknown_top_or_generic_is_bad_input_with_the_nearest_name() {
    let (_folder, mut sources) = sources("tpo", &format!("{SIZES}\n{GENERIC}"));
    let error = elaborate(&sources).err().unwrap();
    assert_eq!((error.kind, error.help.unwrap().as_str()), (Kind::Input, "did you mean `top`?"));
    sources.top.value = "top".into();
    set(&mut sources, "widht", Parameter::Integer(5));
    let error = elaborate(&sources).err().unwrap();
    assert_eq!((error.kind, error.help.unwrap().as_str()), (Kind::Input, "did you mean `width`?"));
}

#[test]
fn what_ghdl_refuses_is_reported_with_its_file_and_line() {
    let timed = "process begin q <= a; wait for 1 ns; end process;";
    for statement in ["q <= ;", "q <= missing;", timed, "q <= a; q <= b;"] {
        let error = failure(&snippet("", statement));
        assert!(error.kind == Kind::Tool && error.help.is_some() && error.message.contains("a design.vhd:"), "{error}");
    }
}

#[test]
fn a_component_without_an_entity_is_refused() {
    let error = failure(&snippet("component gone port (clk : std_logic); end component;", "u : gone port map (clk);"));
    assert!(error.message.contains("a design.vhd:3: `u` is an instance of `gone`"), "{error}");
}

#[test]
fn storage_that_is_no_site_is_named_in_a_warning() {
    let timed = "\n-- pragma translate_off\nprocess begin wait for 1 ns; end process;\n-- pragma translate_on\n";
    let hidden =
        "\n-- pragma translate_off\nsignal debug : std_logic;\n-- pragma translate_on\nsignal x, y : std_logic;";
    let design =
        elaborate(&sources("top", &snippet(hidden, &format!("x <= en nor y; y <= rst nor x; {timed}"))).1).unwrap();
    let warnings = design.warnings.join("\n");
    assert!(warnings.contains("combinational loop") && warnings.contains("skips `debug`"), "{warnings}");
}

#[test]
fn an_incomplete_sensitivity_list_gets_a_warning() {
    let design = elaborate(&sources("top", &snippet("", "process (a) begin q <= a + b; end process;")).1).unwrap();
    assert!(design.warnings.concat().contains("a design.vhd:3: the sensitivity list lacks `b`"));
}

#[test]
fn a_file_that_the_design_writes_is_left_alone() {
    let log = "file log : std.textio.text open write_mode is \"log.txt\";";
    let (folder, sources) = sources("top", &snippet(log, "q <= a;"));
    fs::write(folder.path().join("log.txt"), "kept").unwrap();
    elaborate(&sources).unwrap();
    assert_eq!(fs::read_to_string(folder.path().join("log.txt")).unwrap(), "kept");
}
