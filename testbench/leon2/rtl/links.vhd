-- What the modules say to each other. Each constant is its link at rest, and the ports'
-- initial value: it keeps U out of the first delta cycles.

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.sparc.all;
use work.datapath.all;

package links is
  type word_array is array (natural range <>) of word;

  -- Integer unit and register file.

  type register_selection is record
    rs1, rs2, rd : register_address;
  end record;
  constant NO_SELECTION : register_selection := (others => G0);

  type register_values is record
    rs1, rs2, rd : word;
  end record;
  constant NO_VALUES : register_values := (others => ZERO);

  type register_write is record
    enable  : boolean;
    address : register_address;
    data    : word;
  end record;
  constant NO_WRITE : register_write := (false, G0, ZERO);

  -- Integer unit and cache. A request is served in the first cycle without `hold`.

  type cache_request is record
    pc          : word_address;
    load, store : boolean;
    address     : word_address;
    lanes       : byte_lanes;
    data        : word;
  end record;
  constant NO_CACHE_REQUEST : cache_request := (30x"0", false, false, 30x"0", x"0", ZERO);

  type cache_reply is record
    hold       : boolean;
    inst, data : word;
  end record;
  constant NO_CACHE_REPLY : cache_reply := (true, ZERO, ZERO);

  -- Cache and memory controller. A request is taken in a cycle with `ready`. A write moves
  -- one word; a read returns the four words of a line, in order.

  type bus_request is record
    valid   : boolean;
    write   : boolean;
    address : word_address;
    lanes   : byte_lanes;
    data    : word;
  end record;
  constant NO_BUS_REQUEST : bus_request := (false, false, 30x"0", x"0", ZERO);

  type bus_reply is record
    ready : boolean;
    valid : boolean;
    data  : word;
  end record;
  constant NO_BUS_REPLY : bus_reply := (false, false, ZERO);

  -- Memory controller and one SRAM, which writes the bytes in `lanes` at the clock's edge.

  type sram_request is record
    address : word_address;
    lanes   : byte_lanes;
    data    : word;
  end record;
  constant NO_SRAM_REQUEST : sram_request := (30x"0", x"0", ZERO);
end package;
