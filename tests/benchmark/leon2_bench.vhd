-- The least that makes the Leon2-style system run in a plain GHDL: a clock and a reset.
library ieee;
use ieee.std_logic_1164.all;

entity leon2_bench is
  generic (image : string; cycles : natural);
end;

architecture plain of leon2_bench is
  signal clk, rstn, done : std_logic := '0';
begin
  system : entity work.leon2_system generic map (image => image) port map (clk => clk, rstn => rstn, done => done);

  process
  begin
    for cycle in 1 to cycles loop
      clk <= '1';
      wait for 5 ns;
      clk <= '0';
      rstn <= '1' when cycle >= 4 else '0';
      wait for 5 ns;
    end loop;
    assert cycles = 0 or done = '1' report "the workload has not finished" severity failure;
    wait;
  end process;
end;
