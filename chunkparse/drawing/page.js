
// The page: search, explanations, and each tree's controls.

const ZOOM_STEP = 1.4;

const sentences = [...document.querySelectorAll(".sentence")].map((element) => ({
  element,
  tree: new DrawnTree(element.querySelector(".tree")),
  text: element.querySelector(".source").textContent.toLowerCase().replace(/\s+/g, " "),
  labels: new Set([...element.querySelectorAll(".phrase text")].flatMap(({ textContent: name }) => [name, ...name.split("-")])),
}));

function filter() {
  const query = document.getElementById("search").value.trim();
  for (const { element, text, labels } of sentences) {
    element.hidden = !text.includes(query.toLowerCase()) && !labels.has(query);
  }
  for (const article of document.querySelectorAll("article")) {
    article.hidden = query !== "" && !article.querySelector(".sentence:not([hidden])");
  }
  const shown = sentences.filter(({ element }) => !element.hidden).length;
  document.getElementById("count").textContent = `${shown} of ${sentences.length} sentence${sentences.length === 1 ? "" : "s"}`;
}

// Explain the label that is pointed at, and light the words of a phrase or of a triple's part.
function point({ target }) {
  document.getElementById("explanation").textContent = target.closest?.(".phrase, .token")?.querySelector("title").textContent ?? "";
  for (const span of document.querySelectorAll(".lit")) span.classList.remove("lit");
  const part = target.closest?.("[data-first]");
  if (!part) return;
  const spans = [...part.closest(".sentence").querySelector(".source").children];
  for (const span of spans.slice(2 * part.dataset.first + 1, 2 * part.dataset.last + 2)) span.classList.add("lit");
}

function save(tree, name) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(tree.asFile()), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

function addControls({ element, tree }, number) {
  const actions = {
    out: () => tree.zoom(1 / ZOOM_STEP),
    in: () => tree.zoom(ZOOM_STEP),
    fit: () => tree.reset(),
    unfold: () => tree.unfoldAll(),
    save: () => save(tree, `tree-${number + 1}.svg`),
  };
  tree.frame.before(document.getElementById("tools").content.cloneNode(true));
  for (const button of element.querySelectorAll("button")) button.addEventListener("click", actions[button.name]);
  const toggle = (event) => {
    const phrase = event.target.closest(".phrase");
    if (!phrase || (event.type === "keydown" && !["Enter", " "].includes(event.key))) return;
    event.preventDefault();
    tree.toggle(phrase);
  };
  tree.svg.addEventListener("click", toggle);
  tree.svg.addEventListener("keydown", toggle);
  tree.frame.addEventListener("wheel", (event) => {
    if (!event.ctrlKey) return; // a pinch on a touchpad sets it too
    event.preventDefault();
    tree.zoom(ZOOM_STEP ** -Math.max(-1, Math.min(event.deltaY / 100, 1)), event.clientX - tree.frame.getBoundingClientRect().left);
  }, { passive: false });
}

// All frames are as wide as one another. Measuring one spares the browser a layout for each.
function fitAll() {
  const room = sentences.find(({ element }) => !element.hidden)?.tree.frame.clientWidth;
  if (room) for (const { tree } of sentences) tree.fit(room);
}

sentences.forEach(addControls);
document.getElementById("search").addEventListener("input", filter);
document.addEventListener("pointerover", point);
document.addEventListener("focusin", point);
window.addEventListener("resize", fitAll);
filter();
fitAll();
