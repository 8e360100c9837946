//! The bytes are judged by another's decoder: each line must read back as it was written.

use iced_x86::{Decoder, Formatter, MasmFormatter, MemorySizeOptions};

use super::assemble;
use crate::Cpu;
use crate::x86::Op;

fn bytes(text: &str, cpu: Cpu) -> Result<Vec<u8>, String> {
    let lines: Vec<&str> = text.split('|').collect();
    let code = assemble(&lines, cpu, &mut |_| None).map_err(|error| error.to_string())?;
    let raw = |inst: &crate::x86::Inst| if let Op::Raw(raw) = inst.op { raw.bytes().to_vec() } else { Vec::new() };
    Ok(code.lines.iter().flatten().flat_map(raw).collect())
}

fn assert_reads_back(line: &str) {
    let bytes = bytes(line, Cpu::I186).unwrap_or_else(|error| panic!("{line}: {error}"));
    let bytes = if line.starts_with('f') && !line.starts_with("fn") { &bytes[1..] } else { &bytes };
    let (decoded, mut text, mut formatter) = (Decoder::new(16, bytes, 0).decode(), String::new(), MasmFormatter::new());
    formatter.options_mut().set_memory_size_options(MemorySizeOptions::Always);
    formatter.format(&decoded, &mut text);
    assert_eq!((&*text, decoded.len()), (line, bytes.len()));
}

#[test]
fn every_addressing_mode_and_arithmetic_form_reads_back() {
    for op in ["add", "or", "adc", "sbb", "and", "sub", "xor", "cmp", "mov"] {
        for address in ["[bx+si]", "[bx+di+5]", "[bp+si-5]", "[bp+di+300h]", "[si]", "es:[di]", "ds:[bp]", "cs:[bx]"] {
            assert_reads_back(&format!("{op} word ptr {address},dx"));
            assert_reads_back(&format!("{op} bh,byte ptr {address}"));
            assert_reads_back(&format!("{op} word ptr {address},5"));
        }
        for operands in ["al,12h", "ax,1234h", "ah,12h", "si,1234h", "cl,dh", "bp,sp", "ax,word ptr es:[20h]"] {
            assert_reads_back(&format!("{op} {operands}"));
        }
    }
}

#[test]
fn the_other_integer_instructions_read_back() {
    let lines = "aaa|aad|aam|aas|cbw|clc|cld|cli|cmc|cwd|daa|das|hlt|into|iret|lahf|leave|nop|popa|popf|pusha|pushf|ret|retf|\
        sahf|stc|std|sti|wait|cmpsb|cmpsw|lodsb|lodsw|movsb|movsw|scasb|scasw|stosb|stosw|insb|insw|outsb|outsw|rep movsw|\
        repne scasb|lods byte ptr es:[si]|xlat byte ptr cs:[bx]|ret 4|retf 6|int 21h|int 3|in al,60h|in ax,dx|out 20h,al|\
        out dx,ax|inc si|dec bp|inc ah|dec word ptr [bx]|not cl|neg ax|mul bx|imul byte ptr [di]|div cx|idiv dl|rol ax,1|\
        ror bl,cl|rcl dx,1|rcr word ptr [si],cl|shl ax,4|shr dh,1|sar di,cl|push ax|pop di|push cs|pop es|push ds|pop ss|\
        push word ptr [bx]|pop word ptr [si]|push 5|push 1234h|mov ds,ax|mov word ptr [bx],es|mov byte ptr ds:[12h],al|\
        test al,1|test bx,100h|test word ptr [bx],cx|xchg cx,ax|xchg bl,byte ptr [si]|lea di,[bx+si+2]|\
        les di,dword ptr [bp+4]|lds si,dword ptr [bx]|call bx|jmp word ptr [bx]|call dword ptr [si]|jmp dword ptr [di]|\
        enter 10h,0|imul ax,bx,5|imul cx,word ptr [bx],140h|bound ax,dword ptr [bx]";
    lines.split('|').for_each(assert_reads_back);
}

