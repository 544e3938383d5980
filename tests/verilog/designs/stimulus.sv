`timescale 1ns / 1ps
`define CHECK(condition) if (!(condition)) begin mistakes++; $error("at %0t", $time); end

module driver(input clk, output reg [99:0] wide, output reg [7:0] parts = 0);
  task drive(input [99:0] value);
    @(posedge clk);
    wide <= value;
    parts[3:0] <= value[3:0];
    parts[7:4] <= parts[3:0];
  endtask
endmodule

module adder(input clk, rst, valid, input [7:0] data, input [99:0] wide, output reg [7:0] sum, output reg [99:0] kept);
  wire rst_n = ~rst;
  always @(posedge clk or negedge rst_n) if (!rst_n) sum <= 7; else if (valid) sum <= sum + data;
  always @(posedge clk) kept <= wide;
endmodule

module top;
  reg clk = 0, rst, valid = 0, first = 0, second = 1, pulse = 0;
  reg [3:0] a = 1, b = 2;
  reg [7:0] data, sampled, words [0:3];
  reg [99:0] big = 0;
  wire [7:0] sum, parts;
  wire [99:0] wide, kept;
  int mistakes = 0, seed = 1, queue [$];
  time start;

  initial forever #5 clk <= ~clk;
  driver used(clk, wide, parts), idle(clk, , );
  adder dut(clk, rst, valid, data, wide, sum, kept);
  always @(posedge clk) sampled <= words[1];

  task automatic put(input [7:0] value);
    {valid, data} <= {1'b1, value};
    @(posedge clk);
    valid <= 0;
  endtask

  initial begin
    integer word;
    rst = 1;
    #1 `CHECK(sum == 7)
    #0 @(posedge clk) rst <= 0;
    for (int value = 1; value < 4; value++) put(value);
    #1 `CHECK(sum == 13)

    used.drive(100'h5_0000_0000_0000_0000_0000_0003);
    used.drive(9);
    #1 `CHECK(kept == 100'h5_0000_0000_0000_0000_0000_0003 && wide == 9 && parts == 8'h39)

    @(posedge clk);
    a <= b;
    b <= a;
    for (word = 0; word < 4; word++) words[word] <= word + 1;
    #1 `CHECK(a == 2 && b == 1 && words[3] == 4 && sampled !== 2)

    fork
      begin : named integer own; own = 1; #2 queue.push_back(own); end
      begin int drawn; drawn = $random(seed); #1 queue.push_back(drawn); end
    join

    @(posedge clk) start = $time;
    first <= #1 1;
    second <= #1 first;
    big <= #2 wide + 1;
    {a, b} <= #1 {b, a};
    pulse <= #3 0;
    pulse <= 1;
    `CHECK($time == start)
    #1.5 `CHECK(first && !second && pulse && a == 1 && b == 2 && big == 0)
    #2 `CHECK(!pulse && big == 10)
    $display("%0d mistakes", mistakes);
    $finish;
  end
endmodule
