//! The instruction sets.

use cabc_sim::{CpuModel, FaultKind, Outcome};
use proptest::prelude::*;

use crate::{config, console, fault, fault_with, load, pushed, pushed_with, standard};

fn on(cpu: CpuModel) -> cabc_sim::Config {
    config(|config| config.cpu = cpu)
}

/// Runs `code` with the given AX, BX and DX, and returns AX, DX and the flags.
fn compute(code: &str, ax: u16, bx: u16, dx: u16) -> (u16, u16, u16) {
    let [ax, bx, dx] = [ax, bx, dx].map(u16::swap_bytes);
    let results = pushed(&format!("B8{ax:04X} BB{bx:04X} BA{dx:04X} {code}\n50 52 9C"));
    (results[0], results[1], results[2])
}

fn carry_and_overflow(flags: u16) -> (bool, bool) {
    (flags & 1 != 0, flags & 0x800 != 0)
}

fn words() -> impl Strategy<Value = u16> {
    prop_oneof![any::<u16>(), prop::sample::select(vec![0, 1, 0x7F, 0x80, 0xFF, 0x7FFF, 0x8000, 0xFFFF])]
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    #[test]
    fn sums_and_their_flags_agree_with_the_host(a in words(), b in words()) {
        let (sum, _, flags) = compute("01D8 ; add ax,bx", a, b, 0);
        prop_assert_eq!(sum, a.wrapping_add(b));
        prop_assert_eq!(carry_and_overflow(flags), (a.overflowing_add(b).1, (a as i16).overflowing_add(b as i16).1));

        let (ax, _, flags) = compute("28D8 ; sub al,bl", a, b, 0);
        let (difference, borrow) = (a as u8).overflowing_sub(b as u8);
        prop_assert_eq!(ax, a & 0xFF00 | u16::from(difference));
        prop_assert_eq!(carry_and_overflow(flags), (borrow, (a as i8).overflowing_sub(b as i8).1));
        let others = [difference >= 0x80, difference == 0, a & 15 < b & 15, difference.count_ones() % 2 == 0];
        prop_assert_eq!([0x80, 0x40, 0x10, 0x04].map(|flag| flags & flag != 0), others);
    }

    #[test]
    fn conditions_agree_with_the_host(a in words(), b in words()) {
        let (x, y) = (a as i16, b as i16);
        for (opcode, holds) in [(0x72, a < b), (0x74, a == b), (0x77, a > b), (0x7C, x < y), (0x7D, x >= y), (0x7E, x <= y)] {
            // cmp ax,bx / jcc over / inc dx
            prop_assert_eq!(compute(&format!("39D8 {opcode:02X}01 42"), a, b, 0).1 == 0, holds);
        }
    }

    #[test]
    fn products_and_quotients_agree_with_the_host(a in words(), b in words()) {
        let product = i32::from(a as i16) * i32::from(b as i16);
        let (ax, dx, flags) = compute("F7EB ; imul bx", a, b, 0);
        prop_assert_eq!((ax, dx, flags & 1 == 0), (product as u16, (product >> 16) as u16, i16::try_from(product).is_ok()));
        if b != 0 && a != 0x8000 {
            let (ax, dx, _) = compute("99F7FB ; cwd / idiv bx", a, b, 0);
            prop_assert_eq!((ax as i16, dx as i16), (a as i16 / b as i16, a as i16 % b as i16));
        }
    }
}

#[test]
fn shifts_and_decimal_adjustments() {
    for (code, ax, expected) in [
        ("B104D3C0 ; mov cl,4 / rol ax,cl", 0x1234, 0x2341),
        ("B103D2F8 ; mov cl,3 / sar al,cl", 0x1280, 0x12F0),
        ("F9D0DC ; stc / rcr ah,1", 0x0212, 0x8112),
        ("042827 ; add al,28h / daa", 0x0019, 0x0047),
        ("2C012F ; sub al,1 / das", 0x0010, 0x0009),
        ("040837 ; add al,8 / aaa", 0x0007, 0x0105),
        ("D40A ; aam", 0x004F, 0x0709),
        ("D50A ; aad", 0x0709, 0x004F),
    ] {
        assert_eq!(compute(code, ax, 0, 0).0, expected, "{code}");
    }
}

#[test]
fn repeated_string_instructions_stop_where_they_should() {
    let code = "
        EB06         ; jmp short start
        616263646566 ; text: db 'abcdef'
        BE0201       ; start: mov si,text
        BF0002       ; mov di,200h
        B90300       ; mov cx,3
        F3A5         ; rep movsw
        BF0002       ; mov di,200h
        B90600       ; mov cx,6
        B064         ; mov al,'d'
        F2AE         ; repne scasb
        51           ; push cx
        57           ; push di
        FD           ; std
        BE0701       ; mov si,text+5
        BF0502       ; mov di,205h
        C606010200   ; mov byte [201h],0
        B90600       ; mov cx,6
        F3A6         ; repe cmpsb
        51           ; push cx
    ";
    assert_eq!(pushed(code), [2, 0x204, 1]);
}

#[test]
fn offsets_wrap_within_their_segment() {
    let code = "
        B80020       ; mov ax,2000h
        8ED8         ; mov ds,ax
        C706FFFF3412 ; mov word [0FFFFh],1234h
        A00000       ; mov al,[0]
        50           ; push ax
    ";
    assert_eq!(pushed(code), [0x2012]);
    assert_eq!(fault_with(&on(CpuModel::I80286), code), FaultKind::SegmentOverrun);
}

