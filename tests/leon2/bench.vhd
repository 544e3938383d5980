-- Runs the system until it is done or halted, and prints what happened:
--   write CYCLE INDEX   for each write to the data SRAM
--   done|halted|timeout CYCLE
--   word HEX            for each word of the data SRAM

library ieee;
use ieee.std_logic_1164.all;

package bench_signals is
  signal cycle   : integer := -1;
  signal dumping : boolean := false;
end package;

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use std.textio.all;
use work.sparc.all;
use work.links.all;
use work.bench_signals.all;

-- The real SRAM, whose port is taken over at the end to read it out.
entity probed_sram is
  generic (
    address_bits : positive;
    image        : string);
  port (
    clk     : in  std_logic;
    request : in  sram_request;
    reply   : out word);
end entity;

architecture bench of probed_sram is
  signal probe, chosen : sram_request := NO_SRAM_REQUEST;
begin
  chosen <= probe when dumping else request;

  sram : entity work.leon2_sram
    generic map (address_bits, image)
    port map (clk, chosen, reply);

  log_writes : process (clk)
  begin
    if rising_edge(clk) and request.lanes /= x"0" then
      write(output, "write " & to_string(cycle) & " " &
        to_string(to_integer(request.address(address_bits + 1 downto 2))) & LF);
    end if;
  end process;

  dump : process
  begin
    wait until dumping;
    for index in 0 to 2 ** address_bits - 1 loop
      probe.address <= to_unsigned(index, word_address'length);
      wait for 1 ns;
      write(output, "word " & to_hstring(reply) & LF);
    end loop;
    wait;
  end process;
end architecture;

configuration probed_system of leon2_system is
  for rtl
    for sram : leon2_sram
      use entity work.probed_sram;
    end for;
  end for;
end configuration;

library ieee;
use ieee.std_logic_1164.all;
use std.textio.all;
use work.bench_signals.all;

entity bench is
  generic (
    image : string := "");
end entity;

architecture bench of bench is
  constant RESET_CYCLES : positive := 4;
  constant LAST_CYCLE   : positive := 20000;

  -- After a halt: time for buffered stores to land, and for any that should not.
  constant DRAIN_CYCLES : positive := 40;

  signal clk, rstn    : std_logic := '0';
  signal done, halted : std_logic;
begin
  system : configuration work.probed_system
    generic map (image)
    port map (clk, rstn, done, halted);

  process
    procedure tick is
    begin
      clk   <= '1';
      cycle <= cycle + 1;
      wait for 5 ns;
      clk  <= '0';
      rstn <= '1' when cycle >= RESET_CYCLES - 1 else '0';
      wait for 5 ns;
    end procedure;
  begin
    while done /= '1' and halted /= '1' and cycle < LAST_CYCLE loop
      tick;
    end loop;

    if halted = '1' then
      write(output, "halted " & to_string(cycle) & LF);
      for extra in 1 to DRAIN_CYCLES loop
        tick;
      end loop;
    elsif done = '1' then
      write(output, "done " & to_string(cycle) & LF);
    else
      write(output, "timeout " & to_string(cycle) & LF);
    end if;
    dumping <= true;
    wait;
  end process;
end architecture;
