// A sender and a receiver on clocks of their own. This file has no `timescale, and inherits the bench's.
module sender #(parameter CLOCK_TO_Q = 1) (
    input clk, input rst_n, input valid, input [7:0] data, output ready, output line);
  reg [9:0] shift;
  reg [3:0] left;
  reg [1:0] pace;
  reg [7:0] sum;
  assign ready = left == 0;
  assign line = shift[0];
  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      shift <= 10'h3ff;
      left <= 0;
      pace <= 0;
    end else if (ready) begin
      if (valid) {shift, left, pace} <= #CLOCK_TO_Q {1'b1, data, 1'b0, 4'd10, 2'd0};
    end else begin
      pace <= #1.5 pace + 1;
      if (pace == 3) {shift, left} <= #CLOCK_TO_Q {1'b1, shift[9:1], left - 4'd1};
    end
  always @(posedge clk) #2 sum = rst_n ? sum + left : 0;
endmodule

// Its clock starts after the reset is over, so only the edge from X at time zero resets it.
module receiver(input clk, input reset_n, input line, output reg [7:0] data, output reg got);
  reg [5:0] phase;
  always @(posedge clk or negedge reset_n)
    if (!reset_n) {phase, data, got} <= {6'd63, 8'h5a, 1'b0};
    else begin
      got <= phase == 18;
      if (phase != 63 || !line) phase <= phase >= 18 && phase != 63 ? 63 : phase + 1;
      if (phase[0] && phase < 16) data <= {line, data[7:1]};
    end
endmodule
