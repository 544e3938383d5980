//! What sites are called, and where their bits lie.

use super::*;
use crate::design::Variable;

fn bit_names(design: &Design, name: &str) -> String {
    let signal = signal(design, name);
    (0..signal.shape.bits()).map(|offset| bit_name(signal, offset)).collect::<Vec<_>>().join(" ")
}

fn variable<'a>(design: &'a Design, name: &str) -> &'a Variable {
    &design.rtl.variables[signal(design, name).pieces[0].variable]
}

#[test]
fn bits_have_their_declared_indices_in_verilators_order() {
    let design = design(
        "module top;
          reg bare; reg [0:0] one; reg [0:2] up; reg [6:4] high; reg [0:-1] minus;
          reg [0:1][3:2] grid; reg [1:0] mem[1:0][-1:0]; integer count; reg [199:0] wide;
        endmodule",
    );
    let all = ["bare", "one", "up", "high", "minus", "grid"].map(|name| bit_names(&design, name)).join(" ");
    let expected = "bare one[0] up[2] up[1] up[0] high[4] high[5] high[6] minus[-1] minus[0] \
        grid[1][2] grid[1][3] grid[0][2] grid[0][3]";
    assert_eq!(all, expected);
    assert!(
        bit_names(&design, "mem").starts_with("mem[0][-1][0] mem[0][-1][1] mem[0][0][0] mem[0][0][1] mem[1][-1][0]")
    );
    let sizes = ["grid", "mem", "count", "wide"].map(|name| variable(&design, name)).map(|v| (v.word_bits, v.words));
    assert_eq!(sizes, [(4, 1), (2, 4), (32, 1), (200, 1)]);
}

#[test]
fn structs_are_named_by_field_and_unions_by_their_first_member() {
    let design = design(
        "module top;
          typedef enum logic [1:0] {A, B} state_t;
          typedef struct packed {logic valid; state_t state;} entry_t;
          entry_t [1:0] entries;
          union packed {entry_t entry; logic [2:0] raw;} u;
        endmodule",
    );
    assert!(bit_names(&design, "entries").starts_with("entries[0].state[0] entries[0].state[1] entries[0].valid "));
    assert_eq!(bit_names(&design, "u"), "u.entry.state[0] u.entry.state[1] u.entry.valid");
}

#[test]
fn an_unpacked_struct_has_sites_too() {
    let text = "
        module top(input clk);
          struct {logic a; logic [1:0] b;} s;
          always @(posedge clk) s.b <= 1;
        endmodule";
    assert_eq!(stored(text), "s.b[0]..s.b[1]");
}

#[test]
fn an_unpacked_struct_that_holds_an_array_is_reported() {
    let design = design(
        "module top(input clk);
          struct {logic [3:0] words[2];} s;
          always @(posedge clk) s.words[1] <= 1;
        endmodule",
    );
    assert_eq!(runs(&design), "");
    assert!(design.warnings.concat().contains("top.sv:2: `s` holds state"), "{:?}", design.warnings);
}

#[test]
fn an_index_names_the_same_bit_in_a_write_as_in_a_site() {
    let text = "
        module top(input clk);
          reg [0:7] up; reg [11:4] high; reg [3:0] down[3:-2], rising[2:5]; reg [0:1][0:3] grid; reg slice[7:2];
          always @(posedge clk) begin
            up[1] <= 0; high[5 +: 2] <= 0; down[-1][2] <= 0; rising[4][0] <= 0; grid[0][1] <= 0; slice[4:3] <= '{0, 1};
          end
        endmodule";
    assert_eq!(stored(text), "down[-1][2] grid[0][1] high[5]..high[6] rising[4][0] slice[3]..slice[4] up[1]");
}

