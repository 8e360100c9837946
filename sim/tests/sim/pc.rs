//! The BIOS, the timer, the keyboard and the display.

use std::io;

use cabc_sim::{Console, FaultKind, Machine, Outcome};

use crate::{console, fault, listing, load, pushed, pushed_by, standard};

const TICK: u64 = 1 << 18;
const BLACK: [u8; 3] = [0; 3];

/// Runs a program, and returns the colour of each point of its last screen.
fn picture(code: &str) -> impl Fn(usize, usize) -> [u8; 3] {
    let mut machine = load(code, &standard(), console(b""));
    assert_eq!(machine.run(), Outcome::Exited(0));
    let mut reader = png::Decoder::new(io::Cursor::new(machine.screenshot())).read_info().unwrap();
    assert_eq!(reader.info().size(), (640, 400));
    let mut pixels = vec![0; 640 * 400 * 3];
    reader.next_frame(&mut pixels).unwrap();
    move |x, y| pixels.as_chunks().0[y * 640 + x]
}

#[test]
fn a_boot_sector_prints_through_the_bios_and_halts() {
    let hello = "B8680ECD10B069CD10 ; mov ax,0E00h+'h' / int 10h / mov al,'i' / int 10h";
    for ending in ["FAF4 ; cli / hlt", "EBFE ; jmp $", "F4EBFD ; idle: hlt / jmp idle"] {
        let (image, mut output) = (listing::bytes(&format!("{hello}\n{ending}")), Vec::new());
        let console = Console::new(io::empty(), &mut output, io::sink());
        let mut machine = Machine::load_raw(&image, 0, 0x7C00, &standard(), console).unwrap();
        assert_eq!(machine.run(), Outcome::Halted);
        assert!(machine.stats().clocks < 10_000, "the time after the end does not count");
        drop(machine);
        assert_eq!(output, b"hi");
    }
}

#[test]
fn a_raw_image_has_no_dos() {
    let image = listing::bytes("B8004CCD21 ; mov ax,4C00h / int 21h");
    let Outcome::Fault(fault) = Machine::load_raw(&image, 0, 0x7C00, &standard(), console(b"")).unwrap().run() else {
        panic!()
    };
    assert_eq!(fault.to_string(), "unsupported call: INT 21h with AX=4C00 at 0000:7C05");
}

#[test]
fn the_tick_count_advances_with_the_clock() {
    let code = "
        B400     ; mov ah,0
        CD1A     ; int 1Ah
        51       ; push cx
        52       ; push dx
        F4       ; hlt
        F4       ; hlt
        F4       ; hlt
        B84000   ; mov ax,40h
        8ED8     ; mov ds,ax
        FF366C00 ; push word [6Ch]
    ";
    let mut machine = load(code, &standard(), console(b""));
    assert_eq!(pushed_by(&mut machine), [0x000C, 0x0058, 0x005B]);
    assert_eq!(machine.stats().clocks / TICK, 3);
}

#[test]
fn a_timer_hook_runs_only_while_interrupts_are_enabled() {
    let code = "
        EB02   ; jmp short start
        43     ; tick: inc bx
        CF     ; iret
        B81C25 ; start: mov ax,251Ch
        BA0201 ; mov dx,tick
        CD21   ; int 21h
        FA     ; cli
        31C9   ; xor cx,cx
        E2FE   ; loop $
        53     ; push bx
        FB     ; sti
        F4     ; hlt
        53     ; push bx
        F4     ; hlt
        53     ; push bx
    ";
    let mut machine = load(code, &standard(), console(b""));
    assert_eq!(pushed_by(&mut machine), [0, 1, 2]);
    assert_eq!(machine.stats().clocks / TICK, 5);
}

#[test]
fn the_timer_can_be_sped_up_and_its_handler_chained() {
    let code = "
        EB06       ; jmp short start
        46         ; tick: inc si
        2EFF2E0003 ; jmp far [cs:300h]
        B80835     ; start: mov ax,3508h
        CD21       ; int 21h
        891E0003   ; mov [300h],bx
        8C060203   ; mov [302h],es
        B80825     ; mov ax,2508h
        BA0201     ; mov dx,tick
        CD21       ; int 21h
        31F6       ; xor si,si
        B036       ; mov al,36h
        E643       ; out 43h,al
        B000       ; mov al,0
        E640       ; out 40h,al
        B010       ; mov al,10h
        E640       ; out 40h,al
        83FE20     ; again: cmp si,32
        72FB       ; jb again
        B400       ; mov ah,0
        CD1A       ; int 1Ah
        52         ; push dx
    ";
    let mut machine = load(code, &standard(), console(b""));
    assert_eq!(pushed_by(&mut machine), [0x58 + 32]);
    assert_eq!(machine.stats().clocks / TICK, 2);
}

#[test]
fn input_arrives_as_keys() {
    let code = "
        B401 ; again: mov ah,1
        CD16 ; int 16h
        7407 ; jz done
        B400 ; mov ah,0
        CD16 ; int 16h
        50   ; push ax
        EBF3 ; jmp again
             ; done:
    ";
    let mut machine = load(code, &standard(), console(b"aZ \r\n\x1B[D\x1B\x03"));
    assert_eq!(pushed_by(&mut machine), [0x1E61, 0x2C5A, 0x3920, 0x1C0D, 0x4B00, 0x011B, 0x2E03]);
    assert_eq!(fault("B400CD16 ; mov ah,0 / int 16h"), FaultKind::EndOfInput);
}

