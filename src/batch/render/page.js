const table = document.querySelector("table");
const nets = [...table.tBodies];
const bars = [...document.querySelectorAll("#chart button")];
const headings = [...table.tHead.rows[0].cells];
const filter = document.getElementById("filter");
const menus = [...document.querySelectorAll("#properties select")];
const key = (net, column) => net.rows[0].cells[column].dataset.key;
let chosen = null;

function show() {
  const words = filter.value.toLowerCase().split(/\s+/);
  for (const net of nets) {
    const text = `${key(net, 0)} ${net.dataset.class}`.toLowerCase();
    const hasProperties = menus.every(menu => !menu.value || key(net, menu.dataset.column) === menu.value);
    net.hidden = !hasProperties || (chosen !== null && net.dataset.class !== chosen) || !words.every(word => text.includes(word));
  }
  for (const bar of bars) bar.setAttribute("aria-pressed", bar.dataset.class === chosen);
  document.getElementById("shown").value = `${nets.filter(net => !net.hidden).length} of ${nets.length} shown`;
}

for (const control of [filter, ...menus]) control.addEventListener("input", show);
for (const bar of bars) {
  bar.addEventListener("click", () => {
    chosen = chosen === bar.dataset.class ? null : bar.dataset.class;
    show();
  });
}
headings.forEach((heading, column) => heading.addEventListener("click", () => {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of headings) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  // Counts outgrow JavaScript's numbers, so they are compared by length first. Blanks go last.
  const numeric = heading.classList.contains("number");
  const compare = (a, b) => (!a - !b) || sign * ((numeric && a.length - b.length) || a.localeCompare(b));
  table.append(...nets.sort((a, b) => compare(key(a, column), key(b, column))));
}));
for (const net of nets) {
  const button = net.querySelector("button");
  button.addEventListener("click", () => {
    net.rows[1].hidden = !net.rows[1].hidden;
    button.setAttribute("aria-expanded", !net.rows[1].hidden);
    const player = net.querySelector(".player");
    if (player && !player.shadowRoot) play(player);
  });
}
show();
