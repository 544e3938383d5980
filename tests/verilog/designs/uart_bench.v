`timescale 1ns / 1ps
module top;
  reg clk = 0, slow = 0, rst_n, valid;
  reg [7:0] data;
  reg [7:0] wanted [0:3];
  wire [7:0] received;
  wire ready, line, got;
  integer file, status, count = 0;
  reg [7:0] next;
  real load = 0;
  event all_sent;

  sender tx(clk, rst_n, valid, data, ready, line);
  receiver rx(slow, rst_n, line, received, got);

  always #5 clk = ~clk;
  initial begin
    #29;
    forever #10 slow = ~slow;
  end

  task send(input [7:0] value);
    begin
      valid <= 1;
      data <= value;
      @(posedge clk);
      while (!ready) @(posedge clk);
      valid <= 0;
      $display("%0d sent %h, sum %h", $time, data, tx.sum[7:6]);
    end
  endtask

  initial begin
    $dumpfile("waves.vcd");
    $dumpvars(0, top);
    $readmemh("bytes.hex", wanted);
    file = $fopen("bytes.hex", "r");
    rst_n = 0;
    valid = 0;
    repeat (2) @(posedge clk);
    rst_n <= 1;
    $display("%0d reset to %h", $time, received);
    repeat (3) @(posedge clk);
    fork
      begin
        status = $fscanf(file, "%h", next);
        while (status == 1) begin
          send(next);
          status = $fscanf(file, "%h", next);
        end
        -> all_sent;
      end
      begin
        @(all_sent);
        wait (count >= 4);
      end
    join
    #3 $display("%0d done", $time);
    $finish;
  end

  always @(posedge slow)
    if (got) begin
      $display("%0d %s", $time, received == wanted[count % 4] ? "good" : "BAD!");
      count <= count + 1;
      load = load + 0.25;
    end
endmodule
