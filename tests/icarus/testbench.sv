// One run of a design, with at most one flip. It prints what is observed and judges nothing.
// testbench.rs defines the macros.
module reference_bench;
  reg clock = 0;
  reg reset = !`RESET_ACTIVE;
  reg done = 0;
  integer cycle, limit, flip_cycle, flip_register, flip_word, flip_bit;

  `TOP dut (`PORTS);

  initial begin
    if (!($value$plusargs("limit=%d", limit) && $value$plusargs("cycle=%d", flip_cycle)
        && $value$plusargs("register=%d", flip_register) && $value$plusargs("word=%d", flip_word)
        && $value$plusargs("bit=%d", flip_bit)))
      $fatal(1, "an argument is missing");

    // Two-state engines read unset values as 0. Leaving X is an edge that can clock a register, hence twice.
    repeat (2) #1 begin `CLEAR end
    // An asynchronous reset acts on its level in hardware, but needs an edge here.
    #1 reset = `RESET_ACTIVE;
    #1 $display("start");

    for (cycle = 0; cycle < limit && !done; cycle++) begin
      clock = 1;
      #1 if (cycle == flip_cycle) case (flip_register) `FLIP endcase
      #1 clock = 0;
      #1 if (cycle == `RESET_CYCLES - 1) reset = !`RESET_ACTIVE;
      #1 done = `DONE;
      $display("cycle %b %h %h", done, `ALARMS, `OUTPUTS);
    end
    $display("end %h %h", `RESULTS, `STATE);
    $finish;
  end
endmodule
