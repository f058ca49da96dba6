// The page of `analyze`: draws a function, and lights up what is picked.

const CHAR = 7.25,
  LINE = 15,
  MAX_LINES = 14,
  MAX_COLUMNS = 56,
  MAX_INDENT = 24,
  MAX_NAMES = 60;
let func,
  view,
  zoom = 1;

const clip = (text) => (text.length > MAX_COLUMNS ? text.slice(0, MAX_COLUMNS - 1) + "…" : text);
const loopOf = (header) => func.loops.find((loop) => loop.header === header);

/** `id` and its ancestors in the tree that `key` names. */
function ancestors(id, key) {
  const path = [];
  for (; id !== null; id = func.blocks[id][key]) path.push(id);
  return path;
}

/** The set of `id` and its descendants in the tree that `key` names. */
function descendants(id, key) {
  const children = func.blocks.map(() => []);
  func.blocks.forEach((block, child) => children[block[key]]?.push(child));
  const found = new Set([id]);
  for (const member of found) for (const child of children[member]) found.add(child);
  return found;
}

function nameButton(id) {
  const button = element("button", { class: "name" }, [func.blocks[id].name]);
  button.onclick = () => pickBlock(id, true);
  return button;
}

function boxOf(block, id) {
  const code = $("code").checked && block.code ? block.code.split("\n") : [];
  const lines = (
    code.length > MAX_LINES ? [...code.slice(0, MAX_LINES - 2), "…", code.at(-1)] : code
  ).map(clip);
  const badge = block.loop === id ? (loopOf(id).irreducible ? "irreducible loop" : "loop") : "";
  const columns = Math.max(
    clip(block.name).length + (badge && badge.length + 2),
    ...lines.map((line) => line.length),
  );
  return { lines, badge, width: columns * CHAR + 18, height: (lines.length + 1) * LINE + 10 };
}

function drawBlock({ x, y, width, height, lines, badge }, id) {
  const node = element(
    "svg:g",
    { transform: `translate(${x - width / 2} ${y})`, "data-block": id },
    [
      element("svg:rect", { width, height, rx: 4 }),
      element("svg:text", { x: 8, y: 17, class: "title" }, [clip(func.blocks[id].name)]),
      element("svg:text", { x: width - 8, y: 17, class: "badge" }, [badge]),
      ...lines.map((line, index) =>
        element("svg:text", { x: 8, y: 17 + (index + 1) * LINE }, [line]),
      ),
    ],
  );
  node.onclick = () => pickBlock(id, false);
  return node;
}

function drawGraph() {
  const boxes = func.blocks.map(boxOf);
  const live = new Set(func.order);
  const dead = [...func.blocks.keys()].filter((id) => !live.has(id));
  const edges = func.blocks.flatMap((block, from) =>
    [...new Set(block.successors)].map((to) => [from, to]),
  );
  const { routes, width, height } = layOut(boxes, [...dead, ...func.order], edges);
  const arrow = {
    id: "arrow",
    viewBox: "0 0 8 8",
    refX: 8,
    refY: 4,
    markerWidth: 9,
    markerHeight: 9,
    markerUnits: "userSpaceOnUse",
    orient: "auto",
  };
  const paths = routes.map((route) => element("svg:path", { d: pathOf(route) }));
  const nodes = boxes.map(drawBlock);
  const marker = element("svg:marker", arrow, [element("svg:path", { d: "M0 0L8 4L0 8z" })]);
  const svg = element("svg:svg", { viewBox: `0 0 ${width} ${height}` }, [
    marker,
    ...paths,
    ...nodes,
  ]);
  fill($("graph"), [svg]);
  return { svg, width, height, boxes, nodes, paths, routes, live };
}

function drawOutline() {
  const row = (depth, children) =>
    element("div", { style: `padding-left: ${Math.min(depth, MAX_INDENT) * 11}px` }, children);
  const depths = [];
  view.rows = [];
  fill(
    $("tree"),
    func.tree.map((id) => {
      const { idom } = func.blocks[id];
      depths[id] = idom === null ? 0 : depths[idom] + 1;
      view.rows[id] = nameButton(id);
      const under =
        depths[id] > MAX_INDENT
          ? [element("span", { class: "hint" }, [` under ${func.blocks[idom].name}`])]
          : [];
      return row(depths[id], [view.rows[id], ...under]);
    }),
  );
  fill(
    $("loops"),
    func.loops.length === 0
      ? ["None"]
      : func.loops.map((loop) => {
          const button = nameButton(loop.header);
          button.onclick = () => pickLoop(loop);
          return row(loop.depth - 1, [button, loop.irreducible ? " irreducible" : ""]);
        }),
  );
}

