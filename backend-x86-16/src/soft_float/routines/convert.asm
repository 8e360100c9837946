; Conversions between integers and doubles.

; [DI] = DX:AX
from_long proc
    mov si, (1022+28)*16
    test dx, dx
    jns magnitude
    neg dx
    neg ax
    sbb dx, 0
    or si, 8000h
magnitude:
    xchg ax, dx
    mov bx, dx
    xor cx, cx
    xor dx, dx
    test ax, ax
    jnz by_byte
    xchg ax, bx
    sub si, 16*16
    test ax, ax
    jz zero
by_byte:
    cmp ax, 20h
    jae by_bits
    mov ah, al
    mov al, bh
    mov bh, bl
    mov bl, dl
    sub si, 8*16
by_bits:
    cmp ah, 20h
    jae down
    test ah, 10h
    jnz done
up:
    sub si, 10h
    shl bx, 1
    rcl ax, 1
    test ah, 10h
    jz up
done:
    jmp pack
down:
    add si, 10h
    shr ax, 1
    rcr bx, 1
    rcr cx, 1
    cmp ah, 20h
    jae down
    jmp pack
zero:
    xor si, si
    jmp pack
endp

; DX:AX = [SI] toward zero, or the least number if that does not fit.
to_long proc
    mov ax, [si+6]
    and ah, 7Fh
    mov cl, 4
    shr ax, cl
    mov cx, 1023+31
    sub cx, ax
    jbe least
    cmp cx, 31
    ja zero
    mov dx, [si+5]
    mov ax, [si+3]
    mov bl, [si+2]
    shl bl, 1
    rcl ax, 1
    rcl dx, 1
    shl bl, 1
    rcl ax, 1
    rcl dx, 1
    shl bl, 1
    rcl ax, 1
    rcl dx, 1
    or dh, 80h
    cmp cl, 16
    jb two_words
    sub cl, 16
    xchg ax, dx
    xor dx, dx
    shr ax, cl
signed:
    test byte ptr [si+7], 80h
    jnz negative
    ret
negative:
    neg dx
    neg ax
    sbb dx, 0
    ret
two_words:
    mov bx, dx
    shr dx, cl
    shr ax, cl
    neg cl
    add cl, 16
    shl bx, cl
    or ax, bx
    jmp signed
zero:
    xor ax, ax
    cwd
    ret
least:
    xor ax, ax
    mov dx, 8000h
    ret
endp

; AX = [SI] toward zero, or the least number if that does not fit.
to_word proc
    call to_long
    mov bx, dx
    cwd
    cmp bx, dx
    jne least
    ret
least:
    mov ax, 8000h
    ret
endp
