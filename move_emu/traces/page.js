
// The trace. A block keeps its names apart from those of the flame graph.
if (document.getElementById("trace")) {
  const part = (id) => document.getElementById(id);
  const { roots, rows, steps, files, texts } = JSON.parse(part("trace-data").textContent);
  const OPEN_AT_FIRST = 60;

  // Each row learns its caller, and each call its own steps.
  for (const row of rows) row.steps = [];
  for (const row of rows) for (const child of row.children ?? []) rows[child].parent = row;
  steps.forEach(([row], index) => rows[row].steps.push(index));

  let selected, current, shownFile;

  const make = (tag, text = "", className = "") =>
    Object.assign(document.createElement(tag), { textContent: text, className });

  const addRow = (list, row) => {
    const line = make("div");
    row.item = make("li");
    row.toggle = make("button", "▸", "toggle");
    row.toggle.disabled = !row.children?.length;
    row.toggle.ariaLabel = "Open or close";
    row.toggle.onclick = () => setOpen(row, !row.list || row.list.hidden);
    row.button = make("button", row.text, "entry");
    row.button.dataset.kind = row.kind;
    row.button.onclick = () => {
      setOpen(row, true);
      select(row, row.steps[0]);
    };
    line.append(row.toggle, make("span", row.gas ?? "", "gas"), row.button);
    row.item.append(line);
    list.append(row.item);
  };

  const setOpen = (row, isOpen) => {
    if (!row.children?.length) return;
    if (!row.list) {
      row.item.append((row.list = make("ul")));
      for (const child of row.children) addRow(row.list, rows[child]);
    }
    row.list.hidden = !isOpen;
    row.toggle.textContent = isOpen ? "▾" : "▸";
    row.toggle.ariaExpanded = isOpen;
  };

  // Scrolls the box alone, and not the page around it.
  const reveal = (element, box) => {
    const top = element.getBoundingClientRect().top - box.getBoundingClientRect().top;
    if (top < 20 || top > box.clientHeight - 40) box.scrollTop += top - box.clientHeight / 2;
  };

  const showValues = (list, values, earlier = values) => {
    const before = new Map(earlier);
    list.replaceChildren();
    for (const [name, value] of values) {
      const isNew = before.get(name) !== value;
      list.append(make("dt", texts[name]), make("dd", texts[value], isNew ? "changed" : ""));
    }
  };

  const showStep = (row) => {
    const [, file, line, variables] = steps[current];
    const code = part("code");
    if (file !== shownFile) {
      code.replaceChildren();
      for (const text of files[file].lines) code.append(make("li", text));
      shownFile = file;
    }
    const ran = new Map(row.steps.filter((i) => steps[i][1] === file).reverse().map((i) => [steps[i][2], i]));
    [...code.children].forEach((item, index) => {
      item.className = ran.has(index + 1) ? "ran" : "";
      item.onclick = ran.has(index + 1) ? () => go(ran.get(index + 1)) : null;
      item.ariaCurrent = index + 1 === line ? "step" : null;
    });
    reveal(code.children[line - 1], code);
    const previous = row.steps[row.steps.indexOf(current) - 1];
    showValues(part("variables"), variables, steps[previous]?.[3]);
    const name = files[file].path.split(/[\\/]/).at(-1);
    part("position").textContent = `${name}:${line}, step ${current + 1} of ${steps.length}`;
    part("position").title = files[file].path;
    for (const [id, target] of Object.entries(moves)) part(id).disabled = !steps[target()];
  };

  const select = (row, step) => {
    const callers = [];
    for (let above = row.parent; above; above = above.parent) callers.unshift(above);
    for (const caller of callers) setOpen(caller, true);
    if (selected) selected.button.ariaCurrent = null;
    [selected, current, row.button.ariaCurrent] = [row, step, "true"];
    reveal(row.button, part("calls"));
    part("call-name").textContent = row.name ? `${row.name}, ${row.gas} gas units` : row.text;
    showValues(part("values"), row.values ?? []);
    part("stepper").hidden = step === undefined;
    part("no-source").hidden = step !== undefined || !row.name;
    if (step !== undefined) showStep(row);
  };

  const go = (step) => steps[step] && select(rows[steps[step][0]], step);

  // At either end of a call, stepping over goes on in its caller.
  const over = (way) => {
    for (let row = selected; row; row = row.parent) {
      const found = way > 0 ? row.steps.find((i) => i > current) : row.steps.findLast((i) => i < current);
      if (found !== undefined) return found;
    }
    return -1;
  };
  const moves = {
    back: () => current - 1,
    forward: () => current + 1,
    "back-over": () => over(-1),
    over: () => over(1),
  };
  for (const [id, target] of Object.entries(moves)) part(id).onclick = () => go(target());
  document.addEventListener("keydown", (event) => {
    const ids = { ArrowLeft: ["back", "back-over"], ArrowRight: ["forward", "over"] }[event.key];
    const isTaken = event.target.matches("input") || event.altKey || event.metaKey || event.ctrlKey;
    if (!ids || isTaken || current === undefined) return;
    event.preventDefault();
    go(moves[ids[Number(event.shiftKey)]]());
  });

  for (const root of roots) addRow(part("calls"), rows[root]);
  const calls = roots.map((root) => rows[root]).filter((row) => row.name);
  const own = calls.filter((row) => row.isOwn);
  for (let count = 0; own.length && count < OPEN_AT_FIRST; ) {
    const row = own.shift();
    setOpen(row, true);
    count += row.children.length;
    own.push(...row.children.map((child) => rows[child]).filter((child) => child.isOwn));
  }
  // It begins at the failure if there is one, and otherwise at the user's own call.
  const failed = rows.filter((row) => row.kind === "failed");
  const last = failed.findLast((row) => row.isOwn && row.steps.length) ?? failed.at(-1);
  const first = last ?? calls.find((row) => row.isOwn) ?? calls.at(-1);
  if (first) {
    select(first, first.steps.at(last ? -1 : 0));
    setOpen(first, true);
  }
}
