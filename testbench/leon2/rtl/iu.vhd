-- The integer unit: fetch, decode, execute, memory and write-back.
--
-- Operands are forwarded into decode, and control transfers are resolved there, while fetch
-- reads their delay slot. So nothing is ever fetched in vain, and only a load's user waits.

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.sparc.all;
use work.datapath.all;
use work.links.all;

entity leon2_iu is
  port (
    clk, rstn  : in  std_logic;
    to_cache   : out cache_request      := NO_CACHE_REQUEST;
    from_cache : in  cache_reply;
    selection  : out register_selection := NO_SELECTION;
    values     : in  register_values;
    write_back : out register_write     := NO_WRITE;
    halted     : out std_logic          := '0');
end entity;

architecture rtl of leon2_iu is
  type fetch_stage is record
    pc : word_address;
  end record;

  type decode_stage is record
    valid : boolean;  -- false for an annulled delay slot
    pc    : word_address;
    inst  : word;
  end record;

  type execute_stage is record
    valid        : boolean;
    trap         : boolean;
    op           : operation;
    size         : access_size;
    sign_extends : boolean;
    uses_carry   : boolean;
    sets_icc     : boolean;
    writes_rd    : boolean;
    rd           : register_address;
    rs1data      : word;
    rs2data      : word;
    store_data   : word;
  end record;

  type memory_stage is record
    trap         : boolean;
    load, store  : boolean;
    size         : access_size;
    sign_extends : boolean;
    writes_rd    : boolean;
    rd           : register_address;
    result       : word;  -- the address, for a load or store
    store_data   : word;
  end record;

  type registers is record
    f      : fetch_stage;
    d      : decode_stage;
    e      : execute_stage;
    m      : memory_stage;
    w      : register_write;
    y      : word;
    icc    : condition_codes;
    cwp    : window;
    wim    : window_mask;
    halted : boolean;
  end record;

  constant AT_RESET : registers := (
    f      => (pc => 30x"0"),
    d      => (false, 30x"0", ZERO),
    e      => (false, false, op_add, SIZE_WORD, false, false, false, false, G0, ZERO, ZERO, ZERO),
    m      => (false, false, false, SIZE_WORD, false, false, G0, ZERO, ZERO),
    w      => NO_WRITE,
    y      => ZERO,
    icc    => (others => '0'),
    cwp    => "000",
    wim    => x"00",
    halted => false);

  -- The newest value of a register: from execute, memory, write-back or the register file.
  function forward(
    address : register_address; stored : word;
    executed : memory_stage; accessed, written : register_write) return word is
  begin
    if address = G0 then
      return ZERO;
    elsif executed.writes_rd and executed.rd = address then
      return executed.result;
    elsif accessed.enable and accessed.address = address then
      return accessed.data;
    elsif written.enable and written.address = address then
      return written.data;
    end if;
    return stored;
  end function;

  signal r       : registers := AT_RESET;
  signal rin     : registers;
  signal sources : register_selection := NO_SELECTION;