/** Colours the blocks of each role, given as class, caption and ids, and lists them as the legend. */
function light(heading, roles, selected = null) {
  const classes = func.blocks.map((_, id) => (id === selected ? " selected" : ""));
  for (const [role, , ids] of roles) for (const id of ids) classes[id] += " " + role;
  view.nodes.forEach((node, id) =>
    node.setAttribute("class", `block${view.live.has(id) ? "" : " dead"}${classes[id]}`),
  );
  view.rows.forEach((row, id) => (row.className = "name" + classes[id]));
  view.routes.forEach(({ from, to, back }, index) => {
    view.paths[index].setAttribute(
      "class",
      `edge${back ? " back" : ""}${from === selected || to === selected ? " near" : ""}`,
    );
  });
  fill($("details"), [
    element("h2", {}, [heading]),
    ...roles.map(([role, caption, ids]) => {
      const rest =
        ids.length > MAX_NAMES ? ` and ${ids.length - MAX_NAMES} more` : ids.length ? "" : "none";
      return element("p", {}, [
        element("span", { class: `key ${role}` }, [caption]),
        ...ids.slice(0, MAX_NAMES).map(nameButton),
        rest,
      ]);
    }),
  ]);
}

function reveal(id) {
  view.nodes[id].scrollIntoView({ block: "center", inline: "center" });
}

function pickBlock(id, scroll) {
  $("variable").value = "";
  const { name, code, loop } = func.blocks[id];
  if (view.live.has(id)) {
    const [below, before] = [descendants(id, "idom"), descendants(id, "ipdom")];
    const edges = view.routes.filter(({ from }) => view.live.has(from));
    const leaves = (inside, a, b) => inside.has(a) && (b === id || !inside.has(b));
    const distinct = (ids) => [...new Set(ids)].sort((a, b) => a - b);
    light(
      `Block ${name}${loop === null ? "" : `, in the loop at ${func.blocks[loop].name}`}`,
      [
        ["dominator", "Dominated by", ancestors(id, "idom").slice(1)],
        ["dominated", "Dominates", [...below].slice(1)],
        [
          "frontier",
          "Frontier",
          distinct(edges.filter(({ from, to }) => leaves(below, from, to)).map(({ to }) => to)),
        ],
        [
          "controller",
          "Controlled by",
          distinct(
            edges.filter(({ from, to }) => leaves(before, to, from)).map(({ from }) => from),
          ),
        ],
      ],
      id,
    );
    view.rows[id].scrollIntoView({ block: "nearest" });
  } else {
    light(`Block ${name} is unreachable`, [], id);
  }
  if (view.boxes[id].lines.join("\n") !== code) $("details").append(element("pre", {}, [code]));
  if (scroll) reveal(id);
}

function pickLoop({ header, irreducible }) {
  const headers = new Set([header]);
  for (const loop of func.loops) if (headers.has(loop.parent)) headers.add(loop.header);
  const inside = (id) => headers.has(func.blocks[id].loop);
  const entries = view.routes
    .filter(({ from, to }) => view.live.has(from) && !inside(from) && inside(to))
    .map(({ to }) => to);
  light(`${irreducible ? "Irreducible loop" : "Loop"} at ${func.blocks[header].name}`, [
    ["member", "Blocks", func.order.filter(inside)],
    ["frontier", "Entries", [...new Set([header, ...entries])]],
  ]);
  reveal(header);
}

function pickVariable() {
  const variable = func.variables[$("variable").value];
  if (!variable) return light("Click a block, or pick a variable or a loop", []);
  light(`Variable ${variable.name}`, [
    ["definition", "Defined in", [...new Set(variable.definitions)]],
    ["phi", "Phis in", variable.phis],
  ]);
}

function setZoom(next) {
  if (!view) return;
  const pane = $("graph");
  const centre = [
    (pane.scrollLeft + pane.clientWidth / 2) / zoom,
    (pane.scrollTop + pane.clientHeight / 2) / zoom,
  ];
  zoom = Math.min(3, Math.max(0.005, next));
  view.svg.setAttribute("width", view.width * zoom);
  view.svg.setAttribute("height", view.height * zoom);
  pane.scrollTo(centre[0] * zoom - pane.clientWidth / 2, centre[1] * zoom - pane.clientHeight / 2);
}

const fitting = () =>
  Math.min(
    1,
    ($("graph").clientWidth - 20) / view.width,
    ($("graph").clientHeight - 20) / view.height,
  );

function show(chosen) {
  [func, view] = [chosen, null];
  for (const id of ["details", "tree", "loops", "summary", "variable", "names"]) fill($(id), []);
  $("variable").disabled = !func.variables?.length;
  if (func.notice) return fill($("graph"), [element("p", {}, [func.notice])]);
  view = drawGraph();
  drawOutline();
  $("summary").textContent = `${func.blocks.length} blocks, ${view.routes.length} edges`;
  fill($("variable"), [
    new Option("none", ""),
    ...func.variables.map(({ name }, index) => new Option(name, index)),
  ]);
  fill(
    $("names"),
    func.blocks.map(({ name }) => new Option(name)),
  );
  pickVariable();
  setZoom(Math.max(0.7, fitting()));
  reveal(func.order[0]);
}

$("variable").onchange = pickVariable;
$("code").onchange = () => func && show(func);
$("in").onclick = () => setZoom(zoom * 1.4);
$("out").onclick = () => setZoom(zoom / 1.4);
$("fit").onclick = () => view && setZoom(fitting());
$("find").oninput = () => {
  const id = view ? func.blocks.findIndex(({ name }) => name === $("find").value) : -1;
  if (id >= 0) pickBlock(id, true);
};
$("graph").onpointermove = (event) => {
  if (event.buttons === 1 && event.pointerType === "mouse")
    $("graph").scrollBy(-event.movementX, -event.movementY);
};
offerFunctions(show);
