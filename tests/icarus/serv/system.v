// The SERV core with 128 bytes of memory. A store to -8 sets the port, and one to -4 ends the run.
module serv_system (
    input wire clk,
    input wire rst,
    input wire [31:0] expected,
    output reg done,
    output reg [7:0] port,
    output wire correct  // done, and the last digest is the expected one
);
  wire [31:0] fetch_address, data_address, store_data;
  wire [3:0] select;
  wire fetch, access, store;

  reg [31:0] memory[0:31];
  reg [31:0] read_data;
  reg acknowledge;
  integer i;

  initial begin
    for (i = 0; i < 32; i = i + 1) memory[i] = 0;
    $readmemh("digest.hex", memory, 0, 31);
  end

  serv_rf_top core (
      .clk(clk),
      .i_rst(rst),
      .i_timer_irq(1'b0),
      .o_ibus_adr(fetch_address),
      .o_ibus_cyc(fetch),
      .i_ibus_rdt(read_data),
      .i_ibus_ack(acknowledge && fetch),
      .o_dbus_adr(data_address),
      .o_dbus_dat(store_data),
      .o_dbus_sel(select),
      .o_dbus_we(store),
      .o_dbus_cyc(access),
      .i_dbus_rdt(read_data),
      .i_dbus_ack(acknowledge && !fetch),
      .o_ext_rs1(),
      .o_ext_rs2(),
      .o_ext_funct3(),
      .i_ext_rd(32'd0),
      .i_ext_ready(1'b0),
      .o_mdu_valid()
  );

  wire [4:0] word = fetch ? fetch_address[6:2] : data_address[6:2];
  wire [31:0] mask = {{8{select[3]}}, {8{select[2]}}, {8{select[1]}}, {8{select[0]}}};

  assign correct = done && memory[22] == expected;

  always @(posedge clk) begin
    acknowledge <= (fetch || access) && !acknowledge;
    read_data <= memory[word];
    if (access && store && !fetch && !acknowledge) begin
      if (!data_address[31]) memory[word] <= memory[word] & ~mask | store_data & mask;
      else if (data_address[2]) done <= 1;
      else port <= store_data[7:0];
    end
    if (rst) {acknowledge, done, port} <= 0;
  end
endmodule
