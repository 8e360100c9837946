// The state of the page, the drawing of it, and what clicks and keys do to it.

/** The columns of each view. */
const VIEWS = { Passes: ["source", "mir", "right"], Graph: ["source", "mir", "graph"], Levels: ["source", "left", "right"] };

/** What was clicked: a source line; a value, register or label in one column; or a block.
 * @typedef {{line?: string, token?: string, column?: string, block?: string}} Selection */

const state = {
  view: isMeasured ? "Levels" : "Passes",
  routine: routines[0],
  step: 0,
  left: builds[0],
  right: subject,
  showsChanges: true,
  showsRemarks: false,
  /** The scale of the graph, or nothing to fit it to its column. @type {?number} */
  zoom: null,
  /** @type {?Selection} */
  selection: null,
};

/** @type {(id: string) => HTMLElement} */
const byId = id => document.getElementById(id);

/** @type {(selector: string, root?: ParentNode) => Element[]} */
const all = (selector, root = byId("columns")) => [...root.querySelectorAll(selector)];

/** @type {(className: string, action: () => void, ...children: (Node | string)[]) => HTMLButtonElement} */
const button = (className, action, ...children) => Object.assign(element("button", className, ...children), { onclick: action });

/** @type {(name: string, key: "showsChanges" | "showsRemarks") => HTMLElement} */
function checkbox(name, key) {
  const onchange = () => update({ [key]: !state[key] });
  return element("label", "", Object.assign(element("input", ""), { type: "checkbox", checked: state[key], onchange }), name);
}

function drawHeader() {
  document.title = `${data.name} – cabc`;
  byId("program").textContent = data.name;
  fill(byId("views"), Object.keys(VIEWS).map(view => button(view === state.view ? "current" : "", () => update({ view }), view)));
  fill(byId("builds"), builds.map(({ level, bytes, clocks }) => {
    const card = element("div", "build", element("b", "", `-${level}`));
    if (isMeasured) card.append(element("span", "", `${brief(clocks)} clocks`));
    card.append(element("span", "", `${grouped(bytes)} B`));
    const speedUp = builds[0].clocks / clocks;
    if (isMeasured && level !== builds[0].level) card.append(element("span", speedUp < 1 ? "loss" : "gain", `${speedUp.toFixed(2)}×`));
    if (isMeasured) card.title = `${grouped(clocks)} clocks: ${(clocks / 4772727).toFixed(2)} s on a 4.77 MHz PC`;
    return card;
  }));
}

function drawRoutines() {
  const wanted = byId("search").value.toLowerCase();
  const most = routines.reduce((most, routine) => Math.max(most, weight(routine)), 1);
  const groups = Map.groupBy(routines.filter(({ name }) => name.toLowerCase().includes(wanted)), routine => routine.isRuntime);
  fill(byId("routines"), [...groups].flatMap(([isRuntime, group]) => [
    element("h2", "", isRuntime ? "RUN-TIME LIBRARY" : `PROGRAM · ${isMeasured ? "clocks" : "bytes"} at -${data.level}`),
    ...group.map(routine => {
      const cells = [element("span", "name", routine.name), element("small", "", brief(weight(routine)))];
      const item = button(routine === state.routine ? "item hot current" : "item hot", () => choose(routine), ...cells);
      item.style.setProperty("--share", `${(100 * weight(routine)) / most}%`);
      return Object.assign(item, { title: routine.name });
    }),
  ]));
}

