"use strict";
document.documentElement.classList.add("scripts");

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** An SVG map that pans, zooms, and names as many of its places as there is room for. */
class ZoomMap {
  static MAX_ZOOM = 400;
  static MAX_NAMED = 45;

  constructor(svg) {
    this.svg = svg;
    const { x, y, width, height } = svg.viewBox.baseVal;
    this.home = { x, y, width, height };
    this.places = [...svg.querySelectorAll("[data-label]")].reverse().map((element) => {
      const { e, f } = element.transform.baseVal[0].matrix;
      return { element, x: e, y: f };
    });
    this.numbers = new Map();
    this.reset();
    this.listen();
  }

  reset() {
    const { x, y, width, height } = this.home;
    this.show(x + width / 2, y + height / 2, 1);
  }

  show(x, y, zoom) {
    const { home, svg } = this;
    this.zoom = clamp(zoom, 1, ZoomMap.MAX_ZOOM);
    this.x = clamp(x, home.x, home.x + home.width);
    this.y = clamp(y, home.y, home.y + home.height);
    const [width, height] = [home.width / this.zoom, home.height / this.zoom];
    svg.setAttribute("viewBox", [this.x - width / 2, this.y - height / 2, width, height].join(" "));
    svg.classList.toggle("zoomed", this.zoom > 1);

    const frame = svg.getBoundingClientRect();
    if (!frame.width) return;
    this.pixel = Math.max(width / frame.width, height / frame.height);
    const spacing = Math.sqrt((home.width * home.height) / this.places.length) / this.pixel;
    svg.style.setProperty("--pixel", this.pixel);
    svg.style.setProperty("--dot", clamp(spacing / 9, 1.6, 4.5).toFixed(1));
    this.drawScale();
    this.drawLabels();
  }

  /** Bring a box into view, moving in only if it would be too small to read. */
  reveal({ x, y, width, height }) {
    const fitting = 0.7 * Math.min(this.home.width / width, this.home.height / height, 20);
    if (fitting < 1.5) this.reset();
    else this.show(x + width / 2, y + height / 2, fitting);
  }

  /** Name only these places, each with its number; an empty Map names the usual ones again. */
  number(numbers) {
    this.numbers = numbers;
    this.drawLabels();
  }

  /** Zoom so that what is under the given point of the screen stays there. */
  zoomAt(factor, { clientX, clientY }) {
    const fixed = new DOMPoint(clientX, clientY).matrixTransform(this.svg.getScreenCTM().inverse());
    const kept = this.zoom / clamp(this.zoom * factor, 1, ZoomMap.MAX_ZOOM);
    this.show(fixed.x + (this.x - fixed.x) * kept, fixed.y + (this.y - fixed.y) * kept, this.zoom / kept);
  }

  pan(right, down) {
    this.show(this.x - right * this.pixel, this.y - down * this.pixel, this.zoom);
  }

  zoomBy(factor) {
    if (this.zoom * factor <= 1) this.reset();
    else this.show(this.x, this.y, this.zoom * factor);
  }

  drawScale() {
    const km = this.svg.dataset.km * this.pixel;
    if (!km) return;
    const power = 10 ** Math.floor(Math.log10(km * 120));
    const length = [5, 2, 1].map((step) => step * power).find((candidate) => candidate <= km * 120);
    const bar = document.getElementById("scale");
    bar.hidden = false;
    bar.style.width = `${length / km}px`;
    bar.textContent = length < 1 ? `${+(length * 1000).toPrecision(1)} m` : `${length} km`;
  }

