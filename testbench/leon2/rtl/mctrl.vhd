-- The memory controller: address decoding, wait states and the I/O registers.
--
--   0x00000000  program SRAM
--   0x40000000  data SRAM
--   0x80000000  a store sets `done`
--   0x80000004  a store sets the wait states: bits 1..0 for the program, 3..2 for data
--
-- Each SRAM repeats through its quarter of the address space. The upper half reads as zero.

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.sparc.all;
use work.datapath.all;
use work.links.all;

entity leon2_mctrl is
  port (
    clk, rstn    : in  std_logic;
    from_cache   : in  bus_request;
    to_cache     : out bus_reply    := NO_BUS_REPLY;
    to_program   : out sram_request := NO_SRAM_REQUEST;
    from_program : in  word;
    to_data      : out sram_request := NO_SRAM_REQUEST;
    from_data    : in  word;
    done         : out std_logic    := '0');
end entity;

architecture rtl of leon2_mctrl is
  subtype region is unsigned(31 downto 30);
  constant PROGRAM_REGION : region := "00";
  constant DATA_REGION    : region := "01";

  constant DONE_REGISTER  : word := x"80000000";
  constant WAITS_REGISTER : word := x"80000004";

  subtype wait_states is unsigned(1 downto 0);

  type registers is record
    busy          : boolean;
    write         : boolean;
    address       : word_address;
    lanes         : byte_lanes;
    data          : word;     -- on its way to memory, or back from it
    fetched       : boolean;  -- `data` is the next word of a line
    waited        : wait_states;
    program_waits : wait_states;
    data_waits    : wait_states;
    done          : std_logic;
  end record;

  -- The slowest timing, until the program says what its memories can do.
  constant AT_RESET : registers :=
    (false, false, 30x"0", x"0", ZERO, false, "00", "11", "11", '0');

  signal r   : registers := AT_RESET;
  signal rin : registers;
begin
  comb : process (all)
    variable v                         : registers;
    variable waits                     : wait_states;
    variable read_data                 : word;
    variable program_lanes, data_lanes : byte_lanes;
  begin
    v             := r;
    v.fetched     := false;
    program_lanes := x"0";
    data_lanes    := x"0";

    if r.address(region'range) = PROGRAM_REGION then
      waits     := r.program_waits;
      read_data := from_program;
    elsif r.address(region'range) = DATA_REGION then
      waits     := r.data_waits;
      read_data := from_data;
    else
      waits     := "00";
      read_data := ZERO;
    end if;

    if not r.busy then
      if from_cache.valid then
        v.busy    := true;
        v.write   := from_cache.write;
        v.address := from_cache.address;
        v.lanes   := from_cache.lanes;
        v.data    := from_cache.data;
        v.waited  := "00";
      end if;
    elsif r.waited /= waits then
      v.waited := r.waited + 1;
    elsif r.write then
      v.busy := false;
      if r.address(region'range) = PROGRAM_REGION then
        program_lanes := r.lanes;
      elsif r.address(region'range) = DATA_REGION then
        data_lanes := r.lanes;
      elsif r.address = DONE_REGISTER(word_address'range) then
        v.done := '1';
      elsif r.address = WAITS_REGISTER(word_address'range) then
        v.program_waits := r.data(1 downto 0);
        v.data_waits    := r.data(3 downto 2);
      end if;
    else
      v.data                := read_data;
      v.fetched             := true;
      v.waited              := "00";
      v.address(3 downto 2) := r.address(3 downto 2) + 1;
      v.busy                := r.address(3 downto 2) /= "11";
    end if;

    if rstn = '0' then
      v := AT_RESET;
    end if;
    rin              <= v;
    to_program.lanes <= program_lanes;
    to_data.lanes    <= data_lanes;
  end process;

  regs : process (clk)
  begin
    if rising_edge(clk) then
      r <= rin;
    end if;
  end process;

  to_cache           <= (ready => not r.busy, valid => r.fetched, data => r.data);
  to_program.address <= r.address;
  to_program.data    <= r.data;
  to_data.address    <= r.address;
  to_data.data       <= r.data;
  done               <= r.done;
end architecture;
