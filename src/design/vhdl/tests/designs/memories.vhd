-- Arrays that are read or written at a computed index.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity memories is
  port (clk, rst, we : std_logic; a, b : unsigned(3 downto 0); d : std_logic_vector(15 downto 0));
end;

architecture rtl of memories is
  subtype word is std_logic_vector(15 downto 0);
  type up_t is array (0 to 15) of word;
  type down_t is array (19 downto 4) of word;
  type grid_t is array (0 to 3, 3 downto 0) of word;
  type entry_t is record valid : boolean; tag : word; age : integer range 0 to 5; end record;
  type entries_t is array (0 to 15) of entry_t;
  type odd_t is array (1 to 11) of word;
  type state_t is record count : unsigned(3 downto 0); words : up_t; end record;
  function squares return up_t is
    variable table : up_t;
  begin
    for i in table'range loop
      table(i) := std_logic_vector(to_unsigned(i * i * 199, 16));
    end loop;
    return table;
  end;
  constant rom : up_t := squares;
  signal loaded, plain, fixed, lanes, zeroed, cleared, flushed, two, bitwise, shifting, unread : up_t := squares;
  signal down : down_t := (others => x"1234");
  signal grid : grid_t := (others => (others => x"0000"));
  signal entries : entries_t;
  signal odd : odd_t := (others => x"0000");
  signal flat : std_logic_vector(255 downto 0) := (others => '1');
  signal flags : std_logic_vector(127 downto 0) := (others => '0');
  signal small, hot : word := x"0000";
  signal r, rin : state_t;
  type reads_t is array (0 to 19) of word;
  signal q : reads_t;
  signal i, j : natural range 0 to 15;
begin
  i <= to_integer(a);
  j <= to_integer(b);

  process (clk) begin
    if rising_edge(clk) then
      if we = '1' then
        plain(i) <= d;
        unread(i) <= d;
        fixed(i) <= d;
        down(i + 4) <= d;
        grid(i / 4, j mod 4) <= d;
        entries(i) <= (true, d, j mod 6);
        odd(i mod 11 + 1) <= d;
        zeroed(i) <= d;
        cleared(i) <= d;
        two(i) <= d;
        bitwise(i)(j) <= d(0);
        flat(16 * i + 15 downto 16 * i) <= d;
        flags(8 * i + j / 2) <= d(0);
        small(i) <= d(1);
        shifting <= d & shifting(0 to 14);
      else
        entries(j).valid <= false;
      end if;
      for lane in 0 to 1 loop
        if d(lane) = '1' then
          lanes(i)(8 * lane + 7 downto 8 * lane) <= d(8 * lane + 7 downto 8 * lane);
        end if;
      end loop;
      if d(2) = '1' then
        two(j) <= not d;
      end if;
      zeroed(0) <= x"0000";
      if rst = '1' then
        cleared <= (others => x"00ff");
      end if;
      q(0) <= plain(j);
      r <= rin;
    end if;
  end process;

  process (clk, rst) begin
    if rst = '1' then
      flushed <= (others => x"0001");
    elsif rising_edge(clk) then
      flushed(i) <= d;
    end if;
  end process;

  store : process (clk)
    variable ram, old, tapped : up_t := squares;
  begin
    if rising_edge(clk) then
      q(1) <= old(j);
      if we = '1' then
        ram(i) := d;
        old(i) := d;
        tapped(i)(7 downto 0) := d(7 downto 0);
      end if;
      q(2) <= ram(j);
      q(3) <= tapped(3) xor tapped(j);
    end if;
  end process;

  process (all)
    variable v : state_t;
  begin
    v := r;
    v.count := r.count + 1;
    v.words(to_integer(r.count)) := d;
    if rst = '1' then
      v.count := x"0";
    end if;
    q(4) <= v.words(j);
    rin <= v;
    hot <= x"0000";
    hot(i) <= '1';
  end process;

  q(5) <= fixed(2);
  q(6) <= down(j + 4);
  q(7) <= grid(j / 4, i mod 4);
  q(8) <= entries(j).tag;
  q(9) <= odd(j mod 11 + 1);
  q(10) <= zeroed(j);
  q(11) <= flushed(j);
  q(12) <= rom(j);
  q(13) <= loaded(j);
  q(14) <= flat(8 * j + 15 downto 8 * j);
  q(15) <= (0 => flags(8 * j + i / 2), 1 => plain(i)(j), 2 => rom(i)(j), 3 => small(j), others => '0');
  q(16) <= shifting(j);
  q(17) <= lanes(j)(15 downto 8) & bitwise(i)(7 downto 0);
  q(18) <= r.words(i);
  q(19) <= grid(2, j mod 4);
end;
