// Wires the buttons and arrow keys of `area` to `show(index)`, and returns a function that moves to an index.
function navigate(area, length, noun, show) {
  const previous = area.querySelector(".previous");
  const next = area.querySelector(".next");
  let current = 0;
  function go(index) {
    current = Math.max(0, Math.min(length - 1, index));
    previous.setAttribute("aria-disabled", current === 0);
    next.setAttribute("aria-disabled", current === length - 1);
    area.querySelector("output").textContent = `${noun} ${current + 1} of ${length}`;
    show(current);
  }
  previous.onclick = () => go(current - 1);
  next.onclick = () => go(current + 1);
  area.onkeydown = (event) => {
    const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (move && event.target.tagName === "BUTTON") go(current + move);
  };
  go(0);
  return go;
}

function pageThroughParses(pager) {
  const figures = [...pager.parentElement.querySelectorAll("figure")];
  const nodes = figures.map((figure) => [...figure.querySelectorAll(".node")]);
  const kinds = nodes.map((labels) => new Set(labels.map((label) => label.classList[1])));
  const rival = pager.querySelector("select");
  figures.forEach((_, index) => rival.add(new Option(`parse ${index + 1}`, index)));
  let shown = 0;
  const go = navigate(pager, figures.length, "Parse", (index) => {
    shown = index;
    figures.forEach((figure, other) => (figure.hidden = other !== index));
    pager.parentElement.dispatchEvent(new Event("turn"));
    const rivals = rival.value === "" ? kinds : [kinds[rival.value]];
    for (const label of nodes[index]) {
      label.classList.toggle("differs", rivals.some((set) => !set.has(label.classList[1])));
    }
  });
  rival.onchange = () => go(shown);
}

function stepThroughTrace(trace) {
  const rows = [...trace.querySelectorAll("tbody tr")];
  const tokens = trace.querySelectorAll(".tokens span");
  const steps = trace.querySelector(".steps");
  const slider = trace.querySelector("input");
  slider.max = rows.length - 1;
  const go = navigate(trace, rows.length, "Step", (index) => {
    const row = rows[index];
    const position = Number(row.cells[1].textContent);
    trace.querySelector(".current")?.classList.remove("current");
    row.classList.add("current");
    tokens.forEach((token, at) => token.classList.toggle("read", at < position));
    slider.value = index;
    steps.scrollTop = row.offsetTop - steps.clientHeight / 2;
  });
  slider.oninput = () => go(Number(slider.value));
  rows.forEach((row, index) => (row.onclick = () => go(index)));
}

document.querySelectorAll(".pager").forEach(pageThroughParses);
document.querySelectorAll(".view").forEach(viewTrees);
document.querySelectorAll(".trace").forEach(stepThroughTrace);
