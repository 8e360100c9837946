; The 32-bit operations that are too long to write out in place. All keep SI, DI and BP.

; DX:AX by CX:BX gives the quotient in DX:AX and the remainder in CX:BX.
udivide proc
    test cx, cx
    jnz wide
    cmp dx, bx
    jae two_digits
    div bx
    mov bx, dx
    xor dx, dx
    ret
two_digits:
    xchg ax, cx
    xchg ax, dx
    div bx
    xchg ax, cx
    div bx
    mov bx, dx
    mov dx, cx
    xor cx, cx
    ret

; Halves both until the divisor fits in a word. Their quotient is then the true one, or one more.
wide:
    push si
    push di
    push dx
    push ax
    mov si, bx
    mov di, cx
halve:
    shr dx, 1
    rcr ax, 1
    shr cx, 1
    rcr bx, 1               ; leaves the zero flag of CX
    jnz halve
    div bx
    mov cx, ax
    mul di                  ; fits in a word
    xchg ax, si
    mov bx, ax
    mul cx
    add dx, si              ; the quotient times the divisor, in the carry, DX and AX
    pop si
    xchg ax, si
    jc beyond_32_bits
    sub ax, si
    pop si
    sbb si, dx
    jc one_too_many
done:
    xchg ax, bx
    xchg ax, cx
    mov cx, si
    xor dx, dx
    pop di
    pop si
    ret
beyond_32_bits:
    sub ax, si
    pop si
    sbb si, dx
one_too_many:
    dec cx
    add ax, bx
    adc si, di
    jmp done
endp

; The same with signs, toward zero.
sdivide proc
    test dx, dx
    js negative_dividend
    test cx, cx
    js negative_divisor
    jmp udivide
negative_divisor:
    neg cx
    neg bx
    sbb cx, 0
    call udivide
negate_quotient:
    neg dx
    neg ax
    sbb dx, 0
    ret
negative_dividend:
    neg dx
    neg ax
    sbb dx, 0
    test cx, cx
    js both_negative
    call udivide
    neg cx
    neg bx
    sbb cx, 0
    jmp negate_quotient
both_negative:
    neg cx
    neg bx
    sbb cx, 0
    call udivide
    neg cx
    neg bx
    sbb cx, 0
    test dx, dx
    jns fits
    div bx                  ; the least number by -1 must trap, and its remainder is zero
fits:
    ret
endp

; Each shifts DX:AX by CL, which is below 32.
shl proc
    cmp cl, 16
    jae whole_word
    mov bx, ax
    shl ax, cl
    shl dx, cl
    neg cl
    add cl, 16
    shr bx, cl
    or dx, bx
    ret
whole_word:
    xchg ax, dx
    xor ax, ax
    sub cl, 16
    shl dx, cl
    ret
endp

lshr proc
    cmp cl, 16
    jae whole_word
    mov bx, dx
    shr dx, cl
    shr ax, cl
    neg cl
    add cl, 16
    shl bx, cl
    or ax, bx
    ret
whole_word:
    xchg ax, dx
    xor dx, dx
    sub cl, 16
    shr ax, cl
    ret
endp

ashr proc
    cmp cl, 16
    jae whole_word
    mov bx, dx
    sar dx, cl
    shr ax, cl
    neg cl
    add cl, 16
    shl bx, cl
    or ax, bx
    ret
whole_word:
    xchg ax, dx
    cwd
    sub cl, 16
    sar ax, cl
    ret
endp
