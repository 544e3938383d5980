// A timer whose upsets move the end of the run, and make several outcomes fall in one cycle.
module countdown (
    input clk,
    input rst_n,
    output done,
    output beacon,
    output alarm,
    output warm,
    output result
);
  reg [4:0] left;
  reg [4:0] age;
  reg [2:0] pending;  // 0 unless upset
  reg [2:0] armed;
  reg overtime;
  reg early;  // `left` was upset early, which picks what goes wrong near the time-out

  // Slows down when overdue, so that a run can end in the very last cycle before the time-out.
  wire stalled = age == 13 || age == 14;

  assign done = rst_n && left == 0;
  // It changes past golden's end, where outputs no longer count.
  assign beacon = age > 12 || armed[0] || armed[1];
  // An alarm that is 1 at golden's end, and must stay so.
  assign warm = age > 3 && !(early && age == 15 && left == 14);
  assign alarm = armed[0] || armed[2] || (age == 17 && left == 12);
  assign result = overtime || age == 7;

  always @(posedge clk)
    if (!rst_n) begin
      left <= 11;
      {age, pending, armed, overtime, early} <= 0;
    end else begin
      assert (pending[1:0] == 0);
      assert (!(early && age == 16 && left == 5));
      if (!stalled) left <= left - 5'd1;
      age <= age + 5'd1;
      armed <= pending;
      if (age == 6 && left > 7) early <= 1;
      if (age == 11 && left == 1) overtime <= 1;
    end
endmodule
