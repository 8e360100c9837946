program calendar;
{ Easter, working days and a schedule of monthly payments for each year.
  Input: first year, number of years, day of the month for payments. }
type
  date = record
    year, month, day : integer
  end;
  caption = string[20];
var
  monthNames : string[36];
  dayNames : string[21];
  firstYear, years, payDay, y, checksum : integer;

function daysIn(month, year : integer) : integer;
begin
  case month of
    4, 6, 9, 11 : daysIn := 30;
    2 : if (year mod 4 = 0) and ((year mod 100 <> 0) or (year mod 400 = 0)) then
          daysIn := 29
        else
          daysIn := 28;
    otherwise daysIn := 31
  end
end;

{ Zeller's congruence; 0 is Sunday. }
function weekday(d : date) : integer;
begin
  with d do begin
    if month < 3 then begin
      month := month + 12;
      year := year - 1
    end;
    weekday := (day + 13 * (month + 1) div 5 + year + year div 4
      - year div 100 + year div 400 + 6) mod 7
  end
end;

procedure advance(var d : date; days : integer);
begin
  with d do begin
    day := day + days;
    while day > daysIn(month, year) do begin
      day := day - daysIn(month, year);
      month := month mod 12 + 1;
      if month = 1 then
        year := year + 1
    end
  end
end;

function easter(year : integer) : date;
var
  golden, century, epact, sunday, n : integer;
begin
  golden := year mod 19;
  century := year div 100;
  epact := (century - century div 4 - (8 * century + 13) div 25
    + 19 * golden + 15) mod 30;
  epact := epact - epact div 28 * (1 - 29 div (epact + 1) * ((21 - golden) div 11));
  sunday := (year + year div 4 + epact + 2 - century + century div 4) mod 7;
  n := epact - sunday;
  easter.year := year;
  easter.month := 3 + (n + 40) div 44;
  easter.day := n + 28 - 31 * ((3 + (n + 40) div 44) div 4)
end;

function spelled(d : date) : caption;
var
  digits : caption;
begin
  str(d.day, digits);
  if digits.length < 2 then
    digits := '0' + digits;
  spelled := copy(dayNames, 3 * weekday(d) + 1, 3) + ' ' + digits + '-'
    + copy(monthNames, 3 * d.month - 2, 3)
end;

procedure report(year : integer);
var
  today, monday : date;
  working : integer;
  due : boolean;

  function closed : boolean;
  var
    w : integer;
  begin
    w := weekday(today);
    closed := false;
    with today do
      if (w = 0) or (w = 6) or (month = 1) and (day = 1)
          or (month = 12) and (day >= 25) and (day <= 26)
          or (month = monday.month) and (day = monday.day) then
        closed := true
  end;

begin
  monday := easter(year);
  writeln(year, '  Easter ', spelled(monday));
  advance(monday, 1);
  today.year := year;
  today.month := 1;
  today.day := 1;
  working := 0;
  due := false;
  while today.year = year do begin
    if today.day = payDay then
      due := true;
    if not closed then begin
      working := working + 1;
      if due then begin
        write(spelled(today):13, working:4);
        if today.month mod 4 = 0 then
          writeln;
        checksum := (checksum * 3 + working) and 8191;
        due := false
      end
    end;
    advance(today, 1)
  end;
  writeln('working days':16, working:5)
end;

begin
  readln(firstYear, years, payDay);
  monthNames := 'JanFebMarAprMayJunJulAugSepOctNovDec';
  dayNames := 'SunMonTueWedThuFriSat';
  checksum := 0;
  for y := firstYear to firstYear + years - 1 do
    report(y);
  writeln(checksum)
end.
