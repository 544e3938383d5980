-- Registers that are easy to get wrong. `now` is the number of the cycle, and `d` is always 0.
library ieee;
use ieee.std_logic_1164.all;

entity cell is
  port (clk, d : in std_logic; q : out std_logic := '0');
end;

architecture rtl of cell is
begin
  q <= d when rising_edge(clk);
end;

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity cases is
  port (clk, d : in std_logic; voted : out std_logic_vector(7 downto 0); seen : out std_logic_vector(0 to 16));
end;

architecture rtl of cases is
  type grid_t is array (0 to 1, 3 downto 2) of std_logic_vector(3 downto 0);
  type entry_t is record valid : boolean; tag : std_logic_vector(2 downto 1); end record;
  type entries_t is array (1 to 3) of entry_t;
  type state_t is (idle, run, stop);
  signal now : unsigned(4 downto 0) := "11111";
  signal toggle, sampled, latch, falling, caught, enable, gated_clk, \odd name\ : std_logic := '0';
  signal left_q, right_q, wire, inverse : std_logic;
  signal held, gated : std_logic_vector(1 downto 0) := "00";
  signal copy_a, copy_b, copy_c : std_logic_vector(7 downto 0) := x"3c";
  signal wide : std_logic_vector(199 downto 0) := (others => '0');
  signal up : std_logic_vector(0 to 7) := x"00";
  signal offset : std_logic_vector(11 downto 4) := x"00";
  signal grid : grid_t := (others => (others => x"0"));
  signal entries : entries_t := (others => (false, "00"));
  signal state : state_t;
begin
  process (clk)
  begin
    if rising_edge(clk) then
      now <= now + 1;
      toggle <= not toggle;
      if now = 7 then
        held <= "00";
      end if;
      copy_a <= x"3c";
      copy_b <= x"3c";
      copy_c <= x"3c";
      if d = '1' then
        wide <= not wide;
        up <= not up;
        offset <= not offset;
        grid(to_integer(now(0 downto 0)), 2 + to_integer(now(1 downto 1))) <= x"f";
        entries <= (others => (true, "11"));
        \odd name\ <= '1';
      end if;
      sampled <= wire;
      case state is
        when idle => state <= run;
        when run => state <= stop;
        when stop => state <= idle;
      end case;
    end if;
  end process;

  left : entity work.cell port map (clk, d, left_q);
  right : entity work.cell port map (clk, d, right_q);
  wire <= left_q;
  inverse <= not left_q;

  latch <= d when now = 4 or now = 5;

  process (clk)
  begin
    if falling_edge(clk) then
      falling <= d;
      caught <= falling;
      enable <= '1' when now = 9 else '0';
    end if;
  end process;

  -- Its only edge is edge 10.
  gated_clk <= clk and enable;
  gated <= d & d when rising_edge(gated_clk);

  voted <= (copy_a and copy_b) or (copy_b and copy_c) or (copy_a and copy_c);
  seen(0) <= toggle when now = 15 else '0';
  seen(1) <= held(0) when now = 7 else '0';
  seen(2) <= held(1) when now = 8 else '0';
  seen(3 to 6) <= wide(199) & wide(64) & up(1) & offset(5);
  seen(7) <= grid(1, 2)(3);
  seen(8) <= entries(3).tag(1);
  seen(9) <= wire xor inverse;
  seen(10) <= sampled;
  seen(11) <= latch when now = 5 or now = 9 else '0';
  seen(12) <= caught;
  seen(13) <= gated(0) when now = 9 else '0';
  seen(14) <= gated(1) when now = 10 else '0';
  seen(15) <= \odd name\;
  seen(16) <= '1' when state = idle else '0';
end;
