#include "textflag.h"

// func subtractFourAVX(y *float64, length int, m *[4]float64, x *float64, stride int)
TEXT ·subtractFourAVX(SB), NOSPLIT, $0-40
	MOVQ y+0(FP), DI
	MOVQ length+8(FP), CX
	MOVQ m+16(FP), AX
	MOVQ x+24(FP), SI
	MOVQ stride+32(FP), DX
	LEAQ (SI)(DX*8), R8
	LEAQ (R8)(DX*8), R9
	LEAQ (R9)(DX*8), R10
	VBROADCASTSD (AX), Y0
	VBROADCASTSD 8(AX), Y1
	VBROADCASTSD 16(AX), Y2
	VBROADCASTSD 24(AX), Y3
	XORQ BX, BX

loop:
	VMOVUPD (DI)(BX*8), Y4
	VMULPD  (SI)(BX*8), Y0, Y5
	VMULPD  (R8)(BX*8), Y1, Y6
	VMULPD  (R9)(BX*8), Y2, Y7
	VMULPD  (R10)(BX*8), Y3, Y8
	VSUBPD  Y5, Y4, Y4
	VSUBPD  Y6, Y4, Y4
	VSUBPD  Y7, Y4, Y4
	VSUBPD  Y8, Y4, Y4
	VMOVUPD Y4, (DI)(BX*8)
	ADDQ    $4, BX
	CMPQ    BX, CX
	JLT     loop
	VZEROUPPER
	RET