#[test]
fn overwritten_code_runs_as_it_was_prefetched_until_the_next_jump() {
    let code = "
        B90200 ; mov cx,2
        BB0B01 ; mov bx,patched
        D40A   ; again: aam
        C60790 ; mov byte [bx],90h
        45     ; patched: inc bp
        E2F8   ; loop again
        55     ; push bp
    ";
    assert_eq!(pushed(code), [0x091C + 1]);
}

#[test]
fn the_trap_flag_interrupts_after_each_instruction() {
    let code = "
        EB02   ; jmp short start
        43     ; trap: inc bx
        CF     ; iret
        B80125 ; start: mov ax,2501h
        BA0201 ; mov dx,trap
        CD21   ; int 21h
        9C     ; pushf
        B80001 ; mov ax,100h
        50     ; push ax
        9D     ; popf
        90     ; nop
        90     ; nop
        9D     ; popf
        53     ; push bx
    ";
    assert_eq!(pushed(code), [3]);
}

#[test]
fn a_fault_names_its_instruction() {
    let Outcome::Fault(fault) = load("90C1E004 ; nop / shl ax,4", &standard(), console(b"")).run() else { panic!() };
    assert_eq!(fault.to_string(), "the 8086 has no instruction C1 at 0800:0101");
}

#[test]
fn undocumented_encodings_are_faults() {
    for code in
        ["0F", "D6", "F1", "8EC8", "8CE0", "8DC0", "C4C0", "D1F0", "F7C8", "FED0", "FFD8", "FFF8", "8FC8", "C7C8"]
    {
        assert!(matches!(fault(code), FaultKind::IllegalInstruction { .. }), "{code}");
    }
}

#[test]
fn each_model_has_its_own_instructions() {
    let since_186 = [
        ("6AFE ; push -2", 0xFFFE),
        ("B80300C1E00450 ; mov ax,3 / shl ax,4 / push ax", 48),
        ("BB070069C3D4FE50 ; mov bx,7 / imul ax,bx,-300 / push ax", -2100i16 as u16),
        ("BE050060466156 ; mov si,5 / pusha / inc si / popa / push si", 5),
        ("C80A000289E0C950 ; enter 10,2 / mov ax,sp / leave / push ax", 0xFFFE - 16),
        ("BF00026DFF360002 ; mov di,200h / insw / push word [200h]", 0xFFFF),
    ];
    for (code, expected) in since_186 {
        assert!(matches!(fault(code), FaultKind::IllegalInstruction { .. }), "{code}");
        for model in [CpuModel::I80186, CpuModel::V20, CpuModel::I80286] {
            assert_eq!(pushed_with(&on(model), code), [expected], "{code}");
        }
    }
    let smsw = "0F01E050 ; smsw ax / push ax";
    assert!(matches!(fault_with(&on(CpuModel::I80186), smsw), FaultKind::IllegalInstruction { .. }));
    assert_eq!(pushed_with(&on(CpuModel::I80286), smsw), [0xFFF0]);
    assert_eq!(fault_with(&on(CpuModel::I80286), "400F01F0 ; inc ax / lmsw ax"), FaultKind::ProtectedMode);
    assert_eq!(fault_with(&on(CpuModel::I80186), "4062060200 ; inc ax / bound ax,[2]"), FaultKind::BoundExceeded);
    assert!(matches!(fault_with(&on(CpuModel::I80286), "0FB6C3 ; movzx ax,bl"), FaultKind::IllegalInstruction { .. }));
}

#[test]
fn the_models_differ_as_detection_code_expects() {
    let code = "
        54     ; push sp
        B80100 ; mov ax,1
        B121   ; mov cl,33
        D3E0   ; shl ax,cl
        50     ; push ax
        31C0   ; xor ax,ax
        50     ; push ax
        9D     ; popf
        9C     ; pushf
    ";
    assert_eq!(pushed(code), [0xFFFC, 0, 0xF002]);
    assert_eq!(pushed_with(&on(CpuModel::V20), code), [0xFFFC, 0, 0xF002]);
    assert_eq!(pushed_with(&on(CpuModel::I80186), code), [0xFFFC, 2, 0xF002]);
    assert_eq!(pushed_with(&on(CpuModel::I80286), code), [0xFFFE, 2, 0x0002]);
}

#[test]
fn the_8086_cannot_deliver_the_most_negative_quotient() {
    let code = "B8008099BB0100F7FB50 ; mov ax,8000h / cwd / mov bx,1 / idiv bx / push ax";
    assert_eq!(fault(code), FaultKind::DivideOverflow);
    assert_eq!(pushed_with(&on(CpuModel::I80186), code), [0x8000]);
}

#[test]
fn a_divide_error_returns_after_the_division_except_on_the_80286() {
    let code = "
        B80025 ; mov ax,2500h
        BA0A01 ; mov dx,handler
        CD21   ; int 21h
        F7F3   ; div bx
        58     ; handler: pop ax
        2D0A01 ; sub ax,handler
        BCFEFF ; mov sp,0FFFEh
        50     ; push ax
    ";
    assert_eq!(pushed(code), [0]);
    assert_eq!(pushed_with(&on(CpuModel::I80286), code), [-2i16 as u16]);
}

#[test]
fn a_runaway_program_is_stopped() {
    assert_eq!(fault("E9FD4E ; jmp 5000h"), FaultKind::Breakpoint);
    assert_eq!(fault("FAF4 ; cli / hlt"), FaultKind::Halt);
    let mut machine = load("EBFE ; jmp $", &config(|config| config.clock_limit = Some(1000)), console(b""));
    assert_eq!(machine.run(), Outcome::ClockLimit);
    assert!((1001..1030).contains(&machine.stats().clocks));
}