#[test]
fn generate_blocks_and_instance_arrays_are_part_of_a_name() {
    let design = design(
        "module a__ff #(W = 1) (input clk); reg [W-1:0] q; always @(posedge clk) q <= 0; endmodule
        module top(input clk);
          for (genvar i = -1; i < 1; i++) begin : lane reg ff; always @(posedge clk) ff <= 0; end
          if (0) begin end else if (1) begin a__ff #(2) u(clk); end
          for (genvar i = 0; i < 1; i++) if (1) a__ff u(clk);
          case (1) 1: a__ff u(clk); endcase
          a__ff row[2:1](clk);
        endmodule",
    );
    let expected = "genblk2.u.q genblk3[0].genblk1.u.q genblk4.u.q lane[-1].ff lane[0].ff row[1].q row[2].q";
    assert_eq!(runs(&design), expected);
    let Variable { path, module, name, port, .. } = variable(&design, "genblk2.u.q");
    assert_eq!((path.as_str(), module.as_str(), name.as_str(), *port), ("genblk2.u.q", "a__ff", "q", false));
}

#[test]
fn a_directly_nested_condition_makes_no_scope() {
    let text = "
        module ff(input clk); reg q; always @(posedge clk) q <= 0; endmodule
        module top(input clk);
          if (1) if (1) ff a(clk);
          if (1) begin if (1) ff b(clk); end
          case (1) 1: if (1) begin : named ff c(clk); end endcase
          if (1) for (genvar i = 0; i < 1; i++) ff d(clk);
        endmodule";
    assert_eq!(stored(text), "genblk1.a.q genblk2.genblk1.b.q genblk4.genblk1[0].d.q named.c.q");
}

#[test]
fn a_named_block_is_part_of_a_name_and_an_unnamed_one_is_not() {
    let design = design(
        "module top(input clk);
          always @(posedge clk) begin : store reg toggle; toggle = !toggle; end
          always @(posedge clk) begin int count; automatic int fresh; count++; fresh++; end
        endmodule",
    );
    assert_eq!(runs(&design), "count store.toggle");
    assert_eq!(variable(&design, "count").path, "unnamedblk1.count");
}

#[test]
fn escaped_and_long_names_are_spelt_out() {
    let long = "long".repeat(50);
    let text = format!(
        r"module \m.1 (input clk); reg \q[3] , a__b, c$, {long}; always @(posedge clk) {{\q[3] , a__b, c$, {long}}} <= 0; endmodule
        module top(input clk); \m.1 \u/0 (clk); endmodule"
    );
    let design = design(&text);
    assert_eq!(runs(&design), format!("u/0.a__b u/0.c$ u/0.{long} u/0.q[3]"));
    assert_eq!(variable(&design, "u/0.q[3]").module, "m.1");
}

#[test]
fn a_hierarchical_write_stores_in_the_instance_that_it_names() {
    let text = "
        module box; reg v; endmodule
        module climber(input clk); reg t; always @(posedge clk) begin top.above <= 1; b.v <= 1; t = 1; t = !t; end endmodule
        module top(input clk, output y);
          reg above; box a(), b(), c();
          climber seen(clk), unseen(clk);
          for (genvar i = 0; i < 2; i++) begin : g box inner(); end
          always @(posedge clk) begin a.v <= 1; g[1].inner.v <= 1; end
          assign y = seen.t;
        endmodule";
    assert_eq!(stored(text), "a.v above b.v g[1].inner.v seen.t");
}

#[test]
fn a_write_through_an_interface_port_stores_in_the_interface() {
    let text = "
        interface bus #(W = 1); logic [W-1:0] data; logic ready, called; modport source(output data);
          task automatic call(); called <= 1; endtask
        endinterface
        module leaf(input clk, bus.source b); always @(posedge clk) b.data <= 1; endmodule
        module middle(input clk, bus b); leaf l(clk, b); assign b.ready = 1; always @(posedge clk) b.call(); endmodule
        module pair(input clk, bus bs[2]); leaf l(clk, bs[1]); always @(posedge clk) bs[0].ready <= 1; endmodule
        module top(input clk);
          bus #(4) used(), idle(), other(); bus two[2](), row[3:1](), down[6:3]();
          middle m(clk, used); pair p(clk, two), sliced(clk, down[5:4]); leaf l(clk, row[2]), k(clk, other.source);
        endmodule";
    assert_eq!(
        stored(text),
        "down[4].data down[5].ready other.data row[2].data two[0].ready two[1].data used.called used.data"
    );
}