function drawSteps() {
  byId("steps-title").textContent = `PASSES · changes at -${data.level}`;
  fill(byId("steps"), state.routine.steps.map(({ pass, run, stage, edits }, step) => {
    const added = edits.filter(edit => typeof edit === "string").length;
    const removed = -edits.filter(edit => edit < 0).reduce((sum, edit) => sum + edit, 0);
    const counts = stage || step === 0
      ? [element("small", "", `${added} lines`)]
      : [element("small", "plus", added ? `+${added}` : ""), element("small", "minus", removed ? `−${removed}` : "")];
    const className = `item${stage ? " stage" : ""}${step === state.step && state.view !== "Levels" ? " current" : ""}`;
    const item = button(className, () => goToStep(step), element("span", "name", pass), ...counts);
    return Object.assign(item, { title: `${describe(pass)}${run ? ` (run ${run})` : ""}` });
  }));
  const hosts = listingsOf(subject, state.routine).map(({ name }) => routineNamed.get(name)).filter(host => host && host !== state.routine);
  if (hosts.length > 0) byId("steps").append(element("h2", "", "ITS CODE GOES ON IN"));
  for (const host of hosts) byId("steps").append(button("item host", () => choose(host), element("span", "name", `→ ${host.name}`)));
  byId("steps").querySelector(".current")?.scrollIntoView({ block: "nearest" });
}

/** @type {(pass: string) => string} */
const describe = pass => data.descriptions[pass] ?? "As the front end made it";

/** @type {(text: string) => HTMLElement} */
const detail = text => Object.assign(element("span", "detail", text), { title: text });

/** @type {(rows: HTMLElement[], otherwise: string) => HTMLElement} */
const listOf = (rows, otherwise) => (rows.length ? fill(element("div", "rows"), rows) : element("div", "empty", otherwise));

/** What the columns of the current view show.
 * @typedef {{code: CodeLine[], listings: Map<string, Listing[]>}} Shown */

/** For each kind of column, its title, its content, and perhaps a note between them.
 * @type {Record<string, (shown: Shown, side: string) => [(Node | string)[], Element, string?]>} */
const COLUMNS = {
  source({ code, listings }) {
    const placesOf = lines => lines.map(line => line.place).filter(Boolean);
    const shown = code.concat([...listings.values()].flat().flatMap(part => part.lines));
    const measured = !isMeasured ? [] : state.view === "Levels" ? [state.left, state.right] : [state.right];
    const rows = sourceRows(placesOf(codeAt(state.routine, 0)), placesOf(shown), measured, state.showsRemarks);
    const clocks = measured.length ? `clocks at ${measured.map(build => `-${build.level}`).join(" and ")}` : "";
    return [[element("b", "", "Source"), detail(clocks), checkbox("remarks", "showsRemarks")], listOf(rows, "It has no source.")];
  },

  mir({ code }) {
    const { pass, stage } = state.routine.steps[state.step];
    const stepper = [["←", "Previous pass", -1], ["→", "Next pass", 1]].map(([arrow, title, by]) =>
      Object.assign(button("", () => goToStep(state.step + by), arrow), { title, disabled: !state.routine.steps[state.step + by] }));
    const name = pass === "start" ? "MIR" : `${stage ? "Code" : "MIR"} after ${pass}`;
    const title = [...stepper, element("b", "", name), detail(""), checkbox("changes", "showsChanges")];
    return [title, listOf(mirRows(code), "This pass removed the routine."), describe(pass)];
  },

  graph({ code }) {
    const isStage = state.routine.steps[state.step].stage;
    const svg = drawGraph(isStage ? codeAt(state.routine, lastMirStep(state.routine)) : code);
    const zoomBy = factor => update({ zoom: (factor * svg.getBoundingClientRect().width) / svg.viewBox.baseVal.width });
    const controls = [["−", "Zoom out", () => zoomBy(0.75)], ["+", "Zoom in", () => zoomBy(1 / 0.75)], ["↔", "Fit", () => update({ zoom: null })]];
    if (!svg) return [[element("b", "", "Control flow")], listOf([], "There are no blocks here.")];
    const width = svg.viewBox.baseVal.width;
    svg.style.width = state.zoom ? `${width * state.zoom}px` : `clamp(${width / 2}px, 100%, ${width}px)`;
    const legend = "Green: true. Red: false. Dashed: back into a loop.";
    const buttons = controls.map(([sign, title, action]) => Object.assign(button("", action, sign), { title }));
    return [[element("b", "", "Control flow"), detail(isStage ? "of the last MIR" : ""), ...buttons], svg, legend];
  },

  assembly({ listings }, side) {
    const build = state[side];
    const level = element("select", "", ...builds.map(each => new Option(`-${each.level}`, each.level, false, each === build)));
    Object.assign(level, { ariaLabel: "Level", onchange: () => update({ [side]: builds[level.selectedIndex] }) });
    const lines = listings.get(side).flatMap(part => part.lines);
    const total = measure => grouped(lines.reduce((sum, line) => sum + measure(line), 0));
    const cost = `${total(line => line.hex.length / 2)} bytes${isMeasured ? `, ${total(line => line.clocks)} clocks` : ""}`;
    const most = [...listings.values()].flat().flatMap(part => part.lines).reduce((most, line) => Math.max(most, line.clocks), 0);
    const rows = assemblyRows(listings.get(side), state.routine, build, most);
    return [[element("b", "", "Assembly"), level, detail(cost)], listOf(rows, `None of this routine is left at -${build.level}.`)];
  },
};