begin
  sources <= (
    rs1 => locate(r.d.inst(18 downto 14), r.cwp),
    rs2 => locate(r.d.inst(4 downto 0), r.cwp),
    rd  => locate(r.d.inst(29 downto 25), r.cwp));

  -- The stages run last to first, so that each sees what the older instructions produce.
  comb : process (all)
    variable v         : registers;
    variable carry     : std_logic;
    variable output    : alu_output;
    variable i         : instruction;
    variable a, b      : word;
    variable target    : word;
    variable cwp       : window;
    variable taken     : boolean;
    variable interlock : boolean;
  begin
    v := r;

    -- Memory.
    v.w := (enable => r.m.writes_rd, address => r.m.rd, data => r.m.result);
    if r.m.load then
      v.w.data := extract(from_cache.data, r.m.size, r.m.result(1 downto 0), r.m.sign_extends);
    end if;

    -- Execute.
    carry := '0';
    if r.e.uses_carry then
      carry := r.icc.c;
    end if;
    output := alu(r.e.op, r.e.rs1data, r.e.rs2data, carry, r.y, r.wim);
    v.m := (
      trap         => r.e.valid and r.e.trap,
      load         => r.e.valid and r.e.op = op_load,
      store        => r.e.valid and r.e.op = op_store,
      size         => r.e.size,
      sign_extends => r.e.sign_extends,
      writes_rd    => r.e.valid and r.e.writes_rd,
      rd           => r.e.rd,
      result       => output.result,
      store_data   => spread(r.e.store_data, r.e.size));
    if (v.m.load or v.m.store) and misaligned(r.e.size, output.result(1 downto 0)) then
      v.m.trap := true;
    end if;
    if r.e.valid then
      v.y   := output.y;
      v.wim := output.wim;
      if r.e.sets_icc then
        v.icc := output.icc;
      end if;
    end if;

    -- Decode: operands.
    i := decode(r.d.inst);
    a := ZERO;
    b := i.immediate;
    if i.reads_rs1 then
      a := forward(sources.rs1, values.rs1, v.m, v.w, r.w);
    end if;
    if i.reads_rs2 then
      b := forward(sources.rs2, values.rs2, v.m, v.w, r.w);
    end if;
    if i.inverts then
      b := not b;
    end if;
    interlock := r.d.valid and v.m.load and v.m.writes_rd and (
      (i.reads_rs1 and sources.rs1 = r.e.rd) or
      (i.reads_rs2 and sources.rs2 = r.e.rd) or
      (i.op = op_store and sources.rd = r.e.rd));

    -- Decode: control transfers. A call or jmpl sends its own address on, as its result.
    taken := i.call or i.jmpl or (i.branch and condition_holds(r.d.inst(28 downto 25), v.icc));
    if i.branch or i.call then
      a := r.d.pc & "00";
    end if;
    target := a + b;
    if i.call or i.jmpl then
      a := r.d.pc & "00";
      b := ZERO;
    end if;

    -- Decode: windows. A save or restore reads in the old window and writes in the new.
    cwp := r.cwp;
    if i.save then
      cwp := r.cwp - 1;
    elsif i.restore then
      cwp := r.cwp + 1;
    end if;

    v.e := (
      valid        => r.d.valid and not interlock,
      trap         => i.illegal or (i.jmpl and target(1 downto 0) /= "00") or
                      ((i.save or i.restore) and v.wim(to_integer(cwp)) = '1'),
      op           => i.op,
      size         => i.size,
      sign_extends => i.sign_extends,
      uses_carry   => i.uses_carry,
      sets_icc     => i.sets_icc,
      writes_rd    => i.writes_rd and i.rd /= "00000",
      rd           => locate(i.rd, cwp),
      rs1data      => a,
      rs2data      => b,
      store_data   => forward(sources.rd, values.rd, v.m, v.w, r.w));

    -- Fetch.
    if not interlock then
      v.f.pc := r.f.pc + 1;
      v.d    := (valid => true, pc => r.f.pc, inst => from_cache.inst);
      if r.d.valid then
        v.cwp := cwp;
        if taken then
          v.f.pc := target(31 downto 2);
        end if;
        -- The annul bit drops the delay slot of an untaken branch, and that of "always".
        if i.branch and r.d.inst(29) = '1' and (not taken or r.d.inst(28 downto 25) = x"8") then
          v.d.valid := false;
        end if;
      end if;
    end if;

    -- A trap waits for the memory stage: all before it has happened, and no store after it.
    if from_cache.hold or r.m.trap or r.halted then
      v := r;
    end if;
    v.halted := r.halted or r.m.trap;

    if rstn = '0' then
      v := AT_RESET;
    end if;
    rin <= v;
  end process;

  regs : process (clk)
  begin
    if rising_edge(clk) then
      r <= rin;
    end if;
  end process;

  to_cache <= (
    pc      => r.f.pc,
    load    => r.m.load and not (r.m.trap or r.halted),
    store   => r.m.store and not (r.m.trap or r.halted),
    address => r.m.result(31 downto 2),
    lanes   => lanes_of(r.m.size, r.m.result(1 downto 0)),
    data    => r.m.store_data);
  selection  <= sources;
  write_back <= r.w;
  halted     <= '1' when r.halted else '0';
end architecture;
