; Square root. With a root s of the leading words and their remainder r, the next words of the root are nearly r / 2s.
; So the root grows from one word to two and then four.

; [BX] = the square root of [SI]
root proc
    push bx
    mov ax, [si+6]
    sub ax, 10h
    cmp ax, 7FE0h
    jb positive
    mov ax, [si+6]
    and ax, 8000h
    mov [sign], ax
    mov bx, offset normal_x
    call classify
    cmp cl, 1
    je not_finite
    cmp word ptr [sign], 0
    jne negative
    test cl, cl
    jz positive
    jmp not_finite
negative:
    mov cl, 3
not_finite:
    pop di
    jmp special
positive:
    add ax, 1022*16
    xchg ax, di
    mov ax, [si+5]
    mov bx, [si+3]
    mov cx, [si+1]
    mov dh, [si]
    mov dl, 0
    and ah, 0Fh
    or ah, 10h
    test di, 10h
    jz even
    shl dx, 1
    rcl cx, 1
    rcl bx, 1
    rcl ax, 1
even:
    shr di, 1
    and di, -16
    push di
    push dx
    push cx

    ; One word: a straight line, then two of Newton's steps, which end at most 1 too high.
    mov cx, ax
    shr ax, 1
    shr ax, 1
    add ax, cx
    add ah, 30h
    xchg ax, si
    mov dx, cx
    mov ax, bx
    div si
    add si, ax
    rcr si, 1
    mov dx, cx
    mov ax, bx
    div si
    add si, ax
    rcr si, 1
    mov ax, si
    mul ax
    sub bx, ax
    sbb cx, dx
    jnc one_word
    dec si
    add bx, si
    lea bx, [bx+si+1]
one_word:

    ; Two words: twice the root in SI:DI, and the remainder in BX:DX:AX.
    mov dx, bx
    pop ax
    mov bx, si
    shl bx, 1
    cmp dx, bx
    jb second_word
    xchg ax, dx
    add dx, bx
    mov bx, 0
    adc bx, bx
    mov ax, 0FFFFh
    jmp square
second_word:
    div bx
    xor bx, bx
square:
    mov di, ax
    shl di, 1
    rcl si, 1
    mov cx, dx
    mul ax
    neg ax
    sbb cx, dx
    sbb bx, 0
    pop dx
    add ax, dx
    adc cx, 0
    adc bx, 0
    mov dx, cx
    jns two_words
too_high:
    sub di, 1
    sbb si, 0
    add ax, di
    adc dx, si
    adc bx, 0
    lea di, [di-1]
    js too_high
two_words:

    ; Four words: q in BX:CX is at most 2 too high, which matters only just above half of the last place, 200h.
    cmp dx, si
    jne divide_rest
    cmp ax, di
    jne divide_rest
    mov bx, 0FFFFh
    mov cx, bx
    jmp four_words
divide_rest:
    call root_word
    push cx
    call root_word
    mov bx, cx
    and bh, 3
    shr bx, 1
    cmp bx, 100h
    pop bx
    je close
four_words:
    xchg ax, si
    mov dx, cx
    mov cx, bx
    mov bx, di
    shr ax, 1
    rcr bx, 1
    shr ax, 1
    rcr bx, 1
    rcr cx, 1
    rcr dx, 1
    shr ax, 1
    rcr bx, 1
    rcr cx, 1
    rcr dx, 1
    or dl, 1                        ; no root lies halfway between two doubles
    pop si
    pop di
    jmp pack

    ; The root is above halfway if what that q leaves, DX:AX, exceeds the high half of its square.
close:
    test cl, 1
    jz halfway
    add ax, di
    adc dx, si
    jc four_words
    dec cx
halfway:
    push si
    push di
    push dx
    push ax
    mov ax, cx
    mul ax
    mov si, dx
    mov ax, bx
    mul cx
    xor di, di
    add si, ax
    adc di, dx
    add si, ax
    adc di, dx
    mov si, 0
    adc si, si
    mov ax, bx
    mul ax
    add ax, di
    adc dx, si
    pop si
    pop di
    sub ax, si
    sbb dx, di
    pop di
    pop si
    jc four_words
    dec cx
    jmp four_words
endp

; Divides the remainder DX:AX, moved up a word, by SI:DI. Gives the quotient in CX and the new remainder.
root_word proc
    cmp dx, si
    jae saturated
    div si
    mov cx, ax
    mov bx, dx
    mul di
    neg ax
    sbb bx, dx
    mov dx, bx
    jc too_high
    ret
saturated:
    sub ax, di
    xchg ax, dx
    xor ax, ax
    xor cx, cx
too_high:
    dec cx
    add ax, di
    adc dx, si
    jnc too_high
    ret
endp
