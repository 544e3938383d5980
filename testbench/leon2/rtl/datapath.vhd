-- The arithmetic of the execute stage and the byte steering of loads and stores.

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.sparc.all;

package datapath is
  -- One bit for each byte of a word. SPARC is big-endian: bit 3 is the lowest address.
  subtype byte_lanes is unsigned(3 downto 0);
  subtype byte_offset is unsigned(1 downto 0);

  type alu_output is record
    result : word;
    icc    : condition_codes;
    y      : word;
    wim    : window_mask;
  end record;

  function alu(op : operation; a, b : word; carry : std_logic; y : word; wim : window_mask)
    return alu_output;

  function misaligned(size : access_size; offset : byte_offset) return boolean;
  function lanes_of(size : access_size; offset : byte_offset) return byte_lanes;

  -- A stored byte or half-word, repeated on every lane that it might use.
  function spread(data : word; size : access_size) return word;

  -- The part of a memory word that a load asks for.
  function extract(data : word; size : access_size; offset : byte_offset; sign_extends : boolean)
    return word;

  -- `old` with the chosen lanes taken from `data`.
  function merge(old, data : word; lanes : byte_lanes) return word;
end package;

package body datapath is
  -- One unsigned multiplier serves both: a negative factor only changes the high word.
  function multiply(a, b : word; is_signed : boolean) return unsigned is
    variable product : unsigned(63 downto 0);
  begin
    product := a * b;
    if is_signed and a(31) = '1' then
      product(63 downto 32) := product(63 downto 32) - b;
    end if;
    if is_signed and b(31) = '1' then
      product(63 downto 32) := product(63 downto 32) - a;
    end if;
    return product;
  end function;

  function alu(op : operation; a, b : word; carry : std_logic; y : word; wim : window_mask)
    return alu_output is
    variable o        : alu_output;
    variable sum      : unsigned(32 downto 0);
    variable product  : unsigned(63 downto 0);
    variable distance : natural range 0 to 31;
  begin
    o        := (result => ZERO, icc => (others => '0'), y => y, wim => wim);
    distance := to_integer(b(4 downto 0));

    case op is
      when op_add | op_load | op_store =>
        sum      := ('0' & a) + ('0' & b) + unsigned'(0 => carry);
        o.result := sum(31 downto 0);
        o.icc.c  := sum(32);
        o.icc.v  := (a(31) xnor b(31)) and (a(31) xor sum(31));
      when op_sub =>
        sum      := ('0' & a) - ('0' & b) - unsigned'(0 => carry);
        o.result := sum(31 downto 0);
        o.icc.c  := sum(32);
        o.icc.v  := (a(31) xor b(31)) and (a(31) xor sum(31));
      when op_umul | op_smul =>
        product  := multiply(a, b, op = op_smul);
        o.result := product(31 downto 0);
        o.y      := product(63 downto 32);
      when op_and   => o.result := a and b;
      when op_or    => o.result := a or b;
      when op_xor   => o.result := a xor b;
      when op_sll   => o.result := shift_left(a, distance);
      when op_srl   => o.result := shift_right(a, distance);
      when op_sra   => o.result := unsigned(shift_right(signed(a), distance));
      when op_rdy   => o.result := y;
      when op_rdwim => o.result := resize(wim, 32);
      when op_wry   => o.y := a xor b;
      when op_wrwim => o.wim := a(7 downto 0) xor b(7 downto 0);
    end case;

    o.icc.n := o.result(31);
    if o.result = ZERO then
      o.icc.z := '1';
    end if;
    return o;
  end function;

  function misaligned(size : access_size; offset : byte_offset) return boolean is
  begin
    return (size = SIZE_HALF and offset(0) = '1') or (size = SIZE_WORD and offset /= "00");
  end function;

  function lanes_of(size : access_size; offset : byte_offset) return byte_lanes is
  begin
    if size = SIZE_BYTE then
      return shift_right(byte_lanes'("1000"), to_integer(offset));
    elsif size = SIZE_HALF then
      return shift_right(byte_lanes'("1100"), to_integer(offset));
    end if;
    return "1111";
  end function;

  function spread(data : word; size : access_size) return word is
  begin
    if size = SIZE_BYTE then
      return data(7 downto 0) & data(7 downto 0) & data(7 downto 0) & data(7 downto 0);
    elsif size = SIZE_HALF then
      return data(15 downto 0) & data(15 downto 0);
    end if;
    return data;
  end function;

  function extract(data : word; size : access_size; offset : byte_offset; sign_extends : boolean)
    return word is
    variable top    : word;
    variable result : word;
  begin
    top    := shift_left(data, to_integer(offset & "000"));
    result := ZERO;
    if sign_extends and top(31) = '1' then
      result := not ZERO;
    end if;
    if size = SIZE_BYTE then
      result(7 downto 0) := top(31 downto 24);
    elsif size = SIZE_HALF then
      result(15 downto 0) := top(31 downto 16);
    else
      result := data;
    end if;
    return result;
  end function;

  function merge(old, data : word; lanes : byte_lanes) return word is
    variable result : word;
  begin
    result := old;
    for lane in lanes'range loop
      if lanes(lane) = '1' then
        result(8 * lane + 7 downto 8 * lane) := data(8 * lane + 7 downto 8 * lane);
      end if;
    end loop;
    return result;
  end function;
end package body;