/** @type {(keepsScroll: boolean) => void} */
function drawColumns(keepsScroll) {
  const names = VIEWS[state.view];
  const sides = names.filter(name => name === "left" || name === "right");
  const changes = names.includes("mir") ? codeAt(state.routine, state.step) : [];
  const code = state.showsChanges ? changes : changes.filter(line => line.change !== "removed").map(line => ({ ...line, change: "" }));
  const shown = { code, listings: new Map(sides.map(side => [side, listingsOf(state[side], state.routine)])) };
  const scrolled = new Map(all(".scroll").map(pane => [pane.dataset.column, [pane.scrollLeft, pane.scrollTop]]));
  fill(byId("columns"), names.map(name => {
    const [title, content, note] = (COLUMNS[name] ?? COLUMNS.assembly)(shown, name);
    const pane = element("div", "scroll", content);
    pane.dataset.column = name;
    return element("section", name, element("div", "title", ...title), note ? element("div", "note", note) : "", pane);
  }));
  for (const pane of all(".scroll")) {
    const centred = [pane.dataset.column === "graph" ? (pane.scrollWidth - pane.clientWidth) / 2 : 0, 0];
    pane.scrollTo(...((keepsScroll && scrolled.get(pane.dataset.column)) || centred));
  }
}

/** Lights up the selection and its relatives: all that comes from the same source lines. */
function drawSelection() {
  for (const node of all(".related, .lit, .origin")) node.classList.remove("related", "lit", "origin");
  const { line, token, column, block } = state.selection ?? {};
  const tokens = token ? all(`[data-column=${column}] [data-token]`).filter(node => node.dataset.token === token) : [];
  const inBlock = block ? all("[data-block]").filter(node => node.dataset.block === block) : [];
  const seeds = block ? inBlock.filter(node => node.matches(".row")) : tokens.map(node => node.closest(".row"));
  const lines = new Set(line ? [line] : seeds.map(node => node.dataset.line));
  const rows = all(".row[data-line]").filter(node => lines.has(node.dataset.line) && (line || node.closest(".scroll").dataset.column !== column));
  const blocks = new Set([...rows, ...seeds].map(node => node.dataset.block));

  for (const node of [...rows, ...seeds, ...all(".node").filter(node => blocks.has(node.dataset.block))]) node.classList.add("related");
  for (const node of [...tokens, ...inBlock.filter(node => node.matches(".node"))]) node.classList.add("lit");
  for (const node of tokens.filter(isDefinition)) node.closest(".row").classList.add("origin");

  const subject = line ? placeName(line.split(":").map(Number)) : token;
  const clocks = line && isMeasured ? builds.map(build => `-${build.level} ${grouped(build.byLine.get(line) ?? 0)}`).join("  ·  ") : "";
  const counted = clocks ? `${subject}, in clocks:  ${clocks}` : `${subject}: ${rows.length + seeds.length} related lines`;
  byId("status").textContent = subject ? counted : "Click a line, value or block to light up its relatives.";
}

