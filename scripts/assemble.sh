#!/bin/sh
# Assemble a SPARC V8 program into an image for the Leon2-style system: one hexadecimal
# word a line, from address 0.
set -eu

if [ $# -lt 1 ] || [ $# -gt 2 ]; then
    echo "usage: $0 SOURCE.s [IMAGE.hex]" >&2
    exit 2
fi
source=$1
image=${2:-${source%.s}.hex}
tools=sparc64-linux-gnu

if ! command -v "$tools-as" >/dev/null; then
    echo "$0: $tools-as is missing: install binutils-sparc64-linux-gnu" >&2
    exit 3
fi

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

"$tools-as" -32 -Av8 -o "$scratch/program.o" "$source"
"$tools-ld" -m elf32_sparc -N -Ttext=0 --oformat=binary \
    -o "$scratch/program.bin" "$scratch/program.o"
od -An -v -w4 -tx4 --endian=big "$scratch/program.bin" | tr -d ' ' >"$image"
