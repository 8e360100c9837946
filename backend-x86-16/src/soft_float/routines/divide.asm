; Division: long division in words, by Y3 to Y0, which are the divisor's significand moved up to bit 63.

; [BX] = [SI] / [DI]
divide proc
    push bx
    mov ax, [si+6]
    mov dx, [di+6]
    mov bx, ax
    xor bx, dx
    and bx, 8000h
    mov [sign], bx
    and ax, 7FF0h
    and dx, 7FF0h
    sub ax, 10h
    sub dx, 10h
    cmp ax, 7FE0h
    jae unusual
    cmp dx, 7FE0h
    jae unusual
finite:
    sar ax, 1
    sar dx, 1
    sub ax, dx
    add ax, 1022*8
    push ax
    push bp
    jmp unpack
unusual:
    call classify_both
    shr ch, 1                       ; the reciprocal of zero is infinity, and the reverse
    jnc not_zero
    or ch, 2
not_zero:
    or cl, ch
    jz finite
    pop di
    jmp special
unpack:
    mov ax, [di+5]
    mov bx, [di+3]
    mov cx, [di+1]
    mov dh, [di]
    mov dl, 0
    shl dx, 1
    rcl cx, 1
    rcl bx, 1
    rcl ax, 1
    shl dx, 1
    rcl cx, 1
    rcl bx, 1
    rcl ax, 1
    shl dx, 1
    rcl cx, 1
    rcl bx, 1
    rcl ax, 1
    or ah, 80h
    mov [y3], ax
    xchg ax, bp
    mov [y2], bx
    mov [y1], cx
    mov [y0], dx
    mov di, dx
    or di, cx
    or di, bx
    mov dx, [si+5]
    and dh, 0Fh
    or dh, 10h
    mov ax, [si+3]
    mov bx, [si+1]
    mov ch, [si]
    mov cl, 0
    shr dx, 1                       ; so that the quotient's leading bit is at 59 or 60
    rcr ax, 1
    rcr bx, 1
    rcr cx, 1
    test di, di
    jz short_y
    call quotient_word
    push bp
    call quotient_word
    push bp
    call quotient_word
    push bp

    ; An estimate of the last word is at most 2 too high, which matters only near a multiple of 64.
    cmp dx, [y3]
    jae last_word
    mov si, ax
    mov di, dx
    div word ptr [y3]
    test al, 3Ch
    jnz estimated
    xchg ax, si
    mov dx, di
last_word:
    call quotient_word
    or dx, ax
    or dx, bx
    or dx, cx
    xchg ax, bp
sticky:
    test dx, dx
    jz estimated
    or al, 1
estimated:
    xchg ax, dx
    pop cx
    pop bx
    pop ax
    pop bp
    pop si
    pop di
    jmp scale
short_y:
    div bp
    push ax
    xchg ax, bx
    div bp
    push ax
    xchg ax, cx
    div bp
    push ax
    xor ax, ax
    div bp
    jmp sticky
endp

; Divides the remainder DX:AX:BX:CX, moved up a word, by Y. Gives the quotient in BP and the new remainder.
quotient_word proc
    cmp dx, [y3]
    jae saturated
    div word ptr [y3]
    mov bp, ax
    mov di, dx
    mul word ptr [y0]
    neg ax
    push ax
    adc dx, 0
    mov si, dx
    mov ax, [y1]
    mul bp
    add ax, si
    adc dx, 0
    sub cx, ax
    adc dx, 0
    mov si, dx
    mov ax, [y2]
    mul bp
    add ax, si
    adc dx, 0
    sub bx, ax
    sbb di, dx
    pop si
    jc too_high
done:
    mov dx, di
    xchg ax, bx
    mov bx, cx
    mov cx, si
    ret
saturated:
    sub cx, [y0]                    ; `div` would overflow, so start from 65536
    sbb bx, [y1]
    sbb ax, [y2]
    xchg ax, di
    xor si, si
    xor bp, bp
too_high:
    dec bp
    add si, [y0]
    adc cx, [y1]
    adc bx, [y2]
    adc di, [y3]
    jnc too_high
    jmp done
endp
