-- Edge c of `clk` is at 5 + 10c ns, and `slow_clk` rises at 17 and 51 ns. The bench ends at 77 ns.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity adder is
  port (clk, slow_clk, rst : in std_logic; x : in natural; sum : buffer unsigned(7 downto 0); slow : out std_logic);
end;

architecture rtl of adder is
  signal unused, guard : std_logic := '0';
begin
  process (clk, rst)
  begin
    if rst = '1' then
      sum <= x"00";
    elsif rising_edge(clk) then
      sum <= sum + x after 1 ns;
      assert guard = '0' report "the guard is set" severity error;
      unused <= '0';
      guard <= '0';
    end if;
  end process;

  slow <= '0' when rising_edge(slow_clk);
end;

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use std.textio.all;

entity bench is
  generic (ending : string := "stop");
end;

architecture behaviour of bench is
  signal clk, slow_clk, slow : std_logic := '0';
  signal rst : std_logic;
  signal x : natural;
  signal sum : unsigned(7 downto 0);
  signal finished : boolean := false;
begin
  clk <= not clk after 5 ns when not finished;
  rst <= '1', '0' after 12 ns;

  process
  begin
    wait for 17 ns;
    if finished then
      wait;
    end if;
    slow_clk <= not slow_clk;
  end process;

  dut : entity work.adder port map (clk, slow_clk, rst, x, sum, slow);

  feed : process
    file stimulus : text open read_mode is "stimulus.txt";
    file result : text open write_mode is "result.txt";
    variable row : line;
    variable number : natural;
    variable rows : natural range 0 to 15 := 0;
  begin
    while not endfile(stimulus) loop
      readline(stimulus, row);
      read(row, number);
      x <= number;
      rows := rows + 1;
      wait until rising_edge(clk);
    end loop;
    wait for 2 ns;
    write(row, to_integer(sum));
    writeline(result, row);
    write(row, to_string(rows) & " rows give " & to_hstring(sum) & " " & to_string(slow));
    writeline(output, row);
    if ending = "stop" then
      std.env.stop;
    end if;
    assert ending /= "failure" report "end of the test" severity failure;
    finished <= true;
    wait;
  end process;
end;
