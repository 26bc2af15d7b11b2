"use strict";

const LEAST_SLOPE = 0.2;
const LEAST_GAP = 12;
const LANE = 12; // between the arrows under the words
const LEGIBLE = 0.6; // a tall tree is made no smaller than this, and scrolls instead
const ZOOM_STEP = 1.25;

const part = (phrase, kind) => [...phrase.children].find((child) => child.classList.contains(kind));
const topOf = (item) => part(item, "label") ?? item;
const isShown = (element) => element.offsetParent !== null;

// Where an element stands in its tree, whatever the zoom.
function box(element) {
  const [x, y] = [element.offsetLeft + element.offsetWidth / 2, element.offsetTop];
  return { x, top: y, bottom: y + element.offsetHeight };
}

// Move each row down until no edge into it is nearly flat.
function steepen(phrases) {
  const runs = phrases.map((phrase) => {
    const { x } = box(part(phrase, "label"));
    return Math.max(...[...part(phrase, "row").children].map((child) => Math.abs(box(topOf(child)).x - x)));
  });
  phrases.forEach((phrase, index) => {
    part(phrase, "row").style.setProperty("--gap", `${Math.max(LEAST_GAP, runs[index] * LEAST_SLOPE)}px`);
  });
}

function edges(phrase) {
  const from = box(part(phrase, "label"));
  if (phrase.classList.contains("folded")) {
    const words = part(phrase, "summary");
    const [base, half] = [box(words).top + 18, words.offsetWidth / 2 - 5];
    return `M${from.x} ${from.bottom}V${base - 16}l${half} 16h${-2 * half}l${half} -16`;
  }
  const row = part(phrase, "row");
  const ends = [...row.children].map((child) => box(topOf(child)));
  return ends.map((to) => `M${from.x} ${from.bottom}L${to.x} ${row.offsetTop}V${to.top}`).join("");
}

// From each gap to its filler's first word, the shortest nearest the words.
function arrows(tree) {
  const nodes = tree.querySelectorAll(".label, .leaf");
  const ends = [...tree.querySelectorAll("[data-filler]")]
    .map((gap) => [gap, nodes[gap.dataset.filler]])
    .filter((pair) => pair.every(isShown))
    .map((pair) => pair.map(box))
    .sort((one, other) => Math.abs(one[0].x - one[1].x) - Math.abs(other[0].x - other[1].x));
  return ends.map(([gap, word], lane) => {
    return `M${gap.x} ${gap.bottom}v${LANE * (lane + 1)}H${word.x}V${word.bottom}m-3 6l3 -6l3 6`;
  });
}

function drawLines(tree) {
  const phrases = [...tree.querySelectorAll(".phrase")].filter(isShown);
  steepen(phrases.filter((phrase) => !phrase.classList.contains("folded")));
  const links = arrows(tree);
  tree.style.paddingBottom = `${LANE * links.length + 4}px`;
  const paths = `<path d="${phrases.map(edges).join("")}"/><path class="arrow" d="${links.join("")}"/>`;
  tree.querySelector("svg")?.remove();
  tree.insertAdjacentHTML("beforeend", `<svg aria-hidden="true">${paths}</svg>`);
}

function fold(phrase) {
  if (!part(phrase, "summary")) {
    const words = [...phrase.querySelectorAll(".word")].map((word) => word.textContent).join(" ");
    const summary = Object.assign(document.createElement("span"), { className: "summary", dir: "auto" });
    summary.textContent = words.length > 40 ? `${words.slice(0, 39)}…` : words || "ε";
    phrase.append(summary);
  }
  phrase.classList.toggle("folded");
}

// The zoom at which a tree just fits across, and down, the room that its section's heading leaves it.
function room(tree, section) {
  const above = tree.parentElement.getBoundingClientRect().top - section.getBoundingClientRect().top;
  return [section.clientWidth / tree.offsetWidth, (innerHeight - above - 32) / tree.offsetHeight];
}

function fitting(tree, section) {
  const [across, down] = room(tree, section);
  return Math.min(1, across, Math.max(down, LEGIBLE));
}

// A transform takes up no less room than the tree did, so margins make up the difference.
function scale(tree, zoom) {
  tree.style.transform = `scale(${zoom})`;
  tree.style.margin = `0 ${(zoom - 1) * tree.offsetWidth}px ${(zoom - 1) * tree.offsetHeight}px 0`;
  tree.parentElement.style.height = `${zoom * tree.offsetHeight + 20}px`;
}

function viewTrees(controls) {
  const section = controls.parentElement;
  const all = controls.querySelector(".all-features");
  const shown = () => [...section.querySelectorAll(".tree")].filter(isShown);
  let zoom = null; // while it is null, trees follow the window
  function redraw() {
    for (const tree of shown()) {
      drawLines(tree);
      scale(tree, zoom ?? fitting(tree, section));
    }
  }
  function showFeatures(wanted) {
    all.checked = wanted;
    section.querySelectorAll(".label").forEach((label) => label.classList.toggle("open", wanted));
    redraw();
  }
  function zoomBy(factor) {
    zoom = factor && (zoom ?? fitting(shown()[0], section)) * factor;
    redraw();
  }
  section.addEventListener("click", ({ target }) => {
    if (target.matches(".fold")) fold(target.closest(".phrase"));
    else if (target.closest(".label")) target.closest(".label").classList.toggle("open");
    else return;
    redraw();
  });
  controls.querySelector(".smaller").onclick = () => zoomBy(1 / ZOOM_STEP);
  controls.querySelector(".larger").onclick = () => zoomBy(ZOOM_STEP);
  controls.querySelector(".fit").onclick = () => zoomBy(null);
  all.onchange = () => showFeatures(all.checked);
  all.parentElement.hidden = !section.querySelector(".features");
  section.addEventListener("turn", redraw);
  addEventListener("resize", redraw);
  showFeatures(true);
  if (shown().some((tree) => Math.min(...room(tree, section)) < 1)) showFeatures(false);
}

