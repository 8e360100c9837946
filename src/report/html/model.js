// Unpacks the page's data. Nothing here touches the document but to read it.

/** @typedef {[file: number, line: number, column: number]} Place */
/** @typedef {{pass: string, run?: number, stage?: boolean, edits: (number | string)[]}} Step */
/** @typedef {{text: string, place: ?Place, block: ?string, change: "" | "added" | "removed"}} CodeLine */
/** @typedef {{offset: number, hex: string, text: string, place: ?Place, clocks: number, origin: string}} Instruction */
/** @typedef {{name: string, lines: Instruction[]}} Listing */
/** @typedef {{level: string, bytes: number, clocks: ?number, routines: Listing[], byLine: Map<string, number>,
 *             byOrigin: Map<string, {clocks: number, bytes: number}>}} Build */
/** @typedef {{name: string, steps: Step[], place: ?Place, isRuntime: boolean}} Routine */

const data = JSON.parse(document.getElementById("data").textContent);

/** @type {{name: string, lines: ?string[], runtime: boolean}[]} */
const files = data.files.map(file => ({ ...file, lines: file.text?.split("\n") ?? null }));

/** @type {(place: ?Place) => string} */
const lineKey = place => (place ? `${place[0]}:${place[1]}` : "");

/** @type {(place: Place) => string} */
const placeName = place => `${files[place[0]].name.split(/[\\/]/).pop()}:${place[1]}`;

/** @type {Build[]} */
const builds = data.builds.map(build => {
  const byLine = new Map();
  const byOrigin = new Map();
  const routines = build.routines.map(({ name, lines }) => ({
    name,
    lines: lines.map(([offset, hex, text, place, clocks, origin]) => ({ offset, hex, text, place, clocks, origin: origin ?? name })),
  }));
  for (const { hex, place, clocks, origin } of routines.flatMap(routine => routine.lines)) {
    byLine.set(lineKey(place), (byLine.get(lineKey(place)) ?? 0) + clocks);
    const sum = byOrigin.get(origin) ?? { clocks: 0, bytes: 0 };
    byOrigin.set(origin, { clocks: sum.clocks + clocks, bytes: sum.bytes + hex.length / 2 });
  }
  return { ...build, routines, byLine, byOrigin };
});

/** The build whose passes the page shows. */
const subject = builds.find(build => build.level === data.level);
const isMeasured = subject.clocks !== null;

/** @type {Map<string, {pass: string, missed: boolean, text: string}[]>} */
const remarksByLine = Map.groupBy(data.remarks, remark => lineKey(remark.place));

/** Takes the position off a line of MIR.
 * @type {(line: string) => {text: string, place: ?Place}} */
function splitPlace(line) {
  const match = / !(?:(\d+):)?(\d+):(\d+)( \{)?$/.exec(line);
  if (!match) return { text: line, place: null };
  return { text: line.slice(0, match.index) + (match[4] ?? ""), place: [+(match[1] ?? 0), +match[2], +match[3]] };
}

/** The routines that reach the program at some level, and all of the user's own: the costliest first.
 * @type {Routine[]} */
const routines = Object.entries(data.steps)
  .map(([name, steps]) => {
    const { place } = splitPlace(String(steps[0].edits[0]));
    return { name, steps, place, isRuntime: place !== null && files[place[0]].runtime };
  })
  .filter(({ name, isRuntime }) => !isRuntime || builds.some(build => build.byOrigin.has(name) || build.routines.some(each => each.name === name)))
  .sort((a, b) => a.isRuntime - b.isRuntime || weight(b) - weight(a));

/** @type {Map<string, Routine>} */
const routineNamed = new Map(routines.map(routine => [routine.name, routine]));

/** Its clocks if they were measured, and otherwise its bytes.
 * @type {(routine: Routine) => number} */
function weight(routine) {
  return subject.byOrigin.get(routine.name)?.[isMeasured ? "clocks" : "bytes"] ?? 0;
}

/** The code of `routine` after step `index`, with the lines that this step removed still in their places.
 * @type {(routine: Routine, index: number) => CodeLine[]} */
function codeAt(routine, index) {
  let lines = [];
  for (const step of routine.steps.slice(0, index + 1)) {
    const before = lines.filter(line => line.change !== "removed");
    const isWhole = step.stage || before.length === 0;
    let next = 0;
    lines = step.edits.flatMap(edit => {
      if (typeof edit === "string") return [{ source: edit, change: isWhole ? "" : "added" }];
      return before.slice(next, (next += Math.abs(edit))).map(({ source }) => ({ source, change: edit < 0 ? "removed" : "" }));
    });
  }
  const blocks = { old: null, new: null };
  return lines.map(({ source, change }) => {
    const label = source === "}" ? null : /^(\w+)(?:\(.*\))?:/.exec(source)?.[1];
    if (label !== undefined && change !== "added") blocks.old = label;
    if (label !== undefined && change !== "removed") blocks.new = label;
    return { ...splitPlace(source), change, block: change === "removed" ? blocks.old : blocks.new };
  });
}

/** The index of the last step that leaves the routine as MIR.
 * @type {(routine: Routine) => number} */
function lastMirStep(routine) {
  const index = routine.steps.findLastIndex(step => !step.stage && step.edits.some(edit => !(edit < 0)));
  return Math.max(index, 0);
}

/** The code of `routine` in `build`: its own listing, and the parts of others that were inlined from it.
 * @type {(build: Build, routine: Routine) => Listing[]} */
function listingsOf(build, routine) {
  const parts = build.routines.map(({ name, lines }) => ({
    name,
    lines: name === routine.name ? lines : lines.filter(line => line.origin === routine.name),
  }));
  return parts.filter(part => part.lines.length > 0).sort((a, b) => (b.name === routine.name) - (a.name === routine.name));
}

/** @type {(count: number) => string} */
const grouped = count => count.toLocaleString("en-US");

/** @type {(count: number) => string} */
const brief = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 }).format;