/** @type {(token: Element) => boolean} */
const isDefinition = token => /^(:| =|\(.*\):$)/.test(token.parentNode.textContent.split(token.textContent)[1] ?? "");

/** Scrolls each column but `except` to its first match of `selector`, unless one is in sight already.
 * @type {(selector: string, except?: Element) => void} */
function reveal(selector, except) {
  for (const pane of all(".scroll").filter(pane => pane !== except)) {
    const frame = pane.getBoundingClientRect();
    const boxes = all(selector, pane).map(node => node.getBoundingClientRect());
    if (boxes.length === 0 || boxes.some(box => box.bottom > frame.top && box.bottom < frame.bottom)) continue;
    const across = pane.dataset.column === "graph" ? (boxes[0].left + boxes[0].right - frame.left - frame.right) / 2 : 0;
    pane.scrollBy(across, boxes[0].top - frame.top - frame.height / 4);
  }
}

/** @type {(changes: Partial<typeof state>) => void} */
function update(changes) {
  Object.assign(state, changes);
  drawHeader();
  drawRoutines();
  drawSteps();
  drawColumns(!changes.routine);
  drawSelection();
  history.replaceState(null, "", `#${new URLSearchParams({ view: state.view, routine: state.routine.name, step: state.step })}`);
}

/** @type {(routine: Routine) => void} */
function choose(routine) {
  update({ routine, step: lastMirStep(routine), selection: null, zoom: null });
  byId("routines").querySelector(".current")?.scrollIntoView({ block: "nearest" });
}

/** @type {(step: number) => void} */
function goToStep(step) {
  if (!state.routine.steps[step]) return;
  update({ step, view: state.view === "Levels" ? "Passes" : state.view });
  reveal(".row.added, .row.removed, .node.changed");
}

/** @type {(target: Element) => ?Selection} */
function selectionAt(target) {
  const { column } = target.closest(".scroll").dataset;
  const { token } = target.dataset;
  const { line, block } = target.closest(".row, .node")?.dataset ?? {};
  const label = column === "mir" && target.matches(".label") ? token : !token && !line && block;
  if (label) return { token: label, block: label, column: "mir" };
  return token ? { token, column } : line ? { line } : null;
}

byId("columns").onclick = ({ target }) => {
  if (!target.closest(".scroll") || !getSelection().isCollapsed) return;
  if (routineNamed.has(target.dataset.routine)) return choose(routineNamed.get(target.dataset.routine));
  const selection = selectionAt(target);
  state.selection = JSON.stringify(selection) === JSON.stringify(state.selection) ? null : selection;
  drawSelection();
  reveal(".related", target.closest(".scroll"));
};

byId("search").oninput = drawRoutines;

document.onkeydown = event => {
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  const inSearch = { Enter: () => byId("routines").querySelector(".item")?.click(), Escape: () => byId("search").blur() };
  const elsewhere = {
    ArrowLeft: () => goToStep(state.step - 1),
    ArrowRight: () => goToStep(state.step + 1),
    Escape: () => update({ selection: null }),
    "/": () => byId("search").select(),
  };
  const action = (event.target === byId("search") ? inSearch : elsewhere)[event.key];
  if (!action) return;
  event.preventDefault();
  action();
};

/** Shows the view, routine and step that the address names, so that a link can point at one. */
function followAddress() {
  const { view, routine: name, step } = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  const routine = routineNamed.get(name) ?? routines[0];
  const isStep = /^\d+$/.test(step) && step < routine.steps.length;
  update({ view: Object.hasOwn(VIEWS, view) ? view : state.view, routine, step: isStep ? +step : lastMirStep(routine), selection: null });
}

if (routines.length > 0) {
  window.onhashchange = followAddress;
  followAddress();
} else {
  byId("columns").append(listOf([], "The program has no routines."));
}
