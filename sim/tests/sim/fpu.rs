//! The coprocessor.

use std::f64::consts::{FRAC_PI_4, SQRT_2};

use cabc_sim::{CpuModel, FaultKind};

use crate::{config, fault, fault_with, pushed, pushed_with};

const DOUBLE: u16 = 0x027F;
const EXTENDED: u16 = 0x037F;

/// Runs `code` under a control word, with `a` in ST(0) and `b` in ST(1). Returns ST(0) and the status word.
fn calculate(control: u16, code: &str, a: f64, b: f64) -> (f64, u16) {
    let data: String = [a.to_bits(), b.to_bits()].map(|bits| format!("{:016X}", bits.swap_bytes())).concat();
    let start =
        "D92E12019BDD060A019BDD0602019B ; fldcw [112h] / wait / fld qword [10Ah] / wait / fld qword [102h] / wait";
    let end =
        "9B83EC0A89E5DD7E009BDD5E029B ; wait / sub sp,10 / mov bp,sp / fnstsw [bp] / wait / fstp qword [bp+2] / wait";
    let words = pushed(&format!("EB12 {data} {:04X}\n{start}\n{code}\n{end}", control.swap_bytes()));
    (f64::from_bits(words[..4].iter().fold(0, |bits, &word| bits << 16 | u64::from(word))), words[4])
}

#[test]
fn instructions_compute_what_they_should() {
    for (code, a, b, expected) in [
        ("D8E1 ; fsub st0,st1", 5.0, 3.0, 2.0),
        ("DEE9 ; fsubp st1", 5.0, 3.0, -2.0),
        ("DEF1 ; fdivrp st1", 1.0, 3.0, 1.0 / 3.0),
        ("DC0E0A01 ; fmul qword [10Ah]", 0.1, 0.7, 0.1 * 0.7),
        ("DE061201 ; fiadd word [112h]", 1.0, 0.0, 640.0),
        ("D9FA ; fsqrt", 2.0, 0.0, SQRT_2),
        ("D9E19BD9E0 ; fabs / wait / fchs", -2.0, 0.0, -2.0),
        ("D9FD ; fscale", 3.0, -2.9, 0.75),
        ("D9F8 ; fprem", -17.0, 5.0, -2.0),
        ("D9F49BDEC1 ; fxtract / wait / faddp st1", 40.0, 0.0, 6.25),
        ("D9F1 ; fyl2x", 1024.0, 3.0, 30.0),
        ("D9F9 ; fyl2xp1", 0.25, 1.0, 0.321_928_094_887_362_35),
        ("D9F0 ; f2xm1", 0.5, 0.0, 0.414_213_562_373_095_03),
        ("D9F3 ; fpatan", 7.0, 7.0, FRAC_PI_4),
        ("D9F29BDEF9 ; fptan / wait / fdivp st1", 0.5, 0.0, 0.546_302_489_843_790_5),
        ("D91E00039BD9060003 ; fstp dword [300h] / wait / fld dword [300h]", 0.1, 0.0, f64::from(0.1f32)),
        ("DF3600039BDF260003 ; fbstp [300h] / wait / fbld [300h]", -123_456_789_012.6, 0.0, -123_456_789_013.0),
        ("DF3E00039BDF2E0003 ; fistp qword [300h] / wait / fild qword [300h]", -1e18, 0.0, -1e18),
        (
            "DD3600039BD9E89BDD2600039BD9C9 ; fnsave [300h] / wait / fld1 / wait / frstor [300h] / wait / fxch",
            1.5,
            2.5,
            2.5,
        ),
    ] {
        assert_eq!(calculate(DOUBLE, code, a, b).0, expected, "{code}");
    }
}

#[test]
fn precision_control_decides_what_a_sum_keeps() {
    let code = "DCC19BDEE9 ; fadd st1,st0 / wait / fsubp st1";
    let kept = |control, bits| calculate(control, code, 1.0, 0.5f64.powi(bits)).0 != 0.0;
    for (control, precision) in [(0x007F, 24), (DOUBLE, 53), (EXTENDED, 64)] {
        assert!(kept(control, precision - 1) && !kept(control, precision));
    }
}

