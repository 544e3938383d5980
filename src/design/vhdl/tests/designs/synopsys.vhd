-- Synopsys' packages, in VHDL-93.
library ieee;
use ieee.std_logic_1164.all;
use ieee.std_logic_arith.all;
use ieee.std_logic_unsigned.all;

entity synopsys is
  port (a, b : std_logic_vector(7 downto 0));
end;

architecture rtl of synopsys is
  signal u : unsigned(7 downto 0);
  signal s, t : signed(7 downto 0);
  signal n : natural range 0 to 15;
  signal i : integer range -32 to 31;
  -- A keyword of VHDL-2008.
  signal default : std_logic;
  type v8_list is array (0 to 12) of std_logic_vector(7 downto 0);
  signal v8 : v8_list;
  type v4_list is array (0 to 1) of std_logic_vector(3 downto 0);
  signal v4 : v4_list;
  type v16_list is array (0 to 1) of std_logic_vector(15 downto 0);
  signal v16 : v16_list;
  type s8_list is array (0 to 4) of signed(7 downto 0);
  signal s8 : s8_list;
  type u8_list is array (0 to 3) of unsigned(7 downto 0);
  signal u8 : u8_list;
  type truth_list is array (0 to 15) of boolean;
  signal truth : truth_list;
  type number_list is array (0 to 1) of integer;
  signal number : number_list;
begin
  u <= unsigned(a);
  s <= signed(a);
  t <= signed(b);
  n <= conv_integer(b(3 downto 0));
  i <= conv_integer(t(7 downto 2));

  v8(0) <= a + b;
  v8(1) <= a - 3;
  v8(2) <= 3 - a;
  v8(3) <= a + a(0);
  v8(4) <= shl(a, b(2 downto 0));
  v8(5) <= shr(a, b);
  v8(6) <= conv_std_logic_vector(i, 8);
  v8(7) <= conv_std_logic_vector(n, 8);
  v8(8) <= ext(a(3 downto 0), 8);
  v8(9) <= sxt(a(3 downto 0), 8);
  v8(10) <= s + t;
  v8(11) <= 5 - s;
  v8(12) <= conv_std_logic_vector(s(3 downto 0), 8);

  v4(0) <= sxt(a, 4);
  v4(1) <= conv_std_logic_vector(s, 4);

  v16(0) <= a * b;
  v16(1) <= s * t;

  s8(0) <= i - s;
  s8(1) <= s - i;
  s8(2) <= abs s;
  s8(3) <= shr(s, u(2 downto 0));
  s8(4) <= u(3 downto 0) - s;

  u8(0) <= u + i;
  u8(1) <= i - u;
  u8(2) <= conv_unsigned(i, 8);
  u8(3) <= conv_unsigned(s(3 downto 0), 8);

  truth(0) <= a < b;
  truth(1) <= a(3 downto 0) = 16;
  truth(2) <= a(3 downto 0) /= 17;
  truth(3) <= a(3 downto 0) < 16;
  truth(4) <= a(2 downto 0) >= n;
  truth(5) <= a > i;
  truth(6) <= a(3 downto 0) = i;
  truth(7) <= i /= a(3 downto 0);
  truth(8) <= i < a(2 downto 0);
  truth(9) <= a(3 downto 0) = b;
  truth(10) <= u < s;
  truth(11) <= s >= i;
  truth(12) <= s(2 downto 0) = i;
  truth(13) <= u(2 downto 0) < i;
  truth(14) <= u > i;
  truth(15) <= u(2 downto 0) = 9;

  number(0) <= conv_integer(a);
  number(1) <= conv_integer(s);
end;
