-- The SPARC V8 instruction set: what each instruction word asks for.

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

package sparc is
  subtype word is unsigned(31 downto 0);
  subtype word_address is unsigned(31 downto 2);
  subtype window is unsigned(2 downto 0);
  subtype window_mask is unsigned(7 downto 0);

  -- A register of any window. Bit 7 marks a global.
  subtype register_address is unsigned(7 downto 0);

  constant ZERO : word             := (others => '0');
  constant G0   : register_address := x"80";

  type condition_codes is record
    n, z, v, c : std_logic;
  end record;

  -- Sixteen values, so that an upset always leaves one of them.
  type operation is (
    op_add, op_sub, op_and, op_or, op_xor, op_sll, op_srl, op_sra,
    op_umul, op_smul, op_rdy, op_wry, op_rdwim, op_wrwim, op_load, op_store);

  -- Coded as in the opcode. "11", the double word, acts as a word after an upset.
  subtype access_size is unsigned(1 downto 0);
  constant SIZE_WORD : access_size := "00";
  constant SIZE_BYTE : access_size := "01";
  constant SIZE_HALF : access_size := "10";

  type instruction is record
    op            : operation;
    size          : access_size;
    sign_extends  : boolean;
    reads_rs1     : boolean;
    reads_rs2     : boolean;  -- if not, the second operand is `immediate`
    immediate     : word;
    inverts       : boolean;  -- andn, orn, xnor
    uses_carry    : boolean;
    sets_icc      : boolean;
    writes_rd     : boolean;
    rd            : unsigned(4 downto 0);
    branch        : boolean;
    call          : boolean;
    jmpl          : boolean;
    save, restore : boolean;
    illegal       : boolean;
  end record;

  function decode(inst : word) return instruction;
  function condition_holds(cond : unsigned(3 downto 0); icc : condition_codes) return boolean;
  function locate(number : unsigned(4 downto 0); cwp : window) return register_address;
end package;

package body sparc is
  -- Opcodes 0x00 to 0x1f, where bit 4 asks for condition codes.
  procedure decode_arithmetic(op3 : unsigned(5 downto 0); i : inout instruction) is
  begin
    case op3(3 downto 0) is
      when x"0" | x"8" => i.op := op_add;
      when x"4" | x"C" => i.op := op_sub;
      when x"1" | x"5" => i.op := op_and;
      when x"2" | x"6" => i.op := op_or;
      when x"3" | x"7" => i.op := op_xor;
      when x"A"        => i.op := op_umul;
      when x"B"        => i.op := op_smul;
      when others      => i.illegal := true;
    end case;
    i.inverts    := op3(3 downto 2) = "01" and op3(1 downto 0) /= "00";
    i.uses_carry := op3(3) = '1' and op3(1 downto 0) = "00";
    i.sets_icc   := op3(4) = '1';
  end procedure;

  -- Opcodes 0x20 to 0x3f.
  procedure decode_control(inst : word; i : inout instruction) is
  begin
    case inst(24 downto 19) is
      when 6x"25" => i.op := op_sll;
      when 6x"26" => i.op := op_srl;
      when 6x"27" => i.op := op_sra;
      when 6x"28" => i.op := op_rdy; i.illegal := inst(18 downto 14) /= "00000";
      when 6x"2A" => i.op := op_rdwim;
      when 6x"30" => i.op := op_wry; i.writes_rd := false; i.illegal := i.rd /= "00000";
      when 6x"32" => i.op := op_wrwim; i.writes_rd := false;
      when 6x"38" => i.jmpl := true;
      when 6x"3C" => i.save := true;
      when 6x"3D" => i.restore := true;
      when others => i.illegal := true;
    end case;
  end procedure;

  procedure decode_memory(op3 : unsigned(5 downto 0); i : inout instruction) is
  begin
    case op3 is
      when 6x"00" | 6x"01" | 6x"02" | 6x"09" | 6x"0A" => i.op := op_load;
      when 6x"04" | 6x"05" | 6x"06" => i.op := op_store; i.writes_rd := false;
      when others => i.illegal := true;
    end case;
  end procedure;

  function decode(inst : word) return instruction is
    variable i : instruction;
  begin
    i := (
      op           => op_add,
      size         => inst(20 downto 19),
      sign_extends => inst(22) = '1',
      reads_rs1    => inst(31) = '1',
      reads_rs2    => inst(31) = '1' and inst(13) = '0',
      immediate    => unsigned(resize(signed(inst(12 downto 0)), 32)),
      writes_rd    => true,
      rd           => inst(29 downto 25),
      inverts | uses_carry | sets_icc | branch | call | jmpl | save | restore | illegal => false);

    case inst(31 downto 30) is
      when "00" =>
        if inst(24 downto 22) = "100" then  -- sethi
          i.immediate := inst(21 downto 0) & 10x"0";
        elsif inst(24 downto 22) = "010" then
          i.branch    := true;
          i.writes_rd := false;
          i.immediate := unsigned(resize(signed(inst(21 downto 0)), 30)) & "00";
        else
          i.illegal := true;
        end if;
      when "01" =>
        i.call      := true;
        i.rd        := 5d"15";
        i.immediate := inst(29 downto 0) & "00";
      when "10" =>
        if inst(24) = '0' then
          decode_arithmetic(inst(24 downto 19), i);
        else
          decode_control(inst, i);
        end if;
      when others =>
        decode_memory(inst(24 downto 19), i);
    end case;
    return i;
  end function;

  function condition_holds(cond : unsigned(3 downto 0); icc : condition_codes) return boolean is
    variable met : std_logic;
  begin
    case cond(2 downto 0) is
      when "000"  => met := '0';
      when "001"  => met := icc.z;
      when "010"  => met := icc.z or (icc.n xor icc.v);
      when "011"  => met := icc.n xor icc.v;
      when "100"  => met := icc.c or icc.z;
      when "101"  => met := icc.c;
      when "110"  => met := icc.n;
      when others => met := icc.v;
    end case;
    return met /= cond(3);
  end function;

  -- A window's outs, locals and ins follow each other, so its ins are the next one's outs.
  function locate(number : unsigned(4 downto 0); cwp : window) return register_address is
  begin
    if number(4 downto 3) = "00" then
      return G0(7 downto 3) & number(2 downto 0);
    end if;
    return '0' & ((cwp & '0') + number(4 downto 3) - 1) & number(2 downto 0);
  end function;
end package body;
