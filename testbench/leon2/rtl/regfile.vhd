-- The register file: 8 globals and 8 windows of 16, with three read ports and one write port.

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.sparc.all;
use work.links.all;

entity leon2_regfile is
  port (
    clk        : in  std_logic;
    selection  : in  register_selection;
    values     : out register_values := NO_VALUES;
    write_back : in  register_write);
end entity;

architecture rtl of leon2_regfile is
  -- Two arrays, because one of 136 words could be indexed past its end after an upset.
  signal globals : word_array(0 to 7)   := (others => ZERO);
  signal windows : word_array(0 to 127) := (others => ZERO);

  function global(address : register_address) return natural is
  begin
    return to_integer(address(2 downto 0));
  end function;

  function windowed(address : register_address) return natural is
  begin
    return to_integer(address(6 downto 0));
  end function;
begin
  rams : process (clk)
  begin
    if rising_edge(clk) then
      if write_back.enable and write_back.address(7) = '1' then
        globals(global(write_back.address)) <= write_back.data;
      end if;
      if write_back.enable and write_back.address(7) = '0' then
        windows(windowed(write_back.address)) <= write_back.data;
      end if;
    end if;
  end process;

  values.rs1 <= globals(global(selection.rs1)) when selection.rs1(7) = '1' else
                windows(windowed(selection.rs1));
  values.rs2 <= globals(global(selection.rs2)) when selection.rs2(7) = '1' else
                windows(windowed(selection.rs2));
  values.rd  <= globals(global(selection.rd)) when selection.rd(7) = '1' else
                windows(windowed(selection.rd));
end architecture;
