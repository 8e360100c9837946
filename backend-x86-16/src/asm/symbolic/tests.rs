use super::{Line, SyntaxError, assemble};
use crate::x86::{Encoder, Imm, Mem, Reg};

/// The bytes of `text`, where `local` is at `[bp-4]` and every label is at 0.
fn bytes(text: &str) -> Result<Vec<u8>, SyntaxError> {
    let listing = assemble(text, &mut |name| (name == "local").then(|| Mem::based(Reg::BP, Imm::number(-4)).into()))?;
    let (mut encoder, mut bytes) = (Encoder::new(), Vec::new());
    for line in &listing.lines {
        if let Line::Inst(inst) = line {
            bytes.extend(&encoder.encode(inst, bytes.len() as u16, |_| 0).expect("it was checked").bytes);
        }
    }
    Ok(bytes)
}

#[test]
fn instructions_get_their_bytes() {
    let cases: [(&str, &[u8]); 9] = [
        ("MOV AH, 0F0h ; a comment", &[0xB4, 0xF0]),
        ("add word ptr es:[si+bx-2], (1+2)*101b", &[0x26, 0x83, 0x40, 0xFE, 0x0F]),
        ("mov cl, local[di+1]", &[0x8A, 0x4B, 0xFD]),
        ("top: shr bx, cl\njnc Top", &[0xD3, 0xEB, 0x73, 0xFC]),
        ("top: jmp top", &[0xEB, 0xFE]),
        ("repne scasb", &[0xF2, 0xAE]),
        ("in al, 60h\nout dx, ax", &[0xE4, 0x60, 0xEF]),
        ("fmul qword ptr [di]", &[0x9B, 0xDC, 0x0D]),
        ("faddp st(2), st", &[0x9B, 0xDE, 0xC2]),
    ];
    for (text, expected) in cases {
        assert_eq!(bytes(text).as_deref(), Ok(expected), "{text}");
    }
}

#[test]
fn faults_name_their_line_and_cause() {
    let cases = [
        ("frob ax", "not a known instruction"),
        ("mov al, bx", "differ in size"),
        ("inc [si]", "size is not clear"),
        ("mov al, 256", "does not fit"),
        ("mov ax, 10000h", "16 bits"),
        ("mov ax, [si+di]", "one of SI and DI"),
        ("mov ax, [cx]", "cannot be part of an address"),
        ("mov ax, offset local", "use `lea`"),
        ("mov word ptr [si], [di]", "does not take"),
        ("lea ax, bx", "does not take"),
        ("add ax", "does not take"),
        ("cbw ax", "does not take"),
        ("fld word ptr [si]", "does not take"),
        ("jz nowhere", "not defined"),
        ("first: ret", "is taken"),
    ];
    for (text, cause) in cases {
        let error = bytes(&format!("first:\n{text}")).expect_err(text);
        assert!(error.line == 2 && error.cause.contains(cause), "{text}: {error}");
    }
}
