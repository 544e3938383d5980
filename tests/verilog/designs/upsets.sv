module cell_ (input clk, input d, output reg q);
  always @(posedge clk) q <= d;
endmodule

module voted(input clk, input [7:0] d, output [7:0] q);
  reg [7:0] a, b, c;
  always @(posedge clk) begin a <= d; b <= d; c <= d; end
  assign q = a & b | a & c | b & c;
endmodule

// `now` is the number of the cycle.
module top(input clk, output [15:0] seen, output [7:0] vote);
  reg [7:0] now = 255;
  always @(posedge clk) now <= now + 1;

  reg toggle = 0, enabled = 0;
  always @(posedge clk) toggle <= ~toggle;
  always @(posedge clk) if (now == 7) enabled <= 0;
  assign seen[0] = now == 12 && toggle;
  assign seen[1] = (now == 7 || now == 9) && enabled;

  voted tmr(clk, now, vote);

  // Only one of the twins is seen, through two ports and a wire.
  wire left_q, right_q, again = left_q;
  cell_ left(clk, 1'b0, left_q), right(clk, 1'b0, right_q);
  assign seen[2] = again;

  typedef struct packed { logic [2:0] tag; logic valid; } entry;
  entry entries [1:2];
  reg [3:0] grid [0:1][2:4];
  reg [199:0] wide;
  reg [0:7] rising;
  reg [11:4] offset;
  always @(posedge clk)
    if (now == 255) begin
      {wide, rising, offset} <= 0;
      for (int i = 0; i < 2; i++) begin
        entries[i + 1] <= 0;
        for (int j = 2; j < 5; j++) grid[i][j] <= 0;
      end
    end
  assign seen[7:3] = {entries[2].tag[1], grid[1][3][2], wide[199], rising[1], offset[5]};

  // Code 3 is unused, and has no way out.
  reg [1:0] state = 0;
  always @(posedge clk)
    unique case (state)
      0: state <= 1;
      1: state <= 2;
      2: state <= 0;
    endcase
  assign seen[8] = now == 14 && state == 3;

  reg latch;
  always @* if (now[2]) latch = 0;
  assign seen[9] = latch;

  reg \odd.name[0] , a__b;
  reg a_name_that_goes_on_for_more_than_one_hundred_and_twenty_eight_characters_which_is_where_verilator_starts_to_replace_names_by_hashes;
  always @(posedge clk) begin
    {\odd.name[0] , a__b} <= 0;
    a_name_that_goes_on_for_more_than_one_hundred_and_twenty_eight_characters_which_is_where_verilator_starts_to_replace_names_by_hashes <= 0;
  end
  assign seen[11:10] = {\odd.name[0] , a__b};
  assign seen[12] = a_name_that_goes_on_for_more_than_one_hundred_and_twenty_eight_characters_which_is_where_verilator_starts_to_replace_names_by_hashes;
  assign seen[15:13] = 0;
endmodule
