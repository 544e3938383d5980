// Registers that the rising edge of the main clock does not write, or not alone.
module clocks (
    input clk,
    input rst_n,
    output [1:0] mixed
);
  reg [2:0] count;
  always @(posedge clk or negedge rst_n)
    if (!rst_n) count <= 1;
    else count <= count + 3'd1;

  // The falling edge comes after the upset and before the release of reset.
  reg [1:0] falling, follower;
  always @(negedge clk)
    if (!rst_n) falling <= 2;
    else if (count[0]) falling <= falling + count[2:1];
  always @(posedge clk) follower <= falling;

  // Its clock is off during reset, so only the reset's level can set it.
  wire gated_clk;
  reg [2:0] gated;
  clock_gate gate (.clk, .enable(count[1]), .gated_clk);
  always @(posedge gated_clk or negedge rst_n)
    if (!rst_n) gated <= 5;
    else gated <= {gated[1:0], gated[2] ^ count[0]};

  // A gate with no latch: an upset of the enable is itself a clock edge.
  reg bare_enable;
  reg [1:0] bare;
  wire bare_clk = clk & bare_enable;
  always @(negedge clk) bare_enable <= count == 4;
  always @(posedge bare_clk) bare <= bare + 2'd1;

  // So is an upset of a divider.
  reg half;
  reg [1:0] slow;
  always @(posedge clk) half <= rst_n && !half;
  always @(posedge half) slow <= slow + 2'd1;

  // An upset of `clear` resets at once.
  reg clear;
  reg [1:0] cleared;
  always @(posedge clk) clear <= count == 3;
  always @(posedge clk or posedge clear)
    if (clear) cleared <= 0;
    else cleared <= cleared + 2'd1;

  // These count every edge, so they show one too many or too few before cycle 0.
  reg [1:0] unreset;
  reg [1:0] preset = 2;
  always @(negedge clk) unreset <= unreset + 2'd1;
  always @(posedge clk) preset <= preset + 2'd1;

  assign mixed = {gated[2] & slow[0] | follower[1] & cleared[1], unreset[1] & preset[0] | falling[0] & bare[0]};
endmodule

module clock_gate (
    input clk,
    input enable,
    output gated_clk
);
  reg open;
  always @* if (!clk) open = enable;
  assign gated_clk = clk & open;
endmodule
