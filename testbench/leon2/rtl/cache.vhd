-- The instruction and data caches: 512 bytes each, direct-mapped, with lines of four words.
-- Stores write through a one-word buffer, and allocate no line.

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.sparc.all;
use work.datapath.all;
use work.links.all;

entity leon2_cache is
  port (
    clk, rstn  : in  std_logic;
    from_iu    : in  cache_request;
    to_iu      : out cache_reply := NO_CACHE_REPLY;
    to_mctrl   : out bus_request := NO_BUS_REQUEST;
    from_mctrl : in  bus_reply);
end entity;

architecture rtl of leon2_cache is
  constant LINE_BITS : positive := 5;
  constant LINES     : positive := 2 ** LINE_BITS;

  subtype tag is unsigned(31 downto LINE_BITS + 4);
  type tag_array is array (0 to LINES - 1) of tag;

  function line_of(address : word_address) return natural is
  begin
    return to_integer(address(LINE_BITS + 3 downto 4));
  end function;

  function word_of(address : word_address) return natural is
  begin
    return to_integer(address(LINE_BITS + 3 downto 2));
  end function;

  type cache_state is (idle, storing, filling_inst, filling_data);

  type registers is record
    state          : cache_state;
    requesting     : boolean;
    address        : word_address;  -- of the buffered store, or of a fill's next word
    lanes          : byte_lanes;
    data           : word;
    ivalid, dvalid : unsigned(LINES - 1 downto 0);
  end record;

  constant AT_RESET : registers :=
    (idle, false, 30x"0", x"0", ZERO, (others => '0'), (others => '0'));

  type ram_write is record
    enable  : boolean;
    address : word_address;
    data    : word;
  end record;

  signal r   : registers := AT_RESET;
  signal rin : registers;

  signal itags, dtags : tag_array                      := (others => (others => '0'));
  signal idata, ddata : word_array(0 to 4 * LINES - 1) := (others => ZERO);

  signal itag, dtag     : tag;
  signal iword, dword   : word;
  signal iwrite, dwrite : ram_write;
begin
  itag  <= itags(line_of(from_iu.pc));
  iword <= idata(word_of(from_iu.pc));
  dtag  <= dtags(line_of(from_iu.address));
  dword <= ddata(word_of(from_iu.address));

  comb : process (all)
    variable v          : registers;
    variable ihit, dhit : boolean;
    variable hold       : boolean;
    variable iw, dw     : ram_write;
  begin
    v    := r;
    ihit := r.ivalid(line_of(from_iu.pc)) = '1' and itag = from_iu.pc(tag'range);
    dhit := r.dvalid(line_of(from_iu.address)) = '1' and dtag = from_iu.address(tag'range);
    hold := not ihit or (from_iu.load and not dhit) or (from_iu.store and r.state /= idle);
    iw   := (enable => false, address => r.address, data => from_mctrl.data);
    dw   := iw;

    if from_mctrl.ready then
      v.requesting := false;
    end if;

    case r.state is
      when idle =>
        if from_iu.load and not dhit then
          v.state   := filling_data;
          v.address := from_iu.address(31 downto 4) & "00";
        elsif not ihit then
          v.state   := filling_inst;
          v.address := from_iu.pc(31 downto 4) & "00";
        elsif from_iu.store then
          v.state   := storing;
          v.address := from_iu.address;
          v.lanes   := from_iu.lanes;
          v.data    := from_iu.data;
          dw        := (dhit, from_iu.address, merge(dword, from_iu.data, from_iu.lanes));
        end if;
        v.requesting := v.state /= idle;

      when storing =>
        if from_mctrl.ready then
          v.state := idle;
        end if;

      when filling_inst | filling_data =>
        hold := true;
        if from_mctrl.valid then
          iw.enable             := r.state = filling_inst;
          dw.enable             := r.state = filling_data;
          v.address(3 downto 2) := r.address(3 downto 2) + 1;
          if r.address(3 downto 2) = "11" then
            v.state := idle;
          end if;
        end if;
    end case;

    -- A line may count as valid from its first word, since a fill holds the pipeline.
    if iw.enable then
      v.ivalid := r.ivalid or shift_left(to_unsigned(1, LINES), line_of(iw.address));
    end if;
    if dw.enable then
      v.dvalid := r.dvalid or shift_left(to_unsigned(1, LINES), line_of(dw.address));
    end if;

    if rstn = '0' then
      v := AT_RESET;
    end if;
    rin    <= v;
    iwrite <= iw;
    dwrite <= dw;
    to_iu  <= (hold => hold, inst => iword, data => dword);
  end process;

  regs : process (clk)
  begin
    if rising_edge(clk) then
      r <= rin;
    end if;
  end process;

  rams : process (clk)
  begin
    if rising_edge(clk) then
      if iwrite.enable then
        itags(line_of(iwrite.address)) <= iwrite.address(tag'range);
        idata(word_of(iwrite.address)) <= iwrite.data;
      end if;
      if dwrite.enable then
        dtags(line_of(dwrite.address)) <= dwrite.address(tag'range);
        ddata(word_of(dwrite.address)) <= dwrite.data;
      end if;
    end if;
  end process;

  to_mctrl <= (
    valid   => r.requesting,
    write   => r.state = storing,
    address => r.address,
    lanes   => r.lanes,
    data    => r.data);
end architecture;
