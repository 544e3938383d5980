`timescale 1ns / 1ns
module clocks(output logic clk);
  string name = "source";
  real half = 5;
  initial begin
    clk = 0;
    name = "running";
    forever #(half) clk = ~clk;
  end
endmodule

// Edge `c` comes at 10 c + 5 ns.
module top;
  wire clk;
  logic [7:0] count;
  logic shown, checked, stops, waits, spare;
  clocks source(clk);
  core dut(.*);

  initial begin
    #1 $readmemh("image.hex", dut.rom);
    $monitor("%t shown %b", $time, shown);
    wait (count == 20 && !waits);
    #2;
    if ($test$plusargs("stop")) $stop;
    else if ($test$plusargs("fatal")) $fatal(1, "all is well");
    else if (!$test$plusargs("endless")) $finish;
  end

  always @(negedge clk) begin
    assert (!checked) else $error("checked is set");
    if (stops) $stop;
  end
endmodule

`timescale 100ps / 100ps
module core(input clk, output logic [7:0] count = 0, output logic shown = 0, checked = 0, stops = 0, waits = 0, spare = 0);
  logic [3:0] rom [0:1];
  logic late = 0;
  always @(posedge clk) begin
    count <= count + 1;
    {checked, stops, spare} <= 0;
    waits <= waits;
    late <= #30 0;
    shown <= count == 10 ? !rom[1][0] : late;
  end
endmodule
