! The workload: start-up, then C = A * B for 4 x 4 matrices of signed words.
! After a change, run scripts/assemble.sh to renew matmul.hex.

	.equ	N, 4
	.equ	ROW, 4 * N		! bytes
	.equ	MATRIX, N * ROW

	.equ	SRAM, 0x40000000
	.equ	A, 0			! offsets into the data SRAM
	.equ	B, A + MATRIX
	.equ	C, B + MATRIX
	.equ	FRAME, 96		! the ABI's least stack frame
	.equ	STACK_TOP, C + MATRIX + 2 * FRAME

	.equ	IO, 0x80000000
	.equ	DONE, 0
	.equ	WAITS, 4

	.text
	.global	_start
_start:
	set	IO, %g1
	mov	0b0101, %g2		! one wait state for each SRAM
	st	%g2, [%g1 + WAITS]

! Reset leaves no window invalid, so eight saves come full circle.
	mov	8, %g1
clear_window:
	.irp	n, 0, 1, 2, 3, 4, 5, 6, 7
	clr	%l\n
	clr	%o\n
	.endr
	deccc	%g1
	bne	clear_window
	 save

	.irp	n, 2, 3, 4, 5, 6, 7
	clr	%g\n
	.endr
	wr	%g0, %y
	wr	%g0, 1 << 1, %wim	! a return from this window, or a seventh save, halts

! Clear the product and the stack.
	set	SRAM, %l0
	add	%l0, STACK_TOP, %sp
	add	%l0, C, %l1
clear_memory:
	inc	4, %l1
	cmp	%l1, %sp
	blu	clear_memory
	 clr	[%l1 - 4]
	sub	%sp, FRAME, %sp

! Copy A and B to the data SRAM.
	set	matrices, %l1
	mov	2 * MATRIX - 4, %l2
copy:
	ld	[%l1 + %l2], %l3
	st	%l3, [%l0 + %l2]
	tst	%l2
	bne	copy
	 dec	4, %l2

	add	%l0, A, %o0
	add	%l0, B, %o1
	call	multiply
	 add	%l0, C, %o2

	set	IO, %g1
	st	%g0, [%g1 + DONE]
idle:
	ba	idle
	 nop

! multiply(%i0 = A, %i1 = B, %i2 = C)
multiply:
	save	%sp, -FRAME, %sp
	add	%i0, MATRIX, %i3	! the end of A
next_row:
	clr	%l0			! the column, in bytes
next_column:
	add	%i1, %l0, %l1		! the top of B's column
	clr	%l3			! the sum
	.irp	k, 0, 1, 2, 3
	ld	[%i0 + 4 * \k], %l4
	ld	[%l1 + ROW * \k], %l5
	smul	%l4, %l5, %l4
	add	%l3, %l4, %l3
	.endr
	st	%l3, [%i2 + %l0]
	cmp	%l0, ROW - 4
	bne	next_column
	 inc	4, %l0

	inc	ROW, %i0
	cmp	%i0, %i3
	bne	next_row
	 inc	ROW, %i2
	ret
	 restore

	.balign	16
matrices:
	.word	  1203,  -877,  4561,    39	! A
	.word	 -2950,  7014,   -68,  3322
	.word	   515, -6109,  2748, -1431
	.word	  8087,   926, -3773,  5640

	.word	  -431,  2719,  6053, -1188	! B
	.word	  3907,   -52, -7246,   864
	.word	  1575,  4398,   207, -5921
	.word	 -6632,  1041, -2384,  7719
