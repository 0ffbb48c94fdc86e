// One drawn tree: folding, zooming and saving. The layout is that of svg.py, with a folded phrase as one word.

const SVG = "http://www.w3.org/2000/svg";
const LEAST_SCALE = 0.72; // a tree that would have to shrink further opens with its small phrases folded
const ZOOM_RANGE = [0.05, 4];
const STUB_CHARS = 18;

function svgElement(name, attributes, parent) {
  const element = parent.appendChild(document.createElementNS(SVG, name));
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  return element;
}

// The first and the last word, or as much of the start as fits.
function summary(words) {
  const whole = [...words.join(" ")];
  const ends = [...`${words[0]} … ${words.at(-1)}`];
  const fitting = [whole, ends].find((chars) => chars.length <= STUB_CHARS);
  return fitting ? fitting.join("") : whole.slice(0, STUB_CHARS - 1).join("").trimEnd() + "…";
}

// From the Chinese radicals on, characters are taken to be wide.
function textWidth(text) {
  return MEASURES.char * [...text].reduce((sum, char) => sum + (char >= "\u2e80" ? 2 : 1), 0);
}

class DrawnTree {
  constructor(frame) {
    this.frame = frame;
    this.svg = frame.querySelector("svg");
    const read = (selector) => [...this.svg.querySelectorAll(selector)].map((element) => ({
      element,
      ...Object.fromEntries(Object.entries(element.dataset).map(([key, value]) => [key, Number(value)])),
    }));
    this.tokens = read(".token");
    this.phrases = read(".phrase"); // in pre-order
    const words = this.tokens.map(({ element }) => element.lastChild.textContent);
    for (const phrase of this.phrases) {
      phrase.summary = summary(words.slice(phrase.first, phrase.last + 1));
      phrase.stubWidth = Math.max(textWidth(phrase.summary), textWidth(phrase.element.lastChild.textContent) + 4);
      phrase.element.setAttribute("tabindex", 0);
      phrase.element.setAttribute("role", "button");
    }
    this.folded = new Set();
    this.scale = 1;
    this.isZoomed = false;
    this.isFoldedByUser = false;
  }

  // What stands in the bottom row: tokens, and the highest folded phrases.
  columns() {
    const foldedAt = new Map(this.phrases.filter((each) => this.folded.has(each)).reverse().map((each) => [each.first, each]));
    const columns = [];
    for (let token = 0; token < this.tokens.length; token++) {
      const phrase = foldedAt.get(token);
      columns.push(phrase ? { node: phrase, width: phrase.stubWidth } : { node: this.tokens[token], width: this.tokens[token].width });
      if (phrase) token = phrase.last;
    }
    return columns;
  }

  naturalWidth() {
    return this.columns().reduce((sum, { width }) => sum + width + MEASURES.gap, MEASURES.edge);
  }

  // Fold the shortest phrases first, and only those that it makes narrower.
  foldToFit(room) {
    this.folded.clear();
    const inner = this.phrases.filter(({ first, last }) => last - first > 1 && last - first + 1 < this.tokens.length);
    let width = this.naturalWidth();
    for (const phrase of inner.sort((a, b) => a.last - a.first - (b.last - b.first))) {
      if (width * LEAST_SCALE <= room) break;
      this.folded.add(phrase);
      const narrower = this.naturalWidth();
      if (narrower < width) width = narrower;
      else this.folded.delete(phrase);
    }
  }

  // For each node that shows, its place across and its height in levels.
  places() {
    const places = new Map();
    const below = new Map();
    const place = (node, x, height) => {
      places.set(node, { x, height });
      const parent = this.phrases[node.parent];
      below.set(parent, [...(below.get(parent) ?? []), { x, height }]);
    };
    let right = MEASURES.edge;
    for (const { node, width } of this.columns()) {
      place(node, right + width / 2, this.folded.has(node) ? 1 : 0);
      right += width + MEASURES.gap;
    }
    for (const phrase of [...this.phrases].reverse().filter((each) => !this.folded.has(each))) {
      const children = below.get(phrase);
      if (!children) continue;
      const across = children.map(({ x }) => x);
      place(phrase, (Math.min(...across) + Math.max(...across)) / 2, 1 + Math.max(...children.map(({ height }) => height)));
    }
    return places;
  }

