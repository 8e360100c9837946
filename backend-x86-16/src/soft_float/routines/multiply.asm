; Multiplication.
;
; The words X3 to X0 are one significand unpacked, and Y3 to Y0 the other moved up to bit 63, so that the high half of
; their product has its leading bit at 59 or 60. Ten of the sixteen word products give that half to within 4, which
; decides the rounding 15 times in 16.

; [BX] = [SI] * [DI]
multiply proc
    push bx
    cmp word ptr [si], 0
    jne examine
    xchg si, di                     ; an operand with few bits is best as Y
    jmp examine
unusual:
    call classify_both
    or cl, ch
    jz finite
    pop di
    jmp special
examine:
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
    add ax, dx
    sub ax, 1021*8
    push ax
    push bp
    mov ax, [si+5]
    and ah, 0Fh
    or ah, 10h
    mov [x3], ax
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
    mov di, dx
    or di, cx
    or di, bx
    jnz long_y
    cmp ax, 8000h
    je power_of_two

    xchg ax, bp                     ; Y is one word: four products are all
    mov ah, [si]
    mov al, 0
    mul bp
    push ax
    mov di, dx
    mov ax, [si+1]
    mul bp
    add di, ax
    adc cx, dx
    mov ax, [si+3]
    mul bp
    add cx, ax
    adc bx, dx
    mov ax, [x3]
    mul bp
    add bx, ax
    adc dx, 0
    xchg ax, di
    xchg ax, dx
    pop di
    jmp sticky

power_of_two:
    mov ax, [x3]
    mov bx, [si+3]
    mov cx, [si+1]
    mov dh, [si]
    pop bp
    pop si
    pop di
    sub si, 8
    jmp scale

long_y:
    mov [y3], ax
    mov [y2], bx
    mov [y1], cx
    mov [y0], dx
    xchg ax, dx
    mul word ptr [x3]               ; the sum grows in BX:CX:BP:DI
    xchg ax, di
    mov bp, dx
    xchg ax, cx
    xor cx, cx
    mul word ptr [si+3]
    add di, ax
    adc bp, dx
    adc cx, cx
    xchg ax, bx
    xor bx, bx
    mul word ptr [si+1]
    add di, ax
    adc bp, dx
    adc cx, bx
    mov ah, [si]
    mov al, bl
    mul word ptr [y3]
    add di, ax
    adc bp, dx
    adc cx, bx
    mov ax, [y1]
    mul word ptr [x3]
    add bp, ax
    adc cx, dx
    mov ax, [y2]
    mul word ptr [si+3]
    add bp, ax
    adc cx, dx
    adc bx, bx
    mov ax, [y3]
    mul word ptr [si+1]
    add bp, ax
    adc cx, dx
    adc bx, 0
    mov ax, [y2]
    mul word ptr [x3]
    add cx, ax
    adc bx, dx
    mov ax, [y3]
    mul word ptr [si+3]
    add cx, ax
    adc bx, dx
    push di
    mov di, 0
    adc di, di
    mov ax, [y3]
    mul word ptr [x3]
    add bx, ax
    adc dx, di
    pop di
    xchg ax, dx
    mov dx, bp
    add bp, 3
    and bp, 3Fh
    cmp bp, 3
    jbe refine
done:
    pop bp
    pop si
    pop di
    jmp scale

    ; What was left out may reach a multiple of 64, where rounding turns. It is summed in BP:DI:CX:BX.
refine:
    push ax
    push bx
    push cx
    push dx
    xor bp, bp
    xor cx, cx
    mov ah, [si]
    mov al, 0
    mul word ptr [y0]
    mov bx, dx                      ; the low word is zero
    mov ah, [si]
    mov al, 0
    mul word ptr [y1]
    add bx, ax
    adc cx, dx
    mov ax, [y0]
    mul word ptr [si+1]
    add bx, ax
    adc cx, dx
    adc di, bp
    adc bp, bp
    mov ah, [si]
    mov al, 0
    mul word ptr [y2]
    add cx, ax
    adc di, dx
    adc bp, 0
    mov ax, [y1]
    mul word ptr [si+1]
    add cx, ax
    adc di, dx
    adc bp, 0
    mov ax, [y0]
    mul word ptr [si+3]
    add cx, ax
    adc di, dx
    adc bp, 0
    or di, cx
    or di, bx
    pop dx
    pop cx
    pop bx
    pop ax
    add dx, bp
    adc cx, 0
    adc bx, 0
    adc ax, 0
sticky:
    test di, di
    jz exact
    or dl, 1
exact:
    pop bp
    pop si
    pop di
    jmp scale
endp
