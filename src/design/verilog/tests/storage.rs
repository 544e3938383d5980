//! Which bits are stored.

use super::*;
use crate::design::Role;

#[test]
fn a_register_seen_through_ports_and_wires_is_one_site() {
    let text = "
        module ff(input clk, d, output reg q); always @(posedge clk) q <= d; endmodule
        module top #(parameter P = 1) (input clk, d, output y);
          wire w; reg copy;
          ff u(clk, d, w);
          always @* copy = w;
          assign y = copy;
        endmodule";
    assert_eq!(stored(text), "u.q");
}

#[test]
fn registers_that_optimisation_would_remove_are_sites() {
    let text = "
        module top #(parameter ON = 0) (input clk, d);
          reg unread, constant, unknown, off, never, same, other, stopped;
          always @(posedge clk) begin
            unread <= d; constant <= 1; unknown <= 1'bx; same <= same;
            if (ON) off <= d;
            if (0) never = d;
            case (ON) 1: other <= d; endcase
          end
          wire still = 0;
          always @(negedge still) stopped <= d;
        endmodule";
    assert_eq!(stored(text), "constant never off other same stopped unknown unread");
}

#[test]
fn only_the_bits_that_are_written_are_stored() {
    let text = "
        module top(input clk, input [1:0] a, input [7:0] d);
          logic [7:0] mixed, indexed; logic [3:0] words[4], halves[2]; logic [1:0][3:0] packed_halves;
          struct packed {logic [1:0] hi, lo;} s; logic x, y;
          assign mixed[3:0] = d[3:0], indexed[7:4] = 0;
          always @(posedge clk) begin
            mixed[7:4] <= d[7:4]; indexed[a] <= 1; words[2] <= 0; s.hi <= a; {x, y} <= a;
            halves[a[0]][1:0] <= a; packed_halves[a[0]][3] <= 1;
          end
        endmodule";
    let expected = "halves[0][0]..halves[0][1] halves[1][0]..halves[1][1] indexed[0]..indexed[3] mixed[4]..mixed[7] \
        packed_halves[0][3] packed_halves[1][3] s.hi[0]..s.hi[1] words[2][0]..words[2][3] x y";
    assert_eq!(stored(text), expected);
}

#[test]
fn a_loop_counts_for_the_elements_that_it_reaches() {
    let text = "
        module top(input clk, input [2:0] n);
          reg down[0:7], even[0:3], each[2], any[0:7]; reg [7:0] guarded, stops; integer i;
          function automatic int twice(int k); return 2 * k; endfunction
          always @(posedge clk) begin
            for (i = 5; i >= 2; i = i - 1) down[i] <= 1;
            for (i = 0; i < 2; i++) even[twice(i)] <= 1;
            for (i = 0; i < 8; i++) if (i > 5) guarded[i] <= 1;
            for (i = 0; i < 8; i++) begin if (i == 3) break; stops[i] <= 1; end
            foreach (each[k]) each[k] <= 1;
            for (i = 0; i < n; i++) any[i] = 1;
          end
        endmodule";
    assert_eq!(stored(text), "any down[2]..down[5] each even[0] even[2] guarded[6]..guarded[7] stops[0]..stops[2]");
}

#[test]
fn a_blocking_variable_is_state_only_if_its_old_value_can_be_read() {
    let design = design(
        "module top(input clk, en, input [3:0] d, output reg [3:0] port, y, output z);
          reg [3:0] count, sometimes, outside, unread, shared; reg [4:0] sum; integer i;
          always @(posedge clk) begin
            count = count + 1; outside = d; unread = d; port = d;
            if (en) sometimes = d;
            sum = d + sometimes;
            for (i = 0; i < 4; i = i + 1) shared[i] = d[3 - i];
            y[1:0] <= sum[4:3] ^ shared[1:0];
          end
          always @(negedge clk) begin shared = d; for (i = 2; i < 4; i = i + 1) y[i] <= shared[i]; end
          assign z = ^outside;
        endmodule",
    );
    assert_eq!(runs(&design), "count outside port sometimes unread y");
    let roles = ["i", "sum", "count", "en", "z"].map(|name| signal(&design, name).role);
    assert_eq!(roles, [Role::Temporary, Role::Temporary, Role::Internal, Role::Input, Role::Output]);
}

