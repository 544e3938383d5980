-- A million sites: 1,000 instances, each with a register of 40 bits and a memory of 30 words of 32.
library ieee;
use ieee.std_logic_1164.all;

entity tile is
  port (clk, d : in std_logic; q : out std_logic);
end;

architecture rtl of tile is
  type words is array (0 to 29) of std_logic_vector(31 downto 0);
  signal shift : std_logic_vector(39 downto 0);
  signal ram : words;
begin
  process (clk)
  begin
    if rising_edge(clk) then
      shift <= shift(38 downto 0) & d;
      ram <= shift(31 downto 0) & ram(0 to 28);
    end if;
  end process;
  q <= ram(29)(0);
end;

library ieee;
use ieee.std_logic_1164.all;

entity million is
  port (clk, d : in std_logic; q : out std_logic_vector(1 to 1000));
end;

architecture rtl of million is
begin
  tiles : for i in q'range generate
    one : entity work.tile port map (clk, d, q(i));
  end generate;
end;
