-- Every kind of storage that the GHDL engine reaches. `self_test.rs` knows what each upset must do.
library ieee;
use ieee.std_logic_1164.all;

entity self_test_cell is
  port (clk, write : in std_logic; q : out std_logic := '0');
end;

architecture rtl of self_test_cell is
begin
  q <= '0' when rising_edge(clk) and write = '1';
end;

library ieee;
use ieee.std_logic_1164.all;

entity self_test is
  port (clk : in std_logic; seen : out std_logic_vector(1 to 6));
end;

architecture rtl of self_test is
  type phase_type is (idle, busy, stuck);
  type words is array (0 to 2) of std_logic_vector(11 downto 4);
  type registers is record
    flag  : boolean;
    level : integer range -4 to 3;
    phase : phase_type;
    ram   : words;
  end record;
  constant initial : registers := (false, 1, idle, (others => (others => '0')));

  signal r : registers := initial;
  signal cycle : integer range -1 to 15 := -1;
  signal write, unset, toggle, flagged, low : std_logic;
  signal cells : std_logic_vector(0 to 1);
begin
  -- Edge 4 writes the old value into everything.
  write <= '1' when cycle = 3 else '0';

  process (clk)
  begin
    if rising_edge(clk) then
      cycle <= cycle + 1;
      unset <= unset;
      toggle <= '1' when toggle = '0' else '0';
      if write = '1' then
        r <= initial;
      end if;
      assert r.phase /= stuck severity error;
    end if;
  end process;

  store : process (clk)
    variable kept : words := (others => (others => '0'));
  begin
    if rising_edge(clk) then
      seen(6) <= kept(2)(5);
      if write = '1' then
        kept := initial.ram;
      end if;
    end if;
  end process;

  lane : for i in 0 to 1 generate
    cell : entity work.self_test_cell port map (clk, write, cells(i));
  end generate;

  flagged <= '1' when r.flag else '0';
  low <= '1' when r.level = -3 else '0';

  -- Nothing shows in cycles 3 and 4.
  seen(1 to 5) <= "00000" when cycle = 3 or cycle = 4 else r.ram(1)(11) & cells(1) & toggle & flagged & low;
end;