  drawLabels() {
    const layer = document.getElementById("labels");
    const frame = this.svg.getBoundingClientRect();
    const inView = this.places
      .filter(({ element }) => !this.numbers.size || this.numbers.has(element))
      .map((place) => ({ ...place, left: (place.x - this.x) / this.pixel, top: (place.y - this.y) / this.pixel }))
      .filter(({ left, top }) => Math.abs(left) < frame.width / 2 && Math.abs(top) < frame.height / 2);
    layer.replaceChildren();
    if (inView.length > ZoomMap.MAX_NAMED && !this.numbers.size) return;

    const taken = inView.map(({ left, top }) => ({ from: left - 5, to: left + 5, top }));
    const isFree = ({ from, to, top }) =>
      Math.max(-from, to) < frame.width / 2 &&
      !taken.some((other) => from < other.to && other.from < to && Math.abs(top - other.top) < 12);
    for (const place of inView) {
      const number = this.numbers.get(place.element);
      const name = place.element.dataset.label;
      const spot = (number ? [`${number}. ${name}`, number] : [name])
        .flatMap((text) => ZoomMap.spotsFor(place, text))
        .find(isFree);
      if (!spot) continue;
      taken.push(spot);
      const group = ZoomMap.create("g", { transform: `translate(${place.x},${place.y})` });
      group.append(ZoomMap.create("text", spot.attributes, spot.text));
      layer.append(group);
    }
  }

  /** Where a label could stand, in pixels: right or left of its place, level with it or a line off. */
  static spotsFor({ left, top }, text) {
    const [gap, width] = [13, text.length * 6.6];
    return [0, -13, 13].flatMap((y) => [
      { text, from: left + gap, to: left + gap + width, top: top + y, attributes: { x: gap, y } },
      { text, from: left - gap - width, to: left - gap, top: top + y, attributes: { x: -gap, y, "text-anchor": "end" } },
    ]);
  }

  static create(tag, attributes, text = "") {
    const element = document.createElementNS(document.getElementById("map").namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text;
    return element;
  }

  listen() {
    const { svg } = this;
    new ResizeObserver(() => this.show(this.x, this.y, this.zoom)).observe(svg);
    addEventListener("beforeprint", () => this.reset());
    for (const button of document.querySelectorAll("[data-zoom]")) {
      button.addEventListener("click", () => this.zoomBy(Number(button.dataset.zoom)));
    }
    svg.addEventListener("dblclick", (event) => this.zoomAt(2, event));
    svg.addEventListener("wheel", (event) => {
      if (event.deltaY > 0 && this.zoom === 1 && !event.ctrlKey) return; // let the page scroll on
      event.preventDefault();
      this.zoomAt(2 ** clamp(-event.deltaY / (event.deltaMode ? 8 : 250), -1, 1), event);
    }, { passive: false });
    svg.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
      const factor = { "+": 2, "=": 2, "-": 0.5 }[event.key];
      if (event.ctrlKey || event.metaKey || !(step || factor)) return;
      event.preventDefault();
      if (step) this.pan(...step);
      else this.zoomBy(factor);
    });
    this.listenForDrags();
  }

  /** One pointer pans, two pinch. */
  listenForDrags() {
    const pointers = new Map();
    const apart = (one, other) => Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY);
    let dragged = 0;
    this.svg.addEventListener("pointerdown", (event) => {
      if (event.button === 0) pointers.set(event.pointerId, event);
      dragged = 0;
    });
    addEventListener("pointermove", (event) => {
      const before = pointers.get(event.pointerId);
      if (!before) return;
      const other = [...pointers.values()].find((pointer) => pointer !== before);
      pointers.set(event.pointerId, event);
      dragged += apart(event, before);
      if (other) this.zoomAt(apart(event, other) / apart(before, other) || 1, other);
      else this.pan(event.clientX - before.clientX, event.clientY - before.clientY);
    });
    for (const type of ["pointerup", "pointercancel"]) {
      addEventListener(type, (event) => pointers.delete(event.pointerId));
    }
    // The end of a drag is not a click on whatever lies under it.
    this.svg.addEventListener("click", (event) => {
      if (dragged <= 5) return;
      event.preventDefault();
      event.stopPropagation();
    }, { capture: true });
  }
}

const map = document.getElementById("map") && new ZoomMap(document.getElementById("map"));
