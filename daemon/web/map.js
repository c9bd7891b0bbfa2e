// The map. Every link, node and SRLG is a button that cuts or repairs it.

import { $, classes, html, keyedList, oneTabStop, set, svg, write } from "./dom.js";
import { counted } from "./format.js";
import { nearestTowards, placeLabels, placeLinks, pointsAlong, projection } from "./geometry.js";
import { Viewport } from "./viewport.js";

const HINT = "Click a link or node to cut or repair it. Keys: arrows, Enter, + and −.";
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const CROSS = "M-5 -5L5 5M5 -5L-5 5";
const BOLDER = 1.1; // the width of bold text over plain
const MOST_NAMED_LINKS = 16;
const FEW_NODES = 40; // with no more in sight, every one has its name
const MOST_NAMED_NODES = 80; // with more in sight, only those on the routes have names
const LINE = /.{1,20}$|.{1,19}[\s_-]|.{1,20}/gsu; // of a long name, which breaks after a word if it can

const keyOf = ({ key }) => key;
const at = ({ x, y }) => `translate(${x} ${y})`;

export class NetworkMap {
  #risks = null;
  #connection = null;
  #byKey = new Map();
  #places = new Map(); // by a risk's key
  #pointed = null; // the key under the pointer or the focus
  #ruler = html("canvas").getContext("2d");
  #viewport = new Viewport($("map"), () => this.#draw());
  #tabStops = [oneTabStop($("map"), "[data-key]"), oneTabStop($("srlgs"), "[data-key]")];
  #showLinks = keyedList($("links"), keyOf, buildLink);
  #showNodes = keyedList($("nodes"), keyOf, buildNode);
  #showLabels = keyedList($("labels"), keyOf, buildLabel);
  #showSrlgs = keyedList($("srlgs"), keyOf, buildSrlg);

