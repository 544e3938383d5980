//! `campaign init` on tops with ports, and on bad input.

use super::{Project, assert_holds, first_campaign};

const STAGE: &str = "
`include \"widths.vh\"
module stage(input c, input r, input [`W-1:0] d, output reg [`W-1:0] q);
  always @(posedge c or posedge r) if (r) q <= 0; else q <= q + d;
endmodule";

const PIPE: &str = "
// module commented(input clk); endmodule
module pipe(clk_enable, phi, go, d, q);
  input clk_enable, phi, go;
  input [7:0] d;
  output [7:0] q;
  wire [7:0] middle;
  wire stop = ~go;
  stage first(phi, stop, d, middle);
  stage second(.c(phi), .r(!go), .d(clk_enable ? middle : 8'd0), .q(q));
endmodule";

#[test]
fn clock_and_reset_are_found_by_their_use_whatever_their_names() {
    let spare = "module spare(input a, output b); assign b = a; endmodule";
    let files =
        [("rtl/pipe.v", PIPE), ("rtl/stage.v", STAGE), ("rtl/spare.v", spare), ("inc/widths.vh", "`define W 8")];
    let project = Project::new(&files);
    let (file, said) = first_campaign(&project, &[], "pipe");
    let guesses = ["clock = \"phi\"", "signal = \"go\", active = 0", "inputs = \"random\"", "cycles = 1000", "`spare`"];
    assert_holds(&file, &guesses);
    assert_holds(&said, &guesses);
    assert_holds(
        &file,
        &["sources = [\"rtl/pipe.v\", \"rtl/stage.v\"]", "include_dirs = [\"inc\"]", "outputs = [\"q\"]"],
    );
    assert_eq!(file.matches("# Guess: ").count(), said.matches("guess: ").count());

    project.write("pipe.toml", "mine");
    project.campaign(&["init"]).fails(2, &["pipe.toml", "not overwritten"]);
    assert_eq!(project.read("pipe.toml"), "mine");
}

const TIMER: &str = "
library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all; use work.limits.all;
entity Timer is
  generic (Width : positive);
  port (Tick, Reset : in std_logic; Count : out unsigned(Width - 1 downto 0); Done : out std_logic);
end;
architecture rtl of Timer is
  signal n : unsigned(Width - 1 downto 0);
begin
  process (Tick) begin
    if Tick'event and Tick = '1' then
      if Reset = '0' then n <= (others => '0'); else n <= n + 1; end if;
    end if;
  end process;
  Count <= n;
  Done <= '1' when n = last else '0';
end;";

#[test]
fn the_level_that_the_source_tests_beats_the_name_and_done_ends_the_run() {
    let limits = "package limits is constant last : natural := 30; end;";
    let project = Project::new(&[("my [x] #1.vhd", TIMER), ("limits.vhd", limits)]);
    let (file, _) = first_campaign(&project, &["*.vhd"], "Timer");
    assert_holds(&file, &["clock = \"Tick\"", "\"Reset\", active = 0", "done = \"Done\"", "{ width = 8 }"]);
    assert_eq!(project.summary("out")["golden"]["cycles"], 34);
}

#[test]
fn a_reset_in_a_combinational_process_or_a_choice_shows_its_level() {
    let process = "process (all) begin rin <= not r; if rst = '0' then rin <= '0'; end if; end process;";
    for logic in [process, "rin <= not r when rst = '1' else '0';"] {
        let design = format!(
            "entity two is port (t, rst : in bit; r : buffer bit); end;
             architecture rtl of two is signal rin : bit; begin
               {logic}
               process begin wait until t = '1'; r <= rin; end process;
             end;"
        );
        let (file, _) = first_campaign(&Project::new(&[("two.vhd", &design)]), &[], "two");
        assert_holds(&file, &["clock = \"t\"", "\"rst\", active = 0"]);
    }
}

#[test]
fn inputs_that_must_not_be_random_are_held_at_zero() {
    let design = "
    library ieee; use ieee.std_logic_1164.all;
    entity picky is port (clk, rst_n, a : in std_logic; q : buffer std_logic); end;
    architecture rtl of picky is begin
      process (clk, rst_n) begin
        if rst_n = '0' then q <= '0';
        elsif rising_edge(clk) then q <= not q; assert a = '0' severity failure; end if;
      end process;
    end;";
    let (file, _) = first_campaign(&Project::new(&[("picky.vhd", design)]), &["picky.vhd"], "picky");
    assert_holds(&file, &["inputs = { \"*\" = 0 }", "\"rst_n\", active = 0"]);
}

#[test]
fn a_board_that_needs_a_missing_cell_and_a_memory_image_are_passed_over() {
    let board = "module board(input pad, output [7:0] q);
        wire c; VENDOR_PLL pll(.in(pad), .out(c)); stage s(c, 1'b0, 8'd1, q); endmodule";
    let files = [("board.v", board), ("stage.v", STAGE), ("widths.vh", "`define W 8"), ("image.v", "@0000 13 05")];
    assert_holds(&first_campaign(&Project::new(&files), &[], "stage").0, &["sources = [\"stage.v\"]", "`board`"]);
}

#[test]
fn quotes_in_a_define_stay_text() {
    let project = Project::new(&[("stage.v", STAGE), ("widths.vh", "`define W 8")]);
    let (file, _) = first_campaign(&project, &["-D", r#"NOTE="a\tb"]#"#], "stage");
    assert_eq!(file.parse::<toml::Table>().unwrap()["design"]["defines"][0].as_str(), Some(r#"NOTE="a\tb"]#"#));
}

#[test]
fn top_chooses_a_unit_from_a_file_list() {
    let list = "+incdir+inc\npipe.v\nstage.v\n";
    let project =
        Project::new(&[("pipe.v", PIPE), ("stage.v", STAGE), ("inc/widths.vh", "`define W 8"), ("all.f", list)]);
    let (file, _) = first_campaign(&project, &["all.f", "--top", "stage"], "stage");
    assert_holds(&file, &["sources = [\"all.f\"]\ntop = \"stage\"", "\"r\", active = 1"]);
}

#[test]
fn sources_that_cannot_make_a_campaign_get_a_message_and_no_file() {
    let project = Project::new(&[("notes.txt", "")]);
    project.campaign(&["init"]).fails(2, &["no VHDL or Verilog file"]);
    project.campaign(&["init", "rtl"]).fails(2, &["no file or folder rtl"]);
    project.campaign(&["init", "notes.txt"]).fails(2, &["cannot tell the language"]);
    project.write("gate.v", "module gate(input a, output b); assign b = !a; endmodule");
    project.campaign(&["init", "--top", "gat"]).fails(2, &["did you mean `gate`"]);
    project.campaign(&["init"]).fails(2, &["cannot find a clock"]);
    project.write("gate.v", "module gate(input clk);\nalways @(posedge clk) if (\n");
    let broken = project.campaign(&["init"]);
    assert!(matches!(broken.status, 2 | 3) && broken.stderr.contains("gate.v:"), "{broken:?}");
    assert!(!project.path("gate.toml").exists());
}