#[test]
fn a_key_can_be_pressed_between_slices() {
    let mut machine =
        load("B401CD1674FA50 ; again: mov ah,1 / int 16h / jz again / push ax", &standard(), console(b""));
    assert_eq!(machine.run_for(100_000), None);
    machine.type_input(b"1");
    assert_eq!(pushed_by(&mut machine), [0x0231]);
}

#[test]
fn a_keyboard_handler_sees_presses_and_releases() {
    let code = "
        EB0B   ; jmp short start
        E460   ; key: in al,60h
        88DF   ; mov bh,bl
        88C3   ; mov bl,al
        B020   ; mov al,20h
        E620   ; out 20h,al
        CF     ; iret
        B80925 ; start: mov ax,2509h
        BA0201 ; mov dx,key
        CD21   ; int 21h
        F6C380 ; again: test bl,80h
        74FB   ; jz again
        53     ; push bx
    ";
    assert_eq!(pushed_by(&mut load(code, &standard(), console(b"q"))), [0x1090]);
}

#[test]
fn the_retrace_comes_70_times_a_second() {
    let code = "
        B94600 ; mov cx,70
        BADA03 ; mov dx,3DAh
        EC     ; during: in al,dx
        A808   ; test al,8
        75FB   ; jnz during
        EC     ; before: in al,dx
        A808   ; test al,8
        74FB   ; jz before
        E2F4   ; loop during
    ";
    let mut machine = load(code, &standard(), console(b""));
    machine.run();
    assert!((990..1010).contains(&machine.stats().time().as_millis()));
}

#[test]
fn dos_output_scrolls_the_text_screen() {
    let code = "
        EB05       ; jmp short start
        09780D0A24 ; line: db 9,'x',13,10,'$'
        B91E00     ; start: mov cx,30
        B409       ; again: mov ah,9
        BA0201     ; mov dx,line
        CD21       ; int 21h
        E2F7       ; loop again
        B403       ; mov ah,3
        CD10       ; int 10h
        52         ; push dx
        B402       ; mov ah,2
        BA0817     ; mov dx,1708h
        CD10       ; int 10h
        B408       ; mov ah,8
        CD10       ; int 10h
        50         ; push ax
        B80107     ; mov ax,0701h
        B71E       ; mov bh,1Eh
        31C9       ; xor cx,cx
        BA4F18     ; mov dx,184Fh
        CD10       ; int 10h
        B800B8     ; mov ax,0B800h
        8ED8       ; mov ds,ax
        FF360000   ; push word [0]
        FF36100F   ; push word [24*160+16]
    ";
    assert_eq!(pushed(code), [0x1800, 0x0778, 0x1E20, 0x0778]);
}

#[test]
fn text_is_drawn_in_its_attribute() {
    let colour = picture(
        "
        B8DF09 ; mov ax,0900h+0DFh
        B316   ; mov bl,16h
        B90200 ; mov cx,2
        CD10   ; int 10h
    ",
    );
    assert_eq!([colour(15, 0), colour(15, 15), colour(16, 15)], [[0xAA, 0x55, 0], [0, 0, 0xAA], BLACK]);
}

#[test]
fn cga_lines_are_interleaved() {
    let colour = picture(
        "
        B80400     ; mov ax,4
        CD10       ; int 10h
        B800B8     ; mov ax,0B800h
        8ED8       ; mov ds,ax
        C60600201B ; mov byte [2000h],1Bh
    ",
    );
    assert_eq!([0, 2, 4, 6].map(|x| colour(x, 2)), [BLACK, [0x55, 0xFF, 0xFF], [0xFF, 0x55, 0xFF], [0xFF; 3]]);
    let colour = picture(
        "
        B80600 ; mov ax,6
        CD10   ; int 10h
        B8010C ; mov ax,0C01h
        B97F02 ; mov cx,639
        BAC700 ; mov dx,199
        CD10   ; int 10h
    ",
    );
    assert_eq!([colour(639, 399), colour(638, 399)], [[0xFF; 3], BLACK]);
}

#[test]
fn mode_13h_goes_through_the_dac() {
    let colour = picture(
        "
        B81300       ; mov ax,13h
        CD10         ; int 10h
        BAC803       ; mov dx,3C8h
        B0C8         ; mov al,200
        EE           ; out dx,al
        42           ; inc dx
        B03F         ; mov al,63
        EE           ; out dx,al
        B020         ; mov al,32
        EE           ; out dx,al
        B000         ; mov al,0
        EE           ; out dx,al
        B800A0       ; mov ax,0A000h
        8ED8         ; mov ds,ax
        C7064101C828 ; mov word [321],28C8h
    ",
    );
    assert_eq!([colour(0, 2), colour(2, 2), colour(5, 3)], [BLACK, [0xFF, 0x82, 0], [0xFF, 0, 0]]);
}

#[test]
fn characters_can_be_read_back_in_a_graphics_mode() {
    let code = "
        B81300 ; mov ax,13h
        CD10   ; int 10h
        B85209 ; mov ax,0900h+'R'
        BB0500 ; mov bx,5
        B90100 ; mov cx,1
        CD10   ; int 10h
        B408   ; mov ah,8
        CD10   ; int 10h
        50     ; push ax
        B40F   ; mov ah,0Fh
        CD10   ; int 10h
        50     ; push ax
    ";
    assert_eq!(pushed(code), [0x0052, 0x2813]);
    assert_eq!(fault("B81200CD10 ; mov ax,12h / int 10h"), FaultKind::UnsupportedCall { vector: 0x10, ax: 0x12 });
}
