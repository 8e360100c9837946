program codepage;
begin
  writeln('日本語', 'café', '€')
end.