#[test]
fn a_temporary_stays_one_where_a_parameter_switches_it_off() {
    let text = "
        module top #(parameter ON = 0) (input clk, d, output reg y, z);
          reg t, seen;
          always @(posedge clk) begin if (ON) t = d; if (ON) y <= t; seen = d; end
          always @* if (ON) z = seen; else z = 0;
        endmodule";
    assert_eq!(stored(text), "seen y");
}

#[test]
fn an_incompletely_assigned_variable_is_a_latch() {
    let text = "
        module top(input en, input [1:0] d, output reg a, b, c, e, y, output reg [1:0] half);
          reg unread, t; reg file[4];
          always @* if (en) a = d[0];
          always_latch if (en) begin b <= d[0]; unread <= 1; file[d] <= 1; end
          always @(en or d) case (d) 0, 1: c = en; 2: c = 0; endcase
          always @* e = en ? d[0] : e;
          always @* begin half[0] = 0; if (en) half = d; end
          always @* begin y = 0; if (en) begin t = ^d; y = t; end end
        endmodule";
    assert_eq!(stored(text), "~a ~b ~c ~e ~file ~half[1] ~unread");
}

#[test]
fn a_choice_that_covers_all_values_is_complete() {
    let text = "
        module top(input [1:0] s, input signed [1:0] n, input [39:0] w, output reg [7:0] y);
          localparam A = 0, B = 1; typedef enum logic {P, Q} e_t;
          always @* case (s) A, B: y[0] = 0; 2: y[0] = 1; 3: y[0] = 0; endcase
          always @* casez (w) {1'b1, 39'b?}: y[1] = 0; {2'b01, 38'b?}: y[1] = 1; {2'b00, {38{1'b?}}}: y[1] = 0; endcase
          always_comb case (w[3:0]) inside [0:4]: y[2] = 0; [5:15]: y[2] = 1; endcase
          always @* case ({w[9], 1'b0}) 0: y[3] = 0; 2: y[3] = 1; endcase
          always @* case (n) -2, -1: y[4] = 0; 0, 1: y[4] = 1; endcase
          always @* if (s == 0) y[5] = 0; else if (s[0]) y[5] = 1; else if (s == 2) y[5] = 0;
          always_comb case (e_t'(w[0])) P: y[6] = 0; Q: y[6] = 1; endcase
          always @* if (w[20]) y[7] = 0; else if (!w[20]) y[7] = 1;
        endmodule";
    assert_eq!(stored(text), "");
}

#[test]
fn constant_conditions_make_no_latches() {
    let text = r#"
        module top #(parameter MODE = "a rather long name of a mode", parameter string S = "s") (input d, output reg [5:0] y);
          typedef struct packed {logic on; logic [199:0] rest;} config_t;
          localparam config_t C = '{on: 1, rest: 0}; localparam int T[3] = '{0, 0, 7};
          function automatic bit odd(int k); return k % 2 == 1; endfunction
          always @* if (MODE == "a rather long name of a mode") y[0] = d;
          always @* if (S != "t") y[1] = d;
          always @* if (C.on) y[2] = d;
          always @* case (T[2]) 7: y[3] = d; endcase
          always @* if (odd(3) || d) y[4] = d;
          always @* if (!C.on && d) y[5] = d;
        endmodule"#;
    assert_eq!(stored(text), "");
}

#[test]
fn leaving_a_block_early_skips_its_assignments() {
    let text = "
        module top(input [3:0] d, output reg early, late, output reg [1:0] first, found);
          always @* begin : b early = 0; if (d[0]) disable b; late = 1; end
          always_comb begin first = 0; for (int i = 0; i < 4; i++) if (d[i]) begin first = i; break; end end
          always_comb for (int i = 0; i < 4; i++) if (d[i]) begin found = i; break; end
        endmodule";
    assert_eq!(stored(text), "~found ~late");
}

#[test]
fn a_loaded_array_is_a_memory_but_a_loaded_scalar_is_a_constant() {
    let text = r#"
        module top(input [1:0] a, output [7:0] y);
          reg [7:0] image[0:3], filled[0:3], unread[0:3], scalar = 3; logic [7:0] listed[2] = '{1, 2};
          localparam logic [7:0] FIXED[2] = '{1, 2}; wire [7:0] wires[0:1]; integer i;
          initial begin $readmemh("x.hex", image); unread[0] = 1; for (i = 0; i < 3; i++) filled[i] = i; end
          assign wires[0] = 1, wires[1] = 2;
          assign y = image[a] + filled[a] + scalar + listed[a[0]] + FIXED[a[0]] + wires[a[0]];
        endmodule"#;
    assert_eq!(stored(text), "filled image listed");
}

#[test]
fn tasks_and_functions_are_followed() {
    let text = "
        module top(input clk, d, output reg y, z, comb);
          reg inner, t, old;
          task put(input v, output o); begin inner <= v; o = v; end endtask
          function peek(input v); reg own; begin own = v; peek = own ^ old; end endfunction
          task automatic give(output o, input v); o = v; endtask
          always @(posedge clk) begin put(d, t); y <= t; z <= peek(d); old = d; end
          always @* give(comb, peek(.v(d)));
        endmodule";
    assert_eq!(stored(text), "inner old y z");
}

#[test]
fn a_block_that_waits_for_a_signal_it_does_not_read_is_clocked() {
    let text = "
        module top(input clk, a, b, output reg both, sloppy);
          always @(clk) both <= a;
          always @(a) sloppy = a & b;
        endmodule";
    assert_eq!(stored(text), "both");
}

#[test]
fn verilators_own_variables_are_not_signals() {
    let design = design(
        "module top(input clk, d, output reg [3:0] q);
          always @(posedge clk) begin repeat (2) q = q + 1; if ($past(d)) q[0]++; end
          assert property (@(posedge clk) d |=> $rose(q[0]));
        endmodule",
    );
    assert_eq!(design.signals.iter().map(|signal| signal.name.as_str()).collect::<Vec<_>>(), ["clk", "d", "q"]);
}

#[test]
fn state_that_cannot_be_a_site_is_reported_with_its_line() {
    let design = design(
        "package p; logic shared; endpackage
        module top(input clk, d, output reg y, output loop);
          real r;
          string s;
          int queue[$];
          function toggle(input v); reg last; begin toggle = last; last = v; end endfunction
          always @(posedge clk) begin r <= r + 1; s = {s, \"x\"}; queue.push_back(1); end
          always @(posedge clk) begin y <= toggle(d) ^ p::shared; p::shared <= d; end
          assign loop = clk ? d : loop;
        endmodule",
    );
    assert_eq!(runs(&design), "y");
    let expected = [":1: `shared`", ":2: `loop`", ":3: `r`", ":4: `s`", ":5: `queue`", ":6: `last`"];
    assert_eq!(design.warnings.len(), expected.len(), "{:?}", design.warnings);
    for (warning, expected) in design.warnings.iter().zip(expected) {
        assert!(warning.contains(&format!("top.sv{expected}")), "{warning}");
    }
}

#[test]
fn an_automatic_variable_holds_no_state() {
    let text = "
        module top(input clk, input [3:0] d, output reg [31:0] y);
          function automatic int ones(input [3:0] v); int n; for (int i = 0; i < 4; i++) n += v[i]; return n; endfunction
          always @(posedge clk) begin
            static int twice = 0;
            twice = 2 * ones(d);
            for (int i = 0; i < 2; i++) begin automatic int sum = i; sum += twice; y <= sum; end
          end
        endmodule";
    assert_eq!(stored(text), "y");
}

#[test]
fn what_older_releases_cannot_simulate_is_refused_at_its_line() {
    let folder = tempfile::tempdir().unwrap();
    let try_design = |text| elaborate(&Sources::for_test(folder.path(), "top", &[("top.sv", text)]));
    let initialised = "module top(input clk);
        always @(posedge clk) begin : b static logic toggle = 0; toggle = !toggle; end
        endmodule";
    match try_design(initialised) {
        Ok(design) => assert_eq!(runs(&design), "b.toggle"),
        Err(error) => assert!(error.message.contains("top.sv:2: "), "{error}"),
    }
    let primitive = "module top(input clk, d, output q); dff u(q, clk, d); endmodule
        primitive dff(q, clk, d); output q; reg q; input clk, d; table r 0 : ? : 0; r 1 : ? : 1; endtable endprimitive";
    let said = try_design(primitive).map_or_else(|error| error.message, |design| design.warnings.concat());
    assert!(said.contains("top.sv:2:"), "{said}");
}

#[test]
fn a_deep_expression_does_not_overflow_the_stack() {
    let chain = vec!["d[i]"; 2000].join(" ^ ");
    let text =
        format!("module top(input clk, input [1:0] d, input i); reg q; always @(posedge clk) q <= {chain}; endmodule");
    assert_eq!(stored(&text), "q");
}
