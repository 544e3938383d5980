-- Hierarchy, and the types that give bits their names.
library ieee;
use ieee.std_logic_1164.all;

package parts is
  type colour_t is (Red, green, blue);
  type inner_t is record rs1Data : std_logic_vector(4 downto 3); none : std_logic_vector(0 downto 1); end record;
  type pair_t is array (0 to 1) of inner_t;
  type by_colour_t is array (colour_t) of bit;
  type grid_t is array (1 to 2, 1 downto 0) of boolean;
  type state_t is record
    e : inner_t;
    count : integer range 0 to 3;
    colour : colour_t;
    pair : pair_t;
    lamps : by_colour_t;
    grid : grid_t;
  end record;
  type open_t is record valid : std_logic; data : std_logic_vector; end record;
  type vectors_t is array (natural range <>) of std_logic_vector;
  type closed_t is record valid : std_logic; data : std_logic_vector(1 downto 0); end record;
end;

library ieee;
use ieee.std_logic_1164.all;

entity cell is
  generic (invert : boolean := false);
  port (clk : std_logic; d : std_logic_vector; q : out std_logic_vector);
end;

architecture stored of cell is
begin
  process (clk) begin
    if rising_edge(clk) then
      if invert then q <= not d; else q <= d; end if;
    end if;
  end process;
end;

architecture direct of cell is
begin
  q <= not d;
end;

library ieee;
use ieee.std_logic_1164.all;
use work.parts.all;

entity relay is
  port (clk : std_logic; i : closed_t; o : out inner_t);
end;

architecture rtl of relay is
begin
  o.rs1data <= i.data when rising_edge(clk) and i.valid = '1';
end;

library ieee;
use ieee.std_logic_1164.all;
use work.parts.all;

entity names is
  generic (width : natural := 2);
  port (Clk : std_logic; d : std_logic_vector(1 downto 0));
end;

architecture rtl of names is
  component relay is
    port (clk : std_logic; i : closed_t; o : out inner_t);
  end component;
  signal r : state_t;
  signal request : open_t(data(width - 1 downto 0));
  signal rows : vectors_t(0 to 0)(0 to width - 1);
  signal answer : inner_t;
  signal passed : closed_t;
  signal a, b, c : std_logic_vector(1 downto 0);
  signal \Odd.name\, reg : std_logic;
  signal carry : std_logic_vector(2 downto 0);
  alias low : std_logic is r.e.rs1data(3);
begin
  process (clk)
    variable toggle : boolean;
  begin
    if rising_edge(clk) then
      toggle := not toggle;
      r.e.rs1data <= d;
      r.count <= (r.count + 1) mod 4;
      r.colour <= blue;
      r.pair <= (r.pair(1), r.e);
      r.lamps <= (red => to_bit(d(0)), green => '1', blue => to_bit(low));
      r.grid <= ((toggle, d(0) = '1'), (false, d(1) = '1'));
      rows(0) <= d;
      \Odd.name\ <= d(0);
      reg <= d(1);
    end if;
  end process;

  carry <= (carry(1 downto 0) xor d) & reg;
  request <= (d(0), a);
  passed <= (request.valid, request.data);
  link : relay port map (clk, passed, answer);
  first : entity work.cell(stored) port map (clk, d, a);
  second : entity work.cell(direct) port map (clk, d, b);

  Lane : for k in 3 downto 2 generate
    signal ff : std_logic;
  begin
    ff <= d(k - 2) when rising_edge(clk);
    last : if k = 2 generate
      inside : block
        signal deep : std_logic_vector(k downto 2);
      begin
        deep(2) <= ff when rising_edge(clk);
        unit : entity work.cell(stored) generic map (true) port map (clk, d, c);
      end block;
    else generate
      signal other : std_logic;
    begin
      other <= not ff when rising_edge(clk);
    end generate;
  end generate;

  lamp : for colour in green to blue generate
    signal lit : bit;
  begin
    lit <= r.lamps(colour) when rising_edge(clk);
  end generate;
end;
