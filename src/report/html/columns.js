// Builds the rows of the source, MIR and assembly columns. Text goes in as text nodes only, never as markup.

/** @type {(tag: string, className: string, ...children: (Node | string)[]) => HTMLElement} */
function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

/** Appends any number of children, which spreading them as arguments could not.
 * @type {(parent: Element, children: Node[]) => Element} */
function fill(parent, children) {
  parent.replaceChildren();
  for (const child of children) parent.append(child);
  return parent;
}

const KEYWORDS =
  "and array begin case const div do downto else end every file for forward function goto huge if implementation in " +
  "interface label leave mod nil not of or otherwise procedure program record repeat return set shl shr then to type " +
  "unit until uses var while with xor";
const BASIC_KEYWORDS =
  "and ask call case cause close continue data declare def dim do draw else elseif end exception exit external for " +
  "function gosub goto graph handler if in input let loop mat module next not on open option or picture plot print " +
  "public read restore retry return select set share step stop sub then to until use using when while with write";
const NAME = String.raw`(?:"(?:[^"\\]|\\.)*")?[\w.]*`;

/** For each language, a pattern whose groups are named for the classes of what they match. */
const SYNTAX = {
  source: new RegExp(
    String.raw`(?<comment>\{[^}]*\}?|\(\*.*?(?:\*\)|$))|(?<string>'[^']*')|(?<number>\$[\da-f]+|\b\d+(?:\.\d+)?)` +
      String.raw`|(?<keyword>\b(?:${KEYWORDS.replaceAll(" ", "|")})\b)`, "gi"),
  basic: new RegExp(
    String.raw`(?<comment>(?:!|\bREM\b).*)|(?<string>"[^"]*")|(?<number>(?<![\w$])\d*\.?\d+)` +
      String.raw`|(?<keyword>\b(?:${BASIC_KEYWORDS.replaceAll(" ", "|")})\b(?!\$))`, "gi"),
  mir: new RegExp(
    String.raw`(?<value>[%$]${NAME}|\br\d+\b)|(?<symbol>@${NAME})|(?<label>\b[bL]\d+\b)|(?<type>\b(?:i8|i16|i32|f64|ptr)\b)` +
      String.raw`|(?<keyword>(?<=^ *|= )[a-z][\w.]*\b(?!:))|(?<number>-?\b\d[\w.]*)|(?<comment>;.*)`, "g"),
  assembly: /(?<label>^[^\s:]+(?=:$)|(?<=^(?:j|loop)\w* (?:short )?)[^\s[]+$)|(?<keyword>^(?:rep\w* )?\w+)|(?<type>\b(?:byte|[dq]?word) ptr\b)|(?<value>\b(?:[abcd][xlh]|[sd]i|[bs]p|[cdes]s)\b)|(?<number>\b\d\w*)/g,
};

/** @type {(text: string, language: keyof SYNTAX) => HTMLElement} */
function highlight(text, language) {
  const code = element("span", "code");
  let end = 0;
  for (const match of text.matchAll(SYNTAX[language])) {
    const kind = Object.keys(match.groups).find(name => match.groups[name] !== undefined);
    const token = element("span", kind, match[0]);
    if (kind === "value" || kind === "label") token.dataset.token = match[0];
    if (kind === "symbol" && routineNamed.has(symbolName(match[0]))) token.dataset.routine = symbolName(match[0]);
    code.append(text.slice(end, match.index), token);
    end = match.index + match[0].length;
  }
  code.append(text.slice(end));
  return code;
}

/** @type {(symbol: string) => string} */
const symbolName = symbol => symbol.slice(1).replace(/^"|"$/g, "");

/** A row that knows where in the source it comes from.
 * @type {(className: string, place: ?Place, ...children: (Node | string)[]) => HTMLElement} */
function row(className, place, ...children) {
  const node = element("div", `row ${className}`, ...children);
  if (place) node.dataset.line = lineKey(place);
  return node;
}

/** Clocks as a number over a bar, which is full at `most`.
 * @type {(clocks: number, most: number, build: Build) => HTMLElement} */
function heat(clocks, most, build) {
  const cell = element("span", "gutter clocks", clocks ? brief(clocks) : "");
  cell.style.setProperty("--share", `${(100 * clocks) / (most || 1)}%`);
  cell.title = `-${build.level}: ${grouped(clocks)} clocks, ${((100 * clocks) / build.clocks).toFixed(1)}% of the run`;
  return cell;
}

/** The numbers of the lines to show of each file: those that `places` name, and short stretches between them.
 * @type {(places: Place[]) => Map<number, number[]>} */
function excerpts(places) {
  const LONGEST_GAP = 8;
  const shown = new Map();
  for (const [file, inFile] of Map.groupBy(places, place => place[0])) {
    const named = [...new Set(inFile.map(place => place[1]))].sort((a, b) => a - b);
    shown.set(file, named.flatMap((line, index) => {
      const gap = (named[index + 1] ?? Infinity) - line;
      return Array.from({ length: gap <= LONGEST_GAP ? gap : 1 }, (_, step) => line + step);
    }));
  }
  return shown;
}

/** The source of the routine's `own` places, then that of any other `places`, with the clocks of the `measured` builds.
 * @type {(own: Place[], places: Place[], measured: Build[], withRemarks: boolean) => HTMLElement[]} */
function sourceRows(own, places, measured, withRemarks) {
  const clocksOf = (build, place) => build.byLine.get(lineKey(place)) ?? 0;
  const most = measured.flatMap(build => own.concat(places).map(place => clocksOf(build, place))).reduce((a, b) => Math.max(a, b), 0);
  const rows = [];
  const home = excerpts(own);
  const homeLines = new Set([...home].flatMap(([file, numbers]) => numbers.map(number => lineKey([file, number]))));
  const inlined = excerpts(places.filter(place => !homeLines.has(lineKey(place))));
  for (const [file, numbers, isInlined] of [...home, ...[...inlined].map(entry => [...entry, true])]) {
    const { name, lines, runtime } = files[file];
    rows.push(element("div", "caption", `${isInlined ? "inlined from " : ""}${name}${runtime ? " (run-time library)" : ""}`));
    numbers.forEach((number, index) => {
      if (index > 0 && numbers[index - 1] !== number - 1) rows.push(element("div", "gap", "⋮"));
      const place = [file, number, 0];
      const cells = measured.map(build => heat(clocksOf(build, place), most, build));
      rows.push(row("", place, element("span", "gutter line", number), ...cells, highlight(lines?.[number - 1] ?? "", /\.bas$/i.test(name) ? "basic" : "source")));
      for (const { pass, missed, text } of (withRemarks && remarksByLine.get(lineKey(place))) || []) {
        rows.push(element("div", missed ? "remark missed" : "remark", `${missed ? "✗" : "✓"} ${pass}: ${text}`));
      }
    });
  }
  return rows;
}

/** @type {(code: CodeLine[]) => HTMLElement[]} */
function mirRows(code) {
  return code.map(({ text, place, block, change }) => {
    const sign = element("span", "gutter sign", { added: "+", removed: "−" }[change] ?? "");
    const node = row(change, place, sign, highlight(text.replace(/^ {4}/, "  "), "mir"));
    if (block) node.dataset.block = block;
    return node;
  });
}

/** `listings` of `routine` in `build`; a bar of heat is full at `most` clocks.
 * @type {(listings: Listing[], routine: Routine, build: Build, most: number) => HTMLElement[]} */
function assemblyRows(listings, routine, build, most) {
  return listings.flatMap(({ name, lines }) => {
    const rows = lines.map(({ offset, hex, text, place, clocks, origin }) => {
      const code = highlight(text, "assembly");
      if (hex) code.prepend("  ");
      const cells = [element("span", "gutter line", hex && place ? place[1] : ""), ...(isMeasured ? [heat(clocks, most, build)] : [])];
      const node = row(origin === routine.name ? "" : "inlined", hex ? place : null, ...cells, code);
      const address = offset.toString(16).toUpperCase().padStart(4, "0");
      node.title = `${address}:${hex.replace(/../g, " $&")}${origin === name ? "" : ` (from ${origin})`}`;
      return node;
    });
    if (name === routine.name) return rows;
    const link = element("button", "", name);
    link.dataset.routine = name;
    return [element("div", "caption", name.startsWith(`${routine.name}.`) ? "in " : "inlined into ", link), ...rows];
  });
}
