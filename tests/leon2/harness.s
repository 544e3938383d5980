! Wraps the macro `body`, for the system or (if LINUX) for QEMU. It fills the registers and
! the scratch memory from SEED, runs `body`, and leaves the whole state at DUMP:
! Y, icc, %g1 to %g5, the deepest window's outs, then each window's locals and ins.

	.equ	SRAM, 0x40000000
	.equ	SRAM_BYTES, 2048

	.macro	random rd
	umul	%g5, %g4, %g5
	inc	1013, %g5
	rd	%y, \rd
	xor	\rd, %g5, \rd
	.endm

	.macro	dump register
	st	\register, [%g7]
	inc	4, %g7
	.endm

	.text
	.global	_start
_start:
	.ifeq	LINUX
	set	0x80000000, %g1
	mov	SEED % 16, %g2		! every pair of wait states in turn
	st	%g2, [%g1 + 4]
	.endif
! The program SRAM repeats, so the system can run at QEMU's addresses.
	set	start + ALIAS, %g1
	jmp	%g1
	 save				! QEMU's first window is marked invalid
	.org	32
start:
	set	SRAM, %g7
	set	SEED, %g5
	set	0x9e3779b1, %g4

	mov	SCRATCH_MASK & 0xfc, %g6
1:	random	%g1
	random	%g2
	add	%g7, %g6, %g3
	st	%g1, [%g3]
	deccc	4, %g6
	bge	1b
	 st	%g2, [%g3 + (SCRATCH_MASK & ~0xff)]

	.irp	n, 0, 1, 2, 3, 4, 5, 6, 7
	random	%i\n
	.endr
	mov	MAX_DEPTH, %g6
1:	.irp	n, 0, 1, 2, 3, 4, 5, 6, 7
	random	%o\n
	umul	%o\n, %g4, %l\n
	.endr
	deccc	%g6
	bge,a	1b
	 save
	.rept	MAX_DEPTH
	restore
	.endr

	body

	add	%g7, DUMP, %g7
	rd	%y, %g6
	dump	%g6
	clr	%g6
	.irp	branch, bneg, be, bvs, bcs
	sll	%g6, 1, %g6
	\branch,a 1f
	 or	%g6, 1, %g6
1:
	.endr
	.irp	register, %g6, %g1, %g2, %g3, %g4, %g5, %o0, %o1, %o2, %o3, %o4, %o5, %o6, %o7
	dump	\register
	.endr
	mov	MAX_DEPTH, %g6
1:	.irp	n, 0, 1, 2, 3, 4, 5, 6, 7
	st	%l\n, [%g7 + 4 * \n]
	st	%i\n, [%g7 + 4 * \n + 32]
	.endr
	inc	64, %g7
	deccc	%g6
	bge,a	1b
	 restore

	.if	LINUX
	mov	1, %o0			! write(1, SRAM, SRAM_BYTES)
	set	SRAM, %o1
	set	SRAM_BYTES, %o2
	mov	4, %g1
	ta	0x10
	clr	%o0			! exit(0)
	mov	1, %g1
	ta	0x10

	.section .bss
	.skip	SRAM_BYTES
	.else
	set	0x80000000, %g1
	st	%g0, [%g1]
	ba,a	.
	.endif
