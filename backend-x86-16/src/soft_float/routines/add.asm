; Addition, subtraction and comparison.

; [BX] = [SI] + [DI]
add proc
    mov dx, [di+6]
    jmp sum
endp

; [BX] = [SI] - [DI]
subtract proc
    mov dx, [di+6]
    xor dh, 80h
    jmp sum
endp

; Adds as if the last word of the double at DI were DX. The operand with the lesser exponent is unpacked and shifted,
; and the other is added to it straight from memory.
sum proc
    push bx
    mov ax, [si+6]
    mov bx, 7FF0h
    mov cx, bx
    and bx, ax
    and cx, dx
    cmp bx, cx
    jae ordered
    xchg si, di
    xchg ax, dx
    xchg bx, cx
ordered:
    xor dh, ah                      ; its top bit says whether the magnitudes subtract
    and dl, 0Fh
    cmp bx, 7FF0h
    je to_not_finite
    test cx, cx
    jnz both_normal
    cmp bx, 56*16
    jae to_greater_alone
    and al, 0F0h
    test bx, bx
    jz unpack
    mov cl, 10h                     ; a denormal has the exponent of the least normal number
    jmp greater_normal
to_not_finite:
    jmp not_finite
to_greater_alone:
    jmp greater_alone
both_normal:
    or dl, 10h
    and al, 0F0h
greater_normal:
    sub ax, 10h
unpack:
    push ax
    sub bx, cx
    shl dh, 1
    adc bx, 0                       ; the distance times 16, plus 1 to subtract
    mov ah, dl
    mov al, [di+5]
    mov cx, [di+1]
    mov dh, [di]
    mov dl, 0
    xchg bx, di
    mov bx, [bx+3]

    ; Up to seven bits move into DL, so that only whole bytes can be lost.
    test di, 10h
    jz by_two
    shr ax, 1
    rcr bx, 1
    rcr cx, 1
    rcr dx, 1
by_two:
    test di, 20h
    jz by_more
    shr ax, 1
    rcr bx, 1
    rcr cx, 1
    rcr dx, 1
    shr ax, 1
    rcr bx, 1
    rcr cx, 1
    rcr dx, 1
by_more:
    cmp di, 40h
    jae distant
aligned:
    shr di, 1
    jc difference
    add dh, [si]
    adc cx, [si+1]
    adc bx, [si+3]
    adc ax, [si+5]
    pop si
    xchg bx, si                     ; take off the exponent bits that came along, less the leading bit
    sub ah, bl
    xchg bx, si
    cmp ah, 20h
    jae carried
    pop di
    jmp pack
carried:
    shr ax, 1
    rcr bx, 1
    rcr cx, 1
    rcr dx, 1
    jnc halved
    or dl, 1
halved:
    add si, 10h
    lea di, [si+20h]
    xor di, si
    pop di
    js overflow
    jmp pack
overflow:
    mov ax, 1000h
    xor bx, bx
    xor cx, cx
    xor dx, dx
    jmp pack

difference:
    not ax
    not bx
    not cx
    not dx
    add dl, 1
    adc dh, [si]
    adc cx, [si+1]
    adc bx, [si+3]
    adc ax, [si+5]
    pop si
    pop di
    xchg bx, si
    sub ah, bl
    xchg bx, si
    js negative
positive:
    test ah, 10h
    jz normalize
    jmp pack

distant:
    cmp di, 56*16
    jae negligible
    test di, 40h
    jz by_bytes
    shr ax, 1
    rcr bx, 1
    rcr cx, 1
    rcr dx, 1
    shr ax, 1
    rcr bx, 1
    rcr cx, 1
    rcr dx, 1
    shr ax, 1
    rcr bx, 1
    rcr cx, 1
    rcr dx, 1
    shr ax, 1
    rcr bx, 1
    rcr cx, 1
    rcr dx, 1
by_bytes:
    sub di, 80h
    jb aligned
by_byte:
    test dl, dl
    jz sticky
    or dh, 1
sticky:
    mov dl, dh
    mov dh, cl
    mov cl, ch
    mov ch, bl
    mov bl, bh
    mov bh, al
    mov al, ah
    mov ah, 0
    sub di, 80h
    jae by_byte
    jmp aligned
negligible:
    xor ax, ax
    xor bx, bx
    xor cx, cx
    xor dx, dx
    xor di, di
    jmp aligned

negative:
    not ax
    not bx
    not cx
    not dx
    add dx, 1
    adc cx, 0
    adc bx, 0
    adc ax, 0
    xor si, 8000h
normalize:
    cmp ax, 20h
    jb cancelled
up_a_bit:
    test si, 7FF0h
    jz normalized
    sub si, 10h
    shl dx, 1
    rcl cx, 1
    rcl bx, 1
    rcl ax, 1
    test ah, 10h
    jz up_a_bit
normalized:
    jmp pack
cancelled:
    push ax
    or ax, bx
    or ax, cx
    or ax, dx
    pop ax
    jnz up_a_byte
    xor si, si
    jmp pack
up_a_byte:
    test si, 7F80h
    jz up_a_bit
    sub si, 80h
    mov ah, al
    mov al, bh
    mov bh, bl
    mov bl, ch
    mov ch, cl
    mov cl, dh
    mov dh, dl
    mov dl, 0
    cmp ax, 20h
    jb up_a_byte
    test ah, 10h
    jz up_a_bit
    jmp pack

not_finite:
    mov bx, ax
    and bx, 0Fh
    or bx, [si+4]
    or bx, [si+2]
    or bx, [si]
    jnz not_a_number
    cmp cx, 7FF0h
    jne greater_alone
    and dh, 80h
    or dx, [di+4]
    or dx, [di+2]
    or dx, [di]
    jnz not_a_number
greater_alone:
    mov bx, [si+4]
    mov cx, [si+2]
    mov dx, [si]
    pop di
    mov [di+6], ax
    mov [di+4], bx
    mov [di+2], cx
    mov [di], dx
    ret
not_a_number:
    pop di
    mov cl, 3
    jmp special
endp

; AL = 1, 2 or 4 as [SI] is less than, equal to or greater than [DI], or 0 if either is a NaN.
compare proc
    mov ax, [si+6]
    mov dx, [di+6]
    mov cx, 7FFFh
    mov bx, cx
    and cx, ax
    and bx, dx
    cmp cx, 7FF0h
    jae x_not_finite
check_y:
    cmp bx, 7FF0h
    jae y_not_finite
ordered:
    xor dh, ah
    js opposite
    cmp cx, bx
    je lower_words
by_magnitude:
    sbb al, al
    xor ah, al
by_sign:
    js less
    mov al, 4
    ret
less:
    mov al, 1
    ret
lower_words:
    mov cx, [si+4]
    cmp cx, [di+4]
    jne by_magnitude
    mov cx, [si+2]
    cmp cx, [di+2]
    jne by_magnitude
    mov cx, [si]
    cmp cx, [di]
    jne by_magnitude
equal:
    mov al, 2
    ret
opposite:
    or cx, bx
    jnz apart
    or cx, [si+4]
    or cx, [si+2]
    or cx, [si]
    or cx, [di+4]
    or cx, [di+2]
    or cx, [di]
    jz equal
apart:
    test ah, ah
    jmp by_sign
x_not_finite:
    ja unordered
    push ax
    mov ax, [si+4]
    or ax, [si+2]
    or ax, [si]
    pop ax
    jz check_y
unordered:
    mov al, 0
    ret
y_not_finite:
    ja unordered
    push ax
    mov ax, [di+4]
    or ax, [di+2]
    or ax, [di]
    pop ax
    jz ordered
    jmp unordered
endp