#[test]
fn the_instructions_of_the_8087_read_back() {
    let lines = "f2xm1|fabs|fchs|fnclex|fcompp|fdecstp|fndisi|fneni|fincstp|fninit|fld1|fldl2e|fldl2t|fldlg2|fldln2|fldpi|\
        fldz|fpatan|fprem|fptan|frndint|fscale|fsqrt|ftst|fxam|fxtract|fyl2x|fyl2xp1|fxch st(2)|fcom st(3)|fcomp st(2)|\
        ffree st(4)|fld st(5)|fst st(2)|fstp st(3)|fld dword ptr [bx]|fld qword ptr [bx]|fld tbyte ptr [bx]|\
        fst dword ptr [bx]|fst qword ptr [bx]|fstp dword ptr [bx]|fstp qword ptr [bx]|fstp tbyte ptr [bx]|\
        fild word ptr [bx]|fild dword ptr [bx]|fild qword ptr [bx]|fist word ptr [bx]|fist dword ptr [bx]|\
        fistp word ptr [bx]|fistp dword ptr [bx]|fistp qword ptr [bx]|fbld tbyte ptr [bx]|fbstp tbyte ptr [bx]|\
        fldcw word ptr [bx]|fnstcw word ptr [bx]|fnstsw word ptr [bx]|ficom word ptr [bx]|fcomp qword ptr [bx]";
    lines.split('|').for_each(assert_reads_back);
    for op in ["add", "mul", "sub", "subr", "div", "divr"] {
        for form in [
            "f# st,st(2)",
            "f# st(2),st",
            "f#p st(2),st",
            "f# dword ptr [si]",
            "f# qword ptr [si]",
            "fi# word ptr [si]",
        ] {
            assert_reads_back(&form.replace('#', op));
        }
    }
}

#[test]
fn data_and_expressions() {
    let code = bytes("db 'ab', 3*4+1, not 0, high $1234|dw 'ab', 1 shl 4 or 101b|dd 12345678h", Cpu::I8086);
    assert_eq!(code.unwrap(), [b'a', b'b', 13, 0xFF, 0x12, b'b', b'a', 21, 0, 0x78, 0x56, 0x34, 0x12]);
    assert_eq!(bytes("shl ax, 2", Cpu::I8086).unwrap(), [0xD1, 0xE0, 0xD1, 0xE0]);
}

#[test]
fn a_jump_that_does_not_reach_is_lengthened() {
    assert_eq!(bytes("@a: jmp $+2|jo @a|call @a", Cpu::I8086).unwrap(), [0xEB, 0, 0x70, 0xFC, 0xE8, 0xF9, 0xFF]);
    let code = bytes(&format!("je @far|jcxz @far|{}@far:", "nop|".repeat(128)), Cpu::I8086).unwrap();
    assert_eq!(code[..12], [0x75, 3, 0xE9, 135, 0, 0xE3, 2, 0xEB, 3, 0xE9, 128, 0]);
}

#[test]
fn a_fault_has_its_line_and_cause() {
    for (text, message) in [
        ("nop|move ax, 1", "line 2: `move` is not a known instruction"),
        ("mov al, bx", "line 1: the operands have 1 and 2 bytes"),
        ("inc [bx]", "line 1: the size is not clear"),
        ("mov al, 256", "line 1: the constant does not fit in a byte"),
        ("mov ax, [cx]", "line 1: `cx` cannot be part of an address"),
        ("mov es, 5", "line 1: a constant cannot be moved"),
        ("pusha", "line 1: this `pusha` needs an 80186"),
        ("jz @nowhere", "line 1: `@nowhere` is not defined"),
        ("@a:|@A:", "line 2: the name `@A` is taken"),
        ("db 1/0", "line 1: `/` has no result"),
    ] {
        let error = bytes(text, Cpu::I8086).unwrap_err();
        assert!(error.starts_with(message), "{error}");
    }
}
