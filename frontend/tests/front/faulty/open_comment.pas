program comment;
begin
  (* the wrong closer }
end.
