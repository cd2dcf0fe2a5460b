"use strict";

const ROW = 22;
const NARROWEST = 0.0005;
const CHARACTER = 6.2;

const [flame, search, withFee, statusLine, data] = ["flame", "search", "with-fee", "status", "profile"]
  .map((id) => document.getElementById(id));
const { scale, tree } = JSON.parse(data.textContent);
const fee = tree.children.find((node) => node.name === "storage fee");
const withoutFee = fee && {
  ...tree,
  name: `${tree.name}, without its storage fee`,
  total: tree.total - fee.total,
  children: tree.children.filter((node) => node !== fee),
};

// The nodes from the root to the one that fills the width.
let zoom = [];
let flameWidth = 0;

function gas(amount) {
  return (amount / scale).toLocaleString("en-US", { maximumFractionDigits: 3 });
}

function share(amount) {
  return `${gas(amount)} gas units, ${((100 * amount) / (zoom[0].total || 1)).toFixed(1)}%`;
}

function describe(node) {
  const name = node.type_arguments ? `${node.name}<${node.type_arguments}>` : node.name;
  const own = node.children.length && node.own ? `, ${gas(node.own)} of its own` : "";
  return `${name}: ${share(node.total)}${own}${node.calls > 1 ? `, ${node.calls} times` : ""}`;
}

// As much of the end of a name as fits in `pixels`.
function label(node, pixels) {
  const room = pixels / CHARACTER;
  const called = ["function", "native", "dependency"].includes(node.kind);
  const long = node.name.replace(called ? /^\w+::/ : /\w+::\w+::/g, "");
  if (long.length < room || node.kind === "group") return long;
  return room < 3 ? "" : long.replace(/^(\w+::|read )/, "");
}

function matches(node) {
  return search.value !== "" && node.name.toLowerCase().includes(search.value.toLowerCase());
}

function matchedGas(node) {
  return matches(node) ? node.total : node.children.reduce((sum, child) => sum + matchedGas(child), 0);
}

function showIdleStatus() {
  statusLine.textContent = search.value
    ? `Highlighted: ${share(matchedGas(zoom[0]))}`
    : "Width is gas. Click a box to zoom in, and one above it to zoom out.";
}

function addBox(path, left, width) {
  const node = path.at(-1);
  const box = document.createElement("button");
  box.classList.add(node.kind);
  box.classList.toggle("match", matches(node));
  box.classList.toggle("above", path.length < zoom.length);
  box.textContent = label(node, width * flameWidth);
  box.title = describe(node);
  box.style.top = `${(path.length - 1) * ROW}px`;
  box.style.left = `${100 * left}%`;
  box.style.width = `${100 * width}%`;
  box.onmouseenter = box.onfocus = () => (statusLine.textContent = box.title);
  box.onclick = () => {
    draw(path);
    flame.children[path.length - 1].focus();
  };
  flame.append(box);
}

// Returns the depth of the deepest box that it drew.
function addBranch(path, left, width) {
  const node = path.at(-1);
  let depth = path.length;
  addBox(path, left, width);
  for (const child of node.children) {
    const childWidth = (width * child.total) / node.total;
    if (childWidth >= NARROWEST) depth = Math.max(depth, addBranch([...path, child], left, childWidth));
    left += childWidth;
  }
  return depth;
}

function draw(path) {
  zoom = path;
  flameWidth = flame.clientWidth;
  flame.replaceChildren();
  for (let length = 1; length < path.length; length++) addBox(path.slice(0, length), 0, 1);
  flame.style.height = `${addBranch(path, 0, 1) * ROW}px`;
  showIdleStatus();
}

function reset() {
  draw([fee && !withFee.checked ? withoutFee : tree]);
}

function sortBy(heading) {
  const numeric = heading.classList.contains("number");
  const before = heading.getAttribute("aria-sort");
  const descending = before ? before === "ascending" : numeric;
  const body = heading.closest("table").tBodies[0];
  const compare = (a, b) =>
    numeric ? a.dataset.value - b.dataset.value : a.textContent.localeCompare(b.textContent);
  const rows = [...body.rows].sort(
    (a, b) => compare(a.cells[heading.cellIndex], b.cells[heading.cellIndex]) * (descending ? -1 : 1),
  );
  for (const row of rows) body.append(row);
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", descending ? "descending" : "ascending");
}

for (const heading of document.querySelectorAll("th:has(button)")) heading.onclick = () => sortBy(heading);
withFee.parentElement.hidden = !fee;
withFee.onchange = reset;
search.oninput = window.onresize = () => draw(zoom);
flame.onmouseleave = showIdleStatus;
document.onkeydown = (event) => {
  if (event.key === "Escape") reset();
};
reset();
