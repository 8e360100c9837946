// Uses the page of the queens example as a reader would, and leaves a verdict in its title.

/** @type {(selector: string, text?: string) => Element[]} */
const findAll = (selector, text = "") => [...document.querySelectorAll(selector)].filter(node => node.textContent.includes(text));

/** @type {(holds: unknown, claim: string) => void} */
function check(holds, claim) {
  if (!holds) throw new Error(`it is not true that ${claim}`);
}

/** @type {(selector: string, text?: string) => void} */
function click(selector, text) {
  const [target] = findAll(selector, text);
  check(target, `there is a ${selector} with ${text}`);
  target.dispatchEvent(new MouseEvent("click", { bubbles: true }));
}

/** @type {(key: string) => void} */
const press = key => document.body.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));

/** @type {(selector: string) => string} */
const textOf = selector => findAll(selector).map(node => node.textContent).join("\n");

/** @type {(...columns: string[]) => boolean} */
const isLitIn = (...columns) => columns.every(column => findAll(`.${column} .related`).length > 0);

function stepsThroughThePasses() {
  click("#steps .item", "start");
  check(textOf(".mir .code").includes("call @mark("), "the first step is the front end's MIR");
  while (!textOf("#steps .current + .item").startsWith("select")) {
    const before = textOf(".mir .row:not(.removed) .code");
    press("ArrowRight");
    check(findAll(".mir .added, .mir .removed").length > 0, "each pass has its changes marked");
    check(textOf(".mir .row:not(.added) .code") === before, "a pass starts from what the one before it left");
  }
  press("ArrowRight");
  check(textOf(".mir .code").includes("mov"), "the back end's stages follow");
  click("#steps .item", "start");
}

function lightsUpRelatives() {
  click(".source .row", "queenIn[row] := column");
  check(isLitIn("source", "mir", "right") && textOf(".mir .related").includes("store"), "a line lights its code");
  press("Escape");
  check(findAll(".related").length === 0, "Escape clears the light");
  click(".mir .value", "%row");
  check(findAll(".mir .lit").length > 3 && isLitIn("source", "right"), "a value lights its uses and their lines");
}

function drawsTheGraph() {
  click("#views button", "Graph");
  const boxes = findAll(".node rect").map(node => node.getBoundingClientRect());
  check(boxes.length === findAll(".mir .code").filter(node => /^b\d/.test(node.textContent)).length, "each block is drawn");
  const overlap = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  check(!boxes.some(a => boxes.some(b => overlap(a, b))), "no blocks overlap");
  check(findAll(".edge.back").length === 1, "the loop has its edge back");
  click(".node", "@mark");
  check(findAll(".node.lit").length === 1 && isLitIn("source", "mir"), "a block lights its code and its lines");
}

function followsAnInlinedRoutine() {
  click("#routines .item", "mark");
  click("#steps .host");
  check(textOf(".source .caption").includes("inlined from q.pas"), "an inlined routine leads to where its code went");
}

function showsEveryRoutineInEveryView() {
  for (const view of ["Graph", "Passes", "Levels"]) {
    click("#views button", view);
    for (const name of findAll("#routines .name").map(node => node.textContent)) {
      findAll("#routines .item").find(item => item.title === name).click();
      check(findAll(".source .row").length > 0, `${name} has its source`);
    }
  }
  click("#routines .item", "place");
  check(findAll(".left .row").length > 0 && findAll(".right .row").length > 0, "two levels stand side by side");
}

try {
  const errors = [];
  window.onerror = message => errors.push(message);
  click("#views button", "Passes");
  click("#routines .item", "place");
  check(textOf(".source .code").includes(MARKUP) && !document.getElementById("markup"), "source text stays text");
  stepsThroughThePasses();
  lightsUpRelatives();
  drawsTheGraph();
  followsAnInlinedRoutine();
  showsEveryRoutineInEveryView();
  check(errors.length === 0, `nothing went wrong: ${errors}`);
  document.title = /\d/.test(textOf(".right .clocks")) ? "passed with heat" : "passed without heat";
} catch (error) {
  document.title = `failed: ${error.message}`;
}
