-- The ways to write a register or a latch, and things that only look like one.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity registers is
  port (clk, rst, en : std_logic; d : std_logic_vector(3 downto 0); q, wire : out std_logic_vector(3 downto 0));
end;

architecture rtl of registers is
  type state_t is (idle, run, stop);
  subtype nibble is std_logic_vector(3 downto 0);
  signal state : state_t;
  signal unread, fixed, unknown, itself, tested, waited, level, falling, gated, divided, concurrent : std_logic;
  signal copy_a, copy_b, copy_c, cleared, unreset, loaded, half, latch, decoded, sampled, seen : nibble;
  signal started : nibble := x"a";
  signal part : nibble := x"c";
  signal down : integer range 5 downto 2;
  signal negative : integer range -4 to 3;
  signal slow, gate, both, module : std_logic := '0';
  signal latches : nibble := x"0";
begin
  plain : process (clk)
    variable temporary, sometimes : nibble;
    variable count : unsigned(1 downto 0) := "01";
    variable mixed : nibble := x"0";
  begin
    if rising_edge(clk) then
      temporary := not d;
      q <= temporary;
      if en = '1' then
        sometimes := d;
        started <= sometimes;
        down <= 3;
        negative <= to_integer(signed(d(2 downto 0)));
      end if;
      count := count + 1;
      mixed(1 downto 0) := d(1 downto 0);
      mixed(3 downto 2) := mixed(3 downto 2) xor mixed(1 downto 0);
      unread <= d(0);
      fixed <= '1';
      unknown <= 'X';
      itself <= itself;
      copy_a <= d;
      copy_b <= d;
      copy_c <= d;
      part(1 downto 0) <= d(1 downto 0);
      half(3 downto 2) <= d(1 downto 0);
      sampled <= cleared;
      slow <= not slow;
      case state is
        when idle => if en = '1' then state <= run; end if;
        when run => state <= stop;
        when stop => state <= idle;
      end case;
    end if;
  end process;
  half(1 downto 0) <= d(3 downto 2);
  wire <= copy_a;
  module <= d(0);

  process (clk, rst) begin
    if rst = '1' then
      cleared <= x"5";
    elsif clk'event and clk = '1' then
      cleared <= d;
      unreset <= d;
    end if;
  end process;

  process (clk, rst, en, d) begin
    if rst = '1' then
      loaded <= x"0";
    elsif en = '1' then
      loaded <= d;
    elsif rising_edge(clk) then
      loaded <= not loaded;
    end if;
  end process;

  shown : process (clk)
    variable kept : nibble := x"0";
  begin
    if rising_edge(clk) and en = '1' then
      kept := d;
    end if;
    seen <= kept;
  end process;

  process begin wait until rising_edge(clk); tested <= d(0); end process;
  process begin wait until clk = '1'; waited <= waited xor d(1); if rst = '1' then waited <= '0'; end if; end process;
  process (clk) begin if clk = '1' then level <= cleared(0); end if; end process;
  process (clk) begin if falling_edge(clk) then falling <= copy_a(1); end if; end process;
  process (slow) begin if rising_edge(slow) then divided <= copy_a(2); end if; end process;
  concurrent <= d(3) when rising_edge(clk);
  gate <= clk and en;
  process (gate) begin if rising_edge(gate) then gated <= d(2); end if; end process;

  process (clk) begin
    if rising_edge(clk) then
      both <= d(0);
    elsif falling_edge(clk) then
      both <= both xor d(1);
    end if;
  end process;

  latch <= d when en = '1';
  process (en, d) begin
    if en = '1' then
      latches(to_integer(unsigned(d(1 downto 0)))) <= d(3);
    end if;
  end process;

  decode : process (d, state)
    variable scratch : nibble;
  begin
    case state is
      when idle => decoded <= d;
      when run => scratch := not d; decoded <= scratch;
      when stop => decoded <= x"0";
    end case;
  end process;
end;
