// Draws a control-flow graph in layers. Every edge has a lane in each layer that it passes, so none crosses a block.

/** @typedef {{label?: string, lines?: string[], changed?: boolean, width: number, height: number, layer: number,
 *             x: number, y: number, above: Box[], below: Box[]}} Box */
/** @typedef {{from: Box, to: Box, kind: string, isBack: boolean, lanes: Box[]}} Arrow */

const GRAPH = { charWidth: 6.63, lineHeight: 14, padding: 6, gapX: 18, gapY: 34, margin: 24, mostLines: 9, mostChars: 38 };

/** @type {(fields: Partial<Box>) => Box} */
const makeBox = fields => ({ width: 0, height: 0, layer: 0, x: 0, y: 0, above: [], below: [], ...fields });

/** The blocks of `code` and the edges that their last lines name.
 * @type {(code: CodeLine[]) => {boxes: Box[], arrows: Arrow[]}} */
function readGraph(code) {
  const blocks = Map.groupBy(code.filter(line => line.block && line.change !== "removed"), line => line.block);
  const boxes = new Map();
  for (const [label, all] of blocks) {
    const texts = all.map(line => line.text.trim().replace(/: (?:[if]\d+|ptr)/g, ""));
    const hidden = texts.length - GRAPH.mostLines + 1;
    if (hidden > 1) texts.splice(GRAPH.mostLines - 3, hidden, `⋮ ${hidden} more`);
    const lines = texts.map(text => (text.length > GRAPH.mostChars ? `${text.slice(0, GRAPH.mostChars - 1)}…` : text));
    const width = Math.max(...lines.map(line => line.length)) * GRAPH.charWidth + 2 * GRAPH.padding;
    const height = lines.length * GRAPH.lineHeight + 2 * GRAPH.padding - 2;
    boxes.set(label, makeBox({ label, lines, width, height, changed: all.some(line => line.change) }));
  }
  const arrows = [...blocks].flatMap(([label, lines]) => {
    const last = lines.at(-1).text.trim();
    const targets = [...last.matchAll(/(?<= )b\d+/g)].map(match => boxes.get(match[0])).filter(Boolean);
    const kinds = last.startsWith("branch") ? ["taken", "untaken"] : [];
    return targets.map((to, index) => ({ from: boxes.get(label), to, kind: kinds[index] ?? "plain", isBack: false, lanes: [] }));
  });
  return { boxes: [...boxes.values()], arrows };
}

/** Marks the edges that close cycles, and puts each block below all of its other predecessors.
 * @type {(boxes: Box[], arrows: Arrow[]) => Box[][]} */
function assignLayers(boxes, arrows) {
  const leaving = Map.groupBy(arrows, arrow => arrow.from);
  const isOpen = new Map();
  const postorder = [];
  for (const root of boxes) {
    const stack = isOpen.has(root) ? [] : [{ box: root, next: 0 }];
    while (stack.length > 0) {
      const top = stack.at(-1);
      const arrow = leaving.get(top.box)?.at(-++top.next);
      isOpen.set(top.box, arrow !== undefined);
      if (!arrow) postorder.push(stack.pop().box);
      else if (!isOpen.has(arrow.to)) stack.push({ box: arrow.to, next: 0 });
      else arrow.isBack = isOpen.get(arrow.to);
    }
  }
  const layers = [];
  for (const box of postorder.reverse()) {
    (layers[box.layer] ??= []).push(box);
    for (const { to, isBack } of leaving.get(box) ?? []) if (!isBack) to.layer = Math.max(to.layer, box.layer + 1);
  }
  return layers;
}

/** Gives `arrow` its lanes, top first. An edge that goes back also needs one beside each of its ends.
 * @type {(arrow: Arrow, layers: Box[][]) => void} */
function addLanes(arrow, layers) {
  const [top, bottom] = arrow.isBack ? [arrow.to, arrow.from] : [arrow.from, arrow.to];
  const inset = arrow.isBack ? 0 : 1;
  for (let layer = top.layer + inset; layer <= bottom.layer - inset; layer++) {
    arrow.lanes.push(makeBox({ layer }));
    layers[layer].push(arrow.lanes.at(-1));
  }
  const chain = [top, ...arrow.lanes, bottom];
  for (let index = 1; index < chain.length; index++) {
    const [upper, lower] = [chain[index - 1], chain[index]];
    if (lower !== bottom || !arrow.isBack) lower.above.push(upper);
    if (upper !== top || !arrow.isBack) upper.below.push(lower);
  }
}

/** Moves each box of a layer as near as it can get to the mean of its `side` neighbours, reordering them if `sorts`.
 * @type {(layer: Box[], side: "above" | "below", sorts: boolean) => void} */
