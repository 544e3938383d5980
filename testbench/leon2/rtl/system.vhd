-- The whole system: the processor, 4 kB of program SRAM and 2 kB of data SRAM.

library ieee;
use ieee.std_logic_1164.all;
use work.sparc.all;
use work.links.all;

entity leon2_system is
  generic (
    image : string := "");  -- the program, one hexadecimal word a line
  port (
    clk    : in  std_logic;
    rstn   : in  std_logic;   -- synchronous, active low
    done   : out std_logic;   -- the program has finished
    halted : out std_logic);  -- the processor has stopped on a trap
end entity;

architecture rtl of leon2_system is
  -- A component, so that a test bench can configure a probe in its place.
  component leon2_sram is
    generic (
      address_bits : positive;
      image        : string);
    port (
      clk     : in  std_logic;
      request : in  sram_request;
      reply   : out word);
  end component;

  signal to_program, to_data     : sram_request;
  signal from_program, from_data : word;
begin
  cpu : entity work.leon2_cpu
    port map (
      clk          => clk,
      rstn         => rstn,
      to_program   => to_program,
      from_program => from_program,
      to_data      => to_data,
      from_data    => from_data,
      done         => done,
      halted       => halted);

  program : leon2_sram
    generic map (address_bits => 10, image => image)
    port map (clk => clk, request => to_program, reply => from_program);

  sram : leon2_sram
    generic map (address_bits => 9, image => "")
    port map (clk => clk, request => to_data, reply => from_data);
end architecture;
