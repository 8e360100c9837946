//! Clocks.

use std::time::Duration;

use cabc_sim::{Bus, CLOCK_HZ, Config};

use crate::{config, console, load, standard};

fn clocks(config: &Config, code: &str) -> u64 {
    let mut machine = load(code, config, console(b""));
    assert_eq!(machine.run(), cabc_sim::Outcome::Exited(0), "{code}");
    machine.stats().clocks
}

/// The clocks of `code` when it is repeated in a straight line, fetching included.
fn steady(config: &Config, code: &str) -> u64 {
    let repeated = |count| {
        clocks(
            config,
            &format!(
                "{}\n{}",
                "BB008089DE89DF ; mov bx,8000h / mov si,bx / mov di,bx",
                format!("{code}\n").repeat(count)
            ),
        )
    };
    // Rounded, because the ending does not meet the same queue in both runs.
    (repeated(60) - repeated(20) + 20) / 40
}

#[test]
fn the_8088_is_held_back_by_its_bus() {
    for (code, expected) in [
        ("40 ; inc ax", 4),
        ("99 ; cwd", 5),
        ("89D8 ; mov ax,bx", 8),
        ("81C3F401 ; add bx,500", 16),
        ("8D4004 ; lea ax,[bx+si+4]", 13),
        ("8B07 ; mov ax,[bx]", 18),
        ("8A46FC ; mov al,[bp-4]", 18),
        ("8946FC ; mov [bp-4],ax", 22),
        ("268B07 ; mov ax,[es:bx]", 20),
        ("FF46FC ; inc word [bp-4]", 32),
        ("0146FC ; add [bp-4],ax", 33),
        ("5058 ; push ax / pop ax", 27),
        ("B105D3E0 ; mov cl,5 / shl ax,cl", 32),
        ("C45EFC ; les bx,[bp-4]", 34),
        ("AC ; lodsb", 12),
        ("A5 ; movsw", 27),
        ("7200 ; jc $+2", 8),
        ("7300 ; jnc $+2", 18),
        ("E90000 ; jmp near $+3", 22),
        ("B8FFFFF7E3 ; mov ax,0FFFFh / mul bx", 139),
    ] {
        assert_eq!(steady(&standard(), code), expected, "{code}");
    }
}

#[test]
fn the_8086_moves_an_aligned_word_in_one_bus_cycle() {
    let wide = config(|config| config.bus = Bus::I8086);
    assert_eq!(steady(&wide, "89D8 ; mov ax,bx"), 4);
    assert_eq!(steady(&wide, "8B4701 ; mov ax,[bx+1]"), steady(&wide, "8B4702 ; mov ax,[bx+2]") + 4);
}

#[test]
fn a_repeated_move_costs_25_clocks_a_word() {
    assert_eq!(
        clocks(&standard(), "89F7B96E00F3A5 ; mov di,si / mov cx,110 / rep movsw")
            - clocks(&standard(), "89F7B90A00F3A5 ; mov di,si / mov cx,10 / rep movsw"),
        2500
    );
}

#[test]
fn integer_work_hides_behind_the_8087() {
    let alone = steady(&standard(), "9BD9E89BD9FA9BDDD8 ; wait / fld1 / wait / fsqrt / wait / fstp st0");
    let overlapped = steady(
        &standard(),
        "9BD9E89BD9FA89D889D89BDDD8 ; wait / fld1 / wait / fsqrt / mov ax,bx / mov ax,bx / wait / fstp st0",
    );
    assert!(alone > 18 + 183 + 20 && overlapped.abs_diff(alone) < 5, "{alone} {overlapped}");
}

#[test]
fn dos_charges_for_calls_and_bytes() {
    assert_eq!(steady(&standard(), "B419CD21 ; mov ah,19h / int 21h") / 200, 10);
    assert_eq!(
        steady(&standard(), "B402CD21 ; mov ah,2 / int 21h") - steady(&standard(), "B419CD21 ; mov ah,19h / int 21h"),
        20
    );
}

#[test]
fn slices_and_profiling_change_nothing() {
    let code = "
        EB02   ; jmp short start
        43     ; tick: inc bx
        CF     ; iret
        B81C25 ; start: mov ax,251Ch
        BA0201 ; mov dx,tick
        CD21   ; int 21h
        31C9   ; xor cx,cx
        01D8   ; again: add ax,bx
        E2FC   ; loop again
        50     ; push ax
    ";
    let mut whole = load(code, &standard(), console(b""));
    let mut sliced = load(code, &standard(), console(b""));
    sliced.start_profile(&[]);
    let slices = (0..).take_while(|_| sliced.run_for(1234).is_none()).count();
    assert_eq!((crate::pushed_by(&mut sliced), sliced.stats()), (crate::pushed_by(&mut whole), whole.stats()));
    assert!(slices > 1000);
    let expected = Duration::from_secs_f64(whole.stats().clocks as f64 / CLOCK_HZ as f64);
    assert!(whole.stats().time().abs_diff(expected) < Duration::from_micros(1));
}
