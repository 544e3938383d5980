-- Ways to hold state that synthesis does not take, and logic that only looks like state.
library ieee;
use ieee.std_logic_1164.all;

package tools is
  type clocking_t is record clk, rst : std_logic; end record;
  type counter_t is protected procedure bump; end protected;
  constant lanes : natural;
  signal global : std_logic;
  function ticks(signal clk : std_logic) return boolean;
  procedure flop(signal clk : in std_logic; d : in std_logic_vector; signal q : out std_logic_vector);
end;

package body tools is
  type counter_t is protected body
    variable count : natural;
    procedure bump is begin count := count + 1; end;
  end protected body;

  function log2(n : natural) return natural is
    variable bits : natural := 0;
  begin
    while 2 ** bits < n loop bits := bits + 1; end loop;
    return bits;
  end;

  constant lanes : natural := log2(3);

  function ticks(signal clk : std_logic) return boolean is
  begin
    if clk'event then return clk = '1'; end if;
    return false;
  end;

  procedure flop(signal clk : in std_logic; d : in std_logic_vector; signal q : out std_logic_vector) is
  begin
    if rising_edge(clk) then
      for i in q'range loop q(i) <= d(d'low); end loop;
    end if;
  end;
end;

library ieee;
use ieee.std_logic_1164.all;
use work.tools.all;

entity styles is
  generic (mode : string := "fast"; spares : natural := 0);
  port (c : in clocking_t; d : in std_logic_vector(3 downto 0); q : out std_logic);
end;

architecture mixed of styles is
  signal called, some_lanes, wires, stepped : std_logic_vector(3 downto 0);
  signal helped, guarded_q, delayed, unbuilt, chosen, sensed, waited, fought, slow_wire, latched : std_logic;
  signal oscillator : std_logic := '0';
  signal gain : real := 0.0;
  shared variable counter : counter_t;
  alias top_half : std_logic_vector(0 to 1) is called(3 downto 2);
begin
  flop(c.clk, d, top_half);
  called(1 downto 0) <= d(1 downto 0);

  main : process (all)
    variable kept, passing, given : std_logic;
    variable at : natural;
    impure function old return std_logic is begin return kept; end;
    procedure give(variable v : out std_logic) is begin v := d(0); end;
  begin
    at := 0;
    for i in wires'range loop
      wires(at) <= d(i);
      at := at + 1;
    end loop;
    if mode = "fast" then chosen <= d(0); end if;
    if ticks(c.clk) then
      passing := old;
      give(given);
      kept := given;
      helped <= passing;
      delayed <= d(0) after 1 ns;
      if spares > 0 or mode = "slow" then unbuilt <= d(0); end if;
      for i in 0 to lanes - 1 loop some_lanes(i) <= d(i); end loop;
      gain <= gain + 1.0;
      global <= d(0);
      counter.bump;
    end if;
  end process;

  gate : block (c.clk = '1' and not c.clk'stable) begin
    guarded_q <= guarded d(0);
  end block;

  process begin sensed <= d(0) and d(1); wait on d; end process;
  process begin wait on c.clk until c.clk = '1'; waited <= d(0); end process;

  process begin
    wait until rising_edge(c.clk);
    stepped(0) <= '0';
    wait until rising_edge(c.clk);
    stepped(0) <= '1';
  end process;

  fought <= d(0) when rising_edge(c.clk);
  fought <= d(1) when falling_edge(c.clk);
  slow_wire <= d(0) after 2 ns;
  latched <= d(0) after 1 ns when c.rst = '1' else latched after 1 ns;
  oscillator <= not oscillator after 3 ns;
  q <= helped;
end;