#[test]
fn rounding_control_decides_how_a_number_becomes_an_integer() {
    let code = "DF1E00039BDF060003 ; fistp word [300h] / wait / fild word [300h]";
    let rounded = |a| [0, 1, 2, 3].map(|direction| calculate(EXTENDED | direction << 10, code, a, 0.0).0);
    assert_eq!(rounded(2.5), [2.0, 2.0, 3.0, 2.0]);
    assert_eq!(rounded(-3.5), [-4.0, -4.0, -3.0, -3.0]);
    assert_eq!(rounded(32767.5), [-32768.0, 32767.0, -32768.0, 32767.0]);
}

#[test]
fn the_status_word_reports_comparisons_and_exceptions() {
    let status = |code, a, b| calculate(DOUBLE, code, a, b).1 & 0x473F;
    let compare = "D8D1 ; fcom st1";
    assert_eq!([1.0, 2.0, 3.0, f64::NAN].map(|a| status(compare, a, 2.0)), [0x0100, 0x4000, 0, 0x4501]);
    assert_eq!([0.0, 2.0, 3.0].map(|b| status("D8F1 ; fdiv st0,st1", 1.0, b)), [0x04, 0, 0x20]);
    assert_eq!(status("D9FA ; fsqrt", -1.0, 0.0), 0x01);
    assert_eq!(
        status(
            "DD1600039BD8C99BDD160003 ; fst qword [300h] / wait / fmul st0,st1 / wait / fst qword [300h]",
            1e300,
            1e300
        ),
        0x28
    );
    assert_eq!(status(&"9B D9E8 ; fld1\n".repeat(7), 0.0, 0.0), 0x01);
}

#[test]
fn a_missing_wait_is_a_fault_except_on_the_80286() {
    let busy = "D9E8D9FAD9FA ; fld1 / fsqrt / fsqrt";
    assert_eq!(fault(busy), FaultKind::MissingWait);
    assert_eq!(fault("D9E89BDF1E0003A10003 ; fld1 / wait / fistp word [300h] / mov ax,[300h]"), FaultKind::MissingWait);
    assert_eq!(pushed("D9E89BDF1E00039BFF360003 ; fld1 / wait / fistp word [300h] / wait / push word [300h]"), [1]);
    let at = config(|config| config.cpu = CpuModel::I80286);
    assert_eq!(pushed_with(&at, &format!("{busy}\n{}", "DFE050 ; fnstsw ax / push ax")), [0x3800]);
}

#[test]
fn what_needs_a_later_coprocessor_is_a_fault() {
    for code in ["DFE0 ; fnstsw ax", "D9FE ; fsin", "DAE9 ; fucompp", "D9F5 ; fprem1"] {
        assert!(matches!(fault(code), FaultKind::IllegalInstruction { .. }), "{code}");
    }
    assert_eq!(fault("D9E89BD9F2 ; fld1 / wait / fptan"), FaultKind::FpuOperandRange("FPTAN"));
    assert_eq!(fault("D9E89BD9F0 ; fld1 / wait / f2xm1"), FaultKind::FpuOperandRange("F2XM1"));
}

#[test]
fn an_unmasked_exception_interrupts() {
    let code = "
        C70600037B03 ; mov word [300h],37Bh
        D92E0003     ; fldcw [300h]
        9B           ; wait
        D9E8         ; fld1
        9B           ; wait
        D9EE         ; fldz
        9B           ; wait
        DEF9         ; fdivp st1
    ";
    assert_eq!(fault_with(&config(|_| {}), code), FaultKind::FpuException);
}

#[test]
fn an_empty_socket_can_be_detected() {
    let code = "
        DBE3         ; fninit
        C70600035A5A ; mov word [300h],5A5Ah
        DD3E0003     ; fnstsw [300h]
        9B           ; wait
        FF360003     ; push word [300h]
        CD11         ; int 11h
        83E002       ; and ax,2
        50           ; push ax
    ";
    assert_eq!(pushed(code), [0, 2]);
    assert_eq!(pushed_with(&config(|config| config.fpu = false), code), [0x5A5A, 0]);
}
