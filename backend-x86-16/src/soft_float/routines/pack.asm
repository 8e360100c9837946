; Taking doubles apart and putting them together.
;
; An unpacked significand is in AX:BX:CX:DX, with its leading bit at bit 60. So it is the first seven bytes of the
; double, moved up by one, and DL holds the bits to be rounded off. The lowest of them is sticky: it is set if any bit
; below it was. An exponent is kept less one, since adding the leading bit to it makes that up.
;
; A class is 0 for a finite number other than zero, 1 for zero, 2 for infinity and 3 for a NaN.
;
; Every routine reads all of its operands before it writes its result, and keeps BP and ES. One may jump to another
; only with nothing pushed, since the linker turns a jump to another segment into a call.

; Rounds the significand to nearest or even, and stores it at DI. SI is the sign, and the exponent times 16.
pack proc
    ror dh, 1                       ; the last bit that stays breaks a tie
    rol dh, 1
    adc dx, 7Fh
    jc carry
rounded:
    mov [di], dh
    mov [di+1], cx
    mov [di+3], bx
    mov [di+5], al
    mov al, ah
    cbw
    add ax, si                      ; a carry from rounding goes on into the exponent
    mov [di+6], ax
    ret
carry:
    add cx, 1
    adc bx, 0
    adc ax, 0
    jmp rounded
endp

; Like `pack`, for a leading bit at 59 or 60. SI is the exponent of bit 60 times 8, in range or not; `sign` is apart.
scale proc
    test ah, 10h
    jnz normal
    shl dx, 1
    rcl cx, 1
    rcl bx, 1
    rcl ax, 1
    sub si, 8
normal:
    cmp si, 2046*8
    jae extreme
    shl si, 1
signed:
    or si, [sign]
    jmp pack
extreme:
    jge overflow
    cmp si, -56*8
    jl underflow
denormalize:
    shr ax, 1
    rcr bx, 1
    rcr cx, 1
    rcr dx, 1
    jnc exact
    or dl, 1
exact:
    add si, 8
    jnz denormalize
    jmp signed
underflow:
    mov cl, 1
    jmp special
overflow:
    mov cl, 2
    jmp special
endp

; Stores at DI the value of class CL, which is not 0, with `sign`.
special proc
    mov ax, [sign]
    cmp cl, 2
    jb store
    mov ax, 0FFF8h
    ja store
    mov ax, [sign]
    or ax, 7FF0h
store:
    mov [di+6], ax
    xor ax, ax
    mov [di], ax
    mov [di+2], ax
    mov [di+4], ax
    ret
endp

; Gives the class of the double at SI in CL and, if that is 0, its exponent times 16 in AX. A denormal is normalized
; into the eight bytes at BX, to which SI then points. Keeps DI.
classify proc
    mov ax, [si+6]
    and ax, 7FF0h
    sub ax, 10h
    mov cl, 0
    cmp ax, 7FE0h
    jb done
    mov dx, [si+6]
    and dx, 0Fh
    or dx, [si+4]
    or dx, [si+2]
    or dx, [si]
    test ax, ax
    js tiny
    cmp dx, 1
    mov cl, 3
    sbb cl, 0
done:
    ret
tiny:
    inc cx
    test dx, dx
    jz done
    push di
    push bx
    mov ax, [si+5]
    mov bx, [si+3]
    mov cx, [si+1]
    mov dh, [si]
    mov dl, 0
    xor si, si
normalize:
    sub si, 10h
    shl dx, 1
    rcl cx, 1
    rcl bx, 1
    rcl ax, 1
    test ah, 10h
    jz normalize
    pop di
    mov [di+5], ax
    mov [di+3], bx
    mov [di+1], cx
    mov [di], dh
    xchg ax, si
    mov si, di
    pop di
    mov cl, 0
    ret
endp

; Classifies the double at SI into CL and AX, and the one at DI into CH and DX.
classify_both proc
    xchg si, di
    mov bx, offset normal_y
    call classify
    push ax
    push cx
    xchg si, di
    mov bx, offset normal_x
    call classify
    pop dx
    mov ch, dl
    pop dx
    ret
endp
