-- A static RAM of 32-bit words, read at once and written by the byte.

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use std.textio.all;
use work.sparc.all;
use work.datapath.all;
use work.links.all;

entity leon2_sram is
  generic (
    address_bits : positive;  -- of a word's address
    image        : string);   -- a file with one hexadecimal word a line, or "" for zeros
  port (
    clk     : in  std_logic;
    request : in  sram_request;
    reply   : out word := ZERO);
end entity;

architecture rtl of leon2_sram is
  subtype contents is word_array(0 to 2 ** address_bits - 1);

  impure function read_image return contents is
    file source    : text open read_mode is image;
    variable row   : line;
    variable value : std_logic_vector(31 downto 0);
    variable words : contents := (others => ZERO);
  begin
    for index in words'range loop
      exit when endfile(source);
      readline(source, row);
      hread(row, value);
      words(index) := unsigned(value);
    end loop;
    assert endfile(source) report image & " does not fit in the SRAM" severity failure;
    return words;
  end function;

  impure function initial_contents return contents is
  begin
    if image'length = 0 then
      return (others => ZERO);
    end if;
    return read_image;
  end function;

  function index_of(address : word_address) return natural is
  begin
    return to_integer(address(address_bits + 1 downto 2));
  end function;

  signal data    : contents := initial_contents;
  signal current : word;
begin
  current <= data(index_of(request.address));
  reply   <= current;

  ram : process (clk)
  begin
    if rising_edge(clk) then
      if request.lanes /= x"0" then
        data(index_of(request.address)) <= merge(current, request.data, request.lanes);
      end if;
    end if;
  end process;
end architecture;
