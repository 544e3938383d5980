// Fills a memory, then adds up its words. Parity guards the word in flight, and an
// assertion the one-hot phase.
module checksum (
    input clk,
    input rst,
    input [31:0] key,
    output reg finished,
    output [1:0] progress,
    output parity_error
);
  localparam FETCH = 3'b001;  // then add, then step

  reg [2:0] phase;
  reg [1:0] index;
  reg filled;
  reg [3:0] store[4:7];
  reg [3:0] word;
  reg parity;
  reg [2:0] writes;
  wire [2:0] address = {1'b1, index};
  wire [4:1] sum;

  accumulator adder (.clk, .rst, .enable(phase[1]), .addend(word), .total(sum));

  assign progress = filled ? 2'd0 : index;
  assign parity_error = phase[1] && ^word != parity;

  always @(posedge clk)
    if (rst) begin
      phase <= FETCH;
      {index, filled, finished, writes} <= 0;
    end else if (!filled) begin
      store[address] <= key[3:0] + {index, index};
      {filled, index} <= index + 3'd1;
      writes <= writes + 3'd1;
    end else begin
      // A lost token passes this check, and hangs the machine.
      assert ((phase & (phase - 3'd1)) == 0);
      phase <= {phase[1:0], phase[2]};
      if (phase[0]) {parity, word} <= {^store[address], store[address]};
      if (phase[2]) {finished, index} <= index + 3'd1;
    end
endmodule

module accumulator (
    input clk,
    input rst,
    input enable,
    input [3:0] addend,
    output reg [4:1] total
);
  always @(posedge clk)
    if (rst) total <= 0;
    else if (enable) total <= total + addend;
endmodule