  // A triangle under a folded phrase, over some of its words.
  drawStub(phrase) {
    const { level, box } = MEASURES;
    const stub = svgElement("g", { class: "stub" }, phrase.element);
    const half = phrase.stubWidth / 2;
    svgElement("path", { d: `M0 ${box / 2}L${-half} ${level + 4}H${half}Z`, fill: "#eef1f4", stroke: "#8a949e" }, stub);
    svgElement("text", { y: level + 22 }, stub).textContent = phrase.summary;
  }

  draw() {
    const { level, box, edge } = MEASURES;
    const places = this.places();
    const floor = edge + box / 2 + level * Math.max(...[...places.values()].map(({ height }) => height));
    const y = ({ height }) => floor - height * level;
    let branches = "";
    for (const stub of this.svg.querySelectorAll(".stub")) stub.remove();
    for (const node of [...this.phrases, ...this.tokens]) {
      const [own, above] = [places.get(node), places.get(this.phrases[node.parent])];
      node.element.style.display = own ? "" : "none";
      if (!own) continue;
      node.element.setAttribute("transform", `translate(${own.x} ${y(own)})`);
      if (above) branches += `M${own.x} ${y(own) - box / 2}V${y(above) + level - box / 2}L${above.x} ${y(above) + box / 2}`;
      if (this.folded.has(node)) this.drawStub(node);
    }
    for (const phrase of this.phrases) phrase.element.setAttribute("aria-expanded", !this.folded.has(phrase));
    this.svg.querySelector(".branches").setAttribute("d", branches);
    const [width, height] = [Math.round(this.naturalWidth()), floor + level];
    for (const [key, value] of Object.entries({ width, height, viewBox: `0 0 ${width} ${height}` })) this.svg.setAttribute(key, value);
    this.resize();
  }

  // Unless it is zoomed, the picture has its natural size or the frame's, whichever is less.
  resize() {
    this.svg.style.width = this.isZoomed ? `${this.scale * this.naturalWidth()}px` : "";
    this.svg.style.maxWidth = this.isZoomed ? "none" : "100%";
  }

  fit(room) {
    if (!this.isFoldedByUser && !this.isZoomed) {
      const wasFolded = this.folded.size > 0;
      this.foldToFit(room);
      if (wasFolded || this.folded.size) this.draw();
    }
  }

  reset() {
    this.isZoomed = this.isFoldedByUser = false;
    this.foldToFit(this.frame.clientWidth);
    this.draw();
  }

  // What lies `anchor` pixels from the frame's left edge stays there.
  zoom(factor, anchor = this.frame.clientWidth / 2) {
    const before = this.svg.getBoundingClientRect().width / this.naturalWidth();
    const position = (this.frame.scrollLeft + anchor) / before;
    this.scale = Math.min(Math.max(before * factor, ZOOM_RANGE[0]), ZOOM_RANGE[1]);
    this.isZoomed = true;
    this.resize();
    this.frame.scrollLeft = position * this.scale - anchor;
  }

  toggle(element) {
    const phrase = this.phrases.find((each) => each.element === element);
    if (!this.folded.delete(phrase)) this.folded.add(phrase);
    this.isFoldedByUser = true;
    this.draw();
  }

  unfoldAll() {
    this.folded.clear();
    this.isFoldedByUser = true;
    this.draw();
  }

  // As it is folded, at its natural size.
  asFile() {
    const copy = this.svg.cloneNode(true);
    for (const group of copy.querySelectorAll("g")) if (group.style.display === "none") group.remove();
    copy.setAttribute("style", "background:#fff");
    return new Blob([new XMLSerializer().serializeToString(copy)], { type: "image/svg+xml" });
  }
}
