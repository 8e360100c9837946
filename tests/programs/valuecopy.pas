{ A value parameter is a private copy, even where the compiler would like to spare the copying. }
program valuecopy;
type
  row = array[1..3] of integer;
  rowLink = ^row;
  short = string[4];
  numbers = string[2] of integer;
var g: row; p: rowLink; s: string[20]; many: string[5] of integer;

procedure bump; begin g[1] := g[1] + 1 end;
procedure bumpThrough(var n: integer); begin n := n + 1 end;

procedure direct(r: row); begin g[1] := 100; write(r[1], ' ') end;
procedure byCallee(r: row); begin bump; write(r[1], ' ') end;
procedure byAlias(r: row; var n: integer); begin n := 200; write(r[1], ' ') end;
procedure byCalleesAlias(r: row); begin bumpThrough(g[1]); write(r[1], ' ') end;
procedure byWith(r: row); begin p^[1] := 9; write(r[1], ' ') end;
procedure disposes(r: row); begin dispose(p); write(r[1], ' ') end;
procedure changesOwn(r: row); begin bumpThrough(r[1]); write(r[1], ' ') end;

procedure outer(var whole: row);
var mine: row;
  procedure ownersLocal(r: row); begin mine[1] := 0; write(r[1], ' ') end;
  procedure ownersReference(r: row); begin whole[1] := 0; write(r[1], ' ') end;
  procedure referenceArgument(r: row); begin bump; write(r[1], ' ') end;
begin
  mine[1] := 5; ownersLocal(mine);
  ownersReference(g);
  referenceArgument(whole)
end;

procedure cuts(t: short); begin write(t, t.length, ' ') end;
procedure cutsBuilt(t: short); begin write(t, t.length, ' ') end;
procedure cutsNumbers(t: numbers); begin write(t.length, ':', t[1], t[2]) end;

begin
  g[1] := 1; direct(g); byCallee(g); byAlias(g, g[1]); byCalleesAlias(g);
  changesOwn(g); writeln(g[1]);
  new(p); p^[1] := 8; byWith(p^); disposes(p^);
  outer(g); writeln;
  s := 'abcdefgh'; cuts(s);
  cutsBuilt(s + s); cutsBuilt('uvwxyz'); cutsBuilt(copy(s, 2, 6)); cutsBuilt(inttostr(-12345));
  many.length := 4; many[1] := 7; many[2] := 8; cutsNumbers(many);
  writeln
end.