  /** `toggle(risk)` is called to cut or repair. */
  constructor(toggle) {
    const riskAt = (target) => this.#byKey.get(target?.closest("[data-key]")?.dataset.key);
    const point = (target) => this.#point(riskAt(target)?.key);
    for (const area of [$("map"), $("srlgs")]) {
      area.addEventListener("pointerover", ({ target }) => point(target));
      area.addEventListener("focusin", ({ target }) => point(target));
      area.addEventListener("pointerleave", () => point(null));
      area.addEventListener("focusout", () => point(null));
      area.addEventListener("click", ({ target }) => {
        if (riskAt(target) && !(area === $("map") && this.#viewport.dragged)) toggle(riskAt(target));
      });
    }
    $("map").addEventListener("keydown", (event) => {
      const risk = riskAt(event.target);
      if (!risk) return;
      if (event.key in ARROWS) this.#moveFocus(risk, ARROWS[event.key]);
      else if (event.key !== "Enter" && event.key !== " ") return;
      else if (!event.repeat) toggle(risk);
      event.preventDefault();
    });
    $("srlgs").addEventListener("keydown", (event) => {
      if (!(event.key in ARROWS)) return;
      const onwards = Math.min(...ARROWS[event.key]) === 0;
      event.target[onwards ? "nextElementSibling" : "previousElementSibling"]?.focus();
      event.preventDefault();
    });
    $("zoom-route").onclick = () => {
      const places = [...this.#places.values()];
      const drawn = places.filter((each) => (each.working || each.backup) && each.waypoints.length);
      this.#viewport.enclose([...places.filter(({ rank }) => rank), ...drawn.flatMap(pointsAlong)]);
    };
  }

  /** Show the network, with the routes of a connection if there is one. */
  show(risks, connection) {
    [this.#risks, this.#connection] = [risks, connection];
    this.#byKey = new Map(Object.values(risks).flat().map((risk) => [risk.key, risk]));
    const down = risks.links.filter((link) => !link.up).length;
    const size = `${counted(risks.nodes.length, "node")}, ${counted(risks.links.length, "link")}`;
    write($("plant"), down ? `${size}, ${down} down` : size);
    $("zoom-route").disabled = !connection;
    $("srlgs").hidden = !risks.srlgs.length;
    this.#showSrlgs(risks.srlgs);
    this.#draw();
    for (const ensure of this.#tabStops) ensure();
  }

  #draw() {
    if (!this.#risks) return;
    const { nodes, links } = this.#risks;
    const { frame, zoom } = this.#viewport;
    const waypoints = links.flatMap((link) => link.waypoints);
    const project = projection([...nodes, ...waypoints], frame, this.#viewport);
    const points = new Map(nodes.map((node) => [node.id, project(node)]));
    const curves = placeLinks(links, points, project);
    const radius = Math.min(7, Math.max(3, 31 * zoom / Math.sqrt(nodes.length)));
    const { working = [], backups = [], route, from, to } = this.#connection ?? {};
    const spare = backups.flat();

    const placedLinks = links.map((link) => {
      const lit = route?.includes(link.id);
      const isWorking = working.includes(link.id);
      // A rerouted connection's light may be on none of its planned routes.
      const isBackup = !isWorking && (lit || spare.includes(link.id));
      return { ...link, ...curves.get(link.id), working: isWorking, backup: isBackup, lit };
    });
    const visited = placedLinks.filter((link) => link.working || link.backup);
    const onRoute = new Set(visited.flatMap(({ a, b }) => [a, b]));
    const placedNodes = nodes.map((node) => {
      const end = node.id === from || node.id === to;
      const rank = end ? 2 : Number(onRoute.has(node.id));
      return { ...node, ...points.get(node.id), end, rank, radius: radius + (end ? 2.5 : 0) };
    });
    this.#places = new Map([...placedLinks, ...placedNodes].map((place) => [place.key, place]));
    this.#showLinks(placedLinks);
    this.#showNodes(placedNodes);
    const crosses = placedLinks.filter(({ up }) => !up).map((link) => ({ ...link, radius: 3 }));
    const routes = (links.length <= MOST_NAMED_LINKS ? placedLinks : visited).flatMap(pointsAlong);
    const labels = this.#labels(placedNodes, placedLinks, frame);
    this.#showLabels(placeLabels(labels, [...placedNodes, ...crosses], routes, frame));
    $("map").classList.toggle("zoomed", zoom > 1);
    this.#point(this.#pointed);
  }

  /** The names that could be shown, the most useful first. */
  #labels(nodes, links, { width, height }) {
    const few = $("labels").classList.toggle("few", links.length <= MOST_NAMED_LINKS);
    const { fontSize, fontFamily } = getComputedStyle($("labels"));
    this.#ruler.font = `${fontSize} ${fontFamily}`;
    const inSight = ({ x, y }) => Math.min(x, y, width - x, height - y) >= 0;
    const seen = nodes.filter(inSight).sort((a, b) => b.rank - a.rank);
    return [
      ...seen.filter(({ rank }) => rank || seen.length <= MOST_NAMED_NODES),
      ...(few ? links.filter((link) => inSight(link) && link.id.match(LINE).length === 1) : []),
    ].map(({ key, id, x, y, rank, end, radius = 6 }) => {
      const lines = id.match(LINE);
      const width = (rank ? BOLDER : 1) * Math.max(...lines.map((line) => this.#ruler.measureText(line).width));
      const height = lines.length * (parseFloat(fontSize) + 1);
      const needed = end || (rank !== undefined && seen.length <= FEW_NODES);
      return { key, lines, x, y, rank, width, height, gap: radius + 2, needed };
    });
  }

  /** Describe a risk, and mark the links that fail with it. */
  #point(key) {
    this.#pointed = key;
    const risk = this.#byKey.get(key);
    write($("hint"), risk?.label ?? HINT);
    const marked = new Set(risk?.links.map((id) => `link:${id}`));
    for (const link of $("links").children) {
      link.toggleAttribute("data-pointed", marked.has(link.dataset.key));
    }
  }

  #moveFocus(risk, direction) {
    const next = nearestTowards(this.#places.get(risk.key), direction, this.#places.values());
    if (!next) return;
    $("map").querySelector(`[data-key="${CSS.escape(next.key)}"]`).focus({ preventScroll: true });
    this.#viewport.reveal(next);
  }
}

function buildLink({ key }) {
  const paths = ["reach", "light", "fibre"].map((name) => svg("path", { class: name }));
  const [reach, light, fibre] = paths;
  const cross = svg("path", { class: "cross", d: CROSS });
  const group = svg("g", { "data-key": key, role: "button", tabindex: -1 }, ...paths, cross);
  return [group, (link) => {
    const { working, backup, lit, d } = link;
    set(group, {
      class: classes({ link, working, backup, lit, idle: !link.lit_wavelengths, down: !link.up }),
      "aria-label": link.label,
    });
    // Each change costs a style pass, so what is hidden stays as it is.
    for (const path of lit ? [reach, light, fibre] : [reach, fibre]) set(path, { d });
    if (!link.up) set(cross, { transform: at(link) });
  }];
}

function buildNode({ key }) {
  const [reach, dot] = ["reach", "dot"].map((name) => svg("circle", { class: name }));
  const cross = svg("path", { class: "cross", d: CROSS });
  const group = svg("g", { "data-key": key, role: "button", tabindex: -1 }, reach, dot, cross);
  return [group, (node) => {
    set(group, {
      class: classes({ node, end: node.end, down: !node.up, crashed: !node.controller_up, external: node.external }),
      transform: at(node),
      "aria-label": node.label,
    });
    set(reach, { r: node.radius + 3 });
    set(dot, { r: node.up ? node.radius : 9 });
  }];
}

function buildLabel({ lines }) {
  const spans = lines.map((line, index) => svg("tspan", { x: 0, y: `${1.08 * (index - (lines.length - 1) / 2)}em` }, line));
  const [text, line] = [svg("text", {}, ...spans), svg("path", { class: "leader" })];
  return [svg("g", {}, line, text), (label) => {
    set(text, { transform: at(label), class: classes({ visited: label.rank, "of-link": label.rank === undefined }) });
    set(line, { d: label.leader });
  }];
}

function buildSrlg({ key, id }) {
  const button = html("button", { type: "button", "data-key": key, tabindex: -1 }, id);
  return [button, ({ up, label }) => set(button, { class: classes({ down: !up }), "aria-label": label })];
}
