{ Units are initialised before what uses them, and conditions choose text. }
program initialisers;
uses initlate, initsoon;
{$DEFINE local}
begin
  {$IFDEF Local} write('a'); {$IFNDEF GIVEN} ? '{$ENDIF}' it's
    {$ELSE} write('b'); {$ENDIF} {$ELSE} {$IFDEF CABC} ? {$ELSE} ? {$ENDIF} {$ENDIF}
  {$UNDEF LOCAL} {$IFDEF local} ? {$ENDIF}
  {$IFOPT I+} write('c'); {$ENDIF} {$IFOPT R+} ? {$ENDIF}
  writeln(' main ', count)
end.
