-- The processor: the four modules that a campaign aims at.

library ieee;
use ieee.std_logic_1164.all;
use work.sparc.all;
use work.links.all;

entity leon2_cpu is
  port (
    clk, rstn    : in  std_logic;
    to_program   : out sram_request;
    from_program : in  word;
    to_data      : out sram_request;
    from_data    : in  word;
    done, halted : out std_logic);
end entity;

architecture rtl of leon2_cpu is
  signal selection      : register_selection;
  signal values         : register_values;
  signal write_back     : register_write;
  signal iu_to_cache    : cache_request;
  signal cache_to_iu    : cache_reply;
  signal cache_to_mctrl : bus_request;
  signal mctrl_to_cache : bus_reply;
begin
  iu : entity work.leon2_iu
    port map (
      clk        => clk,
      rstn       => rstn,
      to_cache   => iu_to_cache,
      from_cache => cache_to_iu,
      selection  => selection,
      values     => values,
      write_back => write_back,
      halted     => halted);

  regfile : entity work.leon2_regfile
    port map (
      clk        => clk,
      selection  => selection,
      values     => values,
      write_back => write_back);

  cache : entity work.leon2_cache
    port map (
      clk        => clk,
      rstn       => rstn,
      from_iu    => iu_to_cache,
      to_iu      => cache_to_iu,
      to_mctrl   => cache_to_mctrl,
      from_mctrl => mctrl_to_cache);

  mctrl : entity work.leon2_mctrl
    port map (
      clk          => clk,
      rstn         => rstn,
      from_cache   => cache_to_mctrl,
      to_cache     => mctrl_to_cache,
      to_program   => to_program,
      from_program => from_program,
      to_data      => to_data,
      from_data    => from_data,
      done         => done);
end architecture;
