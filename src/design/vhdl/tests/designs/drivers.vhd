-- Several drivers: a RAM with two ports in two processes, and a bus.
library ieee;
use ieee.std_logic_1164.all;

entity pad is
  port (enable, d : std_logic; pin : inout std_logic; seen : out std_logic);
end;

architecture rtl of pad is
begin
  pin <= d when enable = '1' else 'Z';
  seen <= pin;
end;

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity drivers is
  port (clk_a, clk_b, rst, we_a, we_b : std_logic; a, b : unsigned(2 downto 0); d : std_logic_vector(7 downto 0));
end;

architecture rtl of drivers is
  component pad is
    port (enable, d : std_logic; pin : inout std_logic; seen : out std_logic);
  end component;
  type ram_t is array (0 to 15) of std_logic_vector(7 downto 0);
  shared variable ram : ram_t := (others => x"11");
  signal q_a, q_b, wires, held : std_logic_vector(7 downto 0);
  signal pin, other, seen_a, seen_b, unread : std_logic;
  signal bank : std_logic := '0';
begin
  -- The ports use opposite halves, since VHDL does not say which process runs first.
  process (clk_a) begin
    if rising_edge(clk_a) then
      q_a <= ram(to_integer(bank & a));
      if we_a = '1' then ram(to_integer(bank & a)) := d; end if;
      bank <= not bank;
      unread <= d(0);
    end if;
  end process;

  process (clk_b) begin
    if rising_edge(clk_b) then
      if we_b = '1' then ram(to_integer(not bank & b)) := not d; end if;
      q_b <= ram(to_integer(not bank & b));
    end if;
  end process;

  process (clk_a, rst) begin
    if rst = '1' then held <= x"03"; elsif rising_edge(clk_a) then held <= wires; end if;
  end process;

  wires <= q_a when we_a = '1' else (others => 'Z');
  wires <= q_b when we_a = '0' else (others => 'Z');
  other <= not we_a;
  first : entity work.pad port map (we_a, d(0), pin, seen_a);
  second : component pad port map (other, d(1), pin, seen_b);
end;