function arrange(layer, side, sorts) {
  const wish = box => (box[side].length ? box[side].reduce((sum, other) => sum + other.x, 0) / box[side].length : box.x);
  const wishes = new Map(layer.map(box => [box, wish(box)]));
  if (sorts) layer.sort((a, b) => wishes.get(a) - wishes.get(b));
  // Boxes that would overlap join a group, which sits at the mean of their wishes.
  const groups = [];
  let packed = 0;
  for (const box of layer) {
    box.x = packed + box.width / 2;
    packed += box.width + GRAPH.gapX;
    const group = { boxes: [box], shift: wishes.get(box) - box.x };
    while (groups.length > 0 && groups.at(-1).shift > group.shift) {
      const left = groups.pop();
      const total = left.shift * left.boxes.length + group.shift * group.boxes.length;
      group.boxes = left.boxes.concat(group.boxes);
      group.shift = total / group.boxes.length;
    }
    groups.push(group);
  }
  for (const { boxes, shift } of groups) for (const box of boxes) box.x += shift;
}

/** Gives every box its place, and returns the size of the whole.
 * @type {(layers: Box[][]) => [number, number]} */
function placeBoxes(layers) {
  for (let sweep = 0; sweep < 6; sweep++) {
    for (const layer of layers) arrange(layer, "above", sweep < 4);
    for (const layer of sweep < 5 ? layers.toReversed() : []) arrange(layer, "below", sweep < 4);
  }
  const all = layers.flat();
  const left = all.reduce((least, box) => Math.min(least, box.x - box.width / 2), Infinity) - GRAPH.margin;
  let y = GRAPH.margin;
  for (const layer of layers) {
    const height = layer.reduce((most, box) => Math.max(most, box.height), 0);
    for (const box of layer) Object.assign(box, { x: box.x - left, y, floor: y + height });
    y += height + GRAPH.gapY;
  }
  return [all.reduce((most, box) => Math.max(most, box.x + box.width / 2), 0) + GRAPH.margin, y];
}

/** Where `arrow` meets `box`, among the `siblings` on that side, in the order of the places that they `head` for.
 * @type {(box: Box, arrow: Arrow, siblings: Arrow[], head: (arrow: Arrow) => number) => number} */
function portOf(box, arrow, siblings, head) {
  const rank = siblings.toSorted((a, b) => head(a) - head(b)).indexOf(arrow);
  return box.x + box.width * ((rank + 1) / (siblings.length + 1) - 0.5);
}

/** @type {(arrow: Arrow, startX: number, endX: number) => string} */
function pathOf({ from, to, lanes, isBack }, startX, endX) {
  const bend = GRAPH.gapY / 2;
  const steps = [`M${startX},${from.y + from.height}V${from.floor}`];
  let [x, y, direction] = [startX, from.floor, 1];
  const curveTo = (nextX, nextY, nextDirection) => {
    steps.push(`C${x},${y + direction * bend} ${nextX},${nextY - nextDirection * bend} ${nextX},${nextY}`);
    [x, y, direction] = [nextX, nextY, nextDirection];
  };
  for (const lane of isBack ? lanes.toReversed() : lanes) {
    curveTo(lane.x, isBack ? lane.floor : lane.y, isBack ? -1 : 1);
    steps.push(`V${(y = isBack ? lane.y : lane.floor)}`);
  }
  curveTo(endX, to.y - 6, 1);
  return steps.join("");
}

/** @type {(tag: string, attributes: Record<string, string | number>, ...children: (Node | string)[]) => SVGElement} */
function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

/** @type {(code: CodeLine[]) => ?SVGElement} */
function drawGraph(code) {
  const { boxes, arrows } = readGraph(code);
  if (boxes.length === 0) return null;
  const layers = assignLayers(boxes, arrows);
  for (const arrow of arrows) addLanes(arrow, layers);
  const [width, height] = placeBoxes(layers);
  const svg = shape("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": "Control-flow graph" });

  const [leaving, entering] = ["from", "to"].map(end => Map.groupBy(arrows, arrow => arrow[end]));
  for (const arrow of arrows) {
    const { from, to, kind, isBack } = arrow;
    const startX = portOf(from, arrow, leaving.get(from), each => (each.lanes.at(each.isBack ? -1 : 0) ?? each.to).x);
    const endX = portOf(to, arrow, entering.get(to), each => (each.lanes.at(each.isBack ? 0 : -1) ?? each.from).x);
    svg.append(shape("path", { class: `edge ${kind}${isBack ? " back" : ""}`, d: pathOf(arrow, startX, endX) }));
    svg.append(shape("path", { class: `arrow ${kind}`, d: `M${endX},${to.y}l-3.5,-7h7z` }));
  }
  for (const { label, lines, changed, x, y, width, height } of boxes) {
    const texts = lines.map((line, index) =>
      shape("text", { x: GRAPH.padding, y: (index + 1) * GRAPH.lineHeight + 1, class: index === 0 ? "head" : "" }, line));
    const attributes = { class: changed ? "node changed" : "node", "data-block": label, transform: `translate(${x - width / 2},${y})` };
    svg.append(shape("g", attributes, shape("rect", { width, height, rx: 5 }), ...texts));
  }
  return svg;
}
