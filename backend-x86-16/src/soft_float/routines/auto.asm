; The operations of `--fpu auto`. The 8087 gets only operands within a factor of 2^256 or so of 1. Results are then
; normal numbers, on which it agrees with the software; a denormal it would round twice.

; Sets `has_8087`, and prepares the 8087 if there is one.
detect proc
    fninit
    mov cx, 8
    mov [control], cx
    fnstcw [control]
settling:
    loop settling                   ; `wait` might never end without an 8087
    cmp byte ptr [control+1], 3
    jne absent
    mov byte ptr [has_8087], 1
    mov word ptr [control], 127Fh   ; every exception masked, 53 bits, round to nearest
    fldcw [control]
absent:
    ret
endp

auto_add proc
    cmp byte ptr [has_8087], 0
    je software
    mov al, [si+7]
    mov ah, [di+7]
    sub ax, 3030h
    test ax, 6060h
    jnz software
    fld qword ptr [si]
    fadd qword ptr [di]
    fstp qword ptr [bx]
    wait
    ret
software:
    jmp add
endp

auto_subtract proc
    cmp byte ptr [has_8087], 0
    je software
    mov al, [si+7]
    mov ah, [di+7]
    sub ax, 3030h
    test ax, 6060h
    jnz software
    fld qword ptr [si]
    fsub qword ptr [di]
    fstp qword ptr [bx]
    wait
    ret
software:
    jmp subtract
endp

auto_multiply proc
    cmp byte ptr [has_8087], 0
    je software
    mov al, [si+7]
    mov ah, [di+7]
    sub ax, 3030h
    test ax, 6060h
    jnz software
    fld qword ptr [si]
    fmul qword ptr [di]
    fstp qword ptr [bx]
    wait
    ret
software:
    jmp multiply
endp

auto_divide proc
    cmp byte ptr [has_8087], 0
    je software
    mov al, [si+7]
    mov ah, [di+7]
    sub ax, 3030h
    test ax, 6060h
    jnz software
    fld qword ptr [si]
    fdiv qword ptr [di]
    fstp qword ptr [bx]
    wait
    ret
software:
    jmp divide
endp

auto_root proc
    cmp byte ptr [has_8087], 0
    je software
    mov al, [si+7]
    sub al, 30h
    test al, 0E0h
    jnz software
    fld qword ptr [si]
    fsqrt
    fstp qword ptr [bx]
    wait
    ret
software:
    jmp root
endp
