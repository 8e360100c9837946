program hardware;
const greeting = 'hello';
var p: pointer; far: byte absolute 70000:0; r: record x: word end;
procedure Plain; begin end;
procedure Handler; interrupt; begin end;
procedure Wide(ax: longint); interrupt; begin end;
procedure Outer;
var hidden: word;
  procedure Inner; interrupt;
  begin asm mov ax, hidden end end;
begin end;
begin
  Handler;
  p := @Plain;
  inc(port[$61]);
  asm
    call Plain
    mov ax, nowhere
    mov ax, r.y
    mov ax, @result
    mov al, greeting
  end
end.
