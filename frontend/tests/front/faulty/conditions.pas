program conditions;
{$ENDIF}
{$IFDEF} {$ENDIF}
{$IFDEF CABC} {$ELSE} {$ELSE} {$ENDIF}
{$IFNDEF CABC}
begin
end.
