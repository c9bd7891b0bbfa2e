// The spectrum: a row for each link, and a column for each slot or wavelength.

import { $, html, keyedList, set, svg, write } from "./dom.js";
import { counted } from "./format.js";

const ROLES = ["shared", "reserved", "working"];
const GAP = 0.08; // slots, between two blocks

const showRows = keyedList($("spectrum-rows"), ({ link }) => link.id, buildRow);

/** Calls `wake` when the panel comes into view. Returns whether it is in view. */
export function watchSpectrum(wake) {
  let inView = false;
  new IntersectionObserver((changes) => {
    inView = changes.at(-1).isIntersecting;
    if (inView) wake();
  }).observe($("spectrum"));
  return () => inView;
}

export function showSpectrum({ flexible, size, links }, ends, picked) {
  const unit = flexible ? "slot" : "wavelength";
  const mean = (key) => links.reduce((sum, link) => sum + link[key], 0) / (links.length || 1);
  write($("spectrum-totals"), [
    counted(size, unit) + (flexible ? " of 12.5 GHz" : ""),
    `${percent(mean("use"))} in use`,
    `${percent(mean("fragmentation"))} of the rest fragmented`,
  ].join(" · "));
  write($("spectrum-first"), `${unit} 0`);
  write($("spectrum-last"), String(size - 1));
  const firstEnds = new Map(ends.map(({ id, a }) => [id, a]));
  showRows(links.map((link) => ({ link, size, unit, picked, a: firstEnds.get(link.id) })));
}

function percent(share) {
  return `${Math.round(100 * share)}%`;
}

function buildRow({ link: { id } }) {
  const [tip, use] = [svg("title"), html("span", { class: "number aside" })];
  const paths = Object.fromEntries(
    [...ROLES, "carrying", "picked"].map((name) => [name, svg("path", { class: name })]),
  );
  const frame = { preserveAspectRatio: "none", role: "img" };
  const strip = svg("svg", frame, tip, ...Object.values(paths));
  const row = html("li", {}, html("span", { class: "aside" }, id), strip, use);
  return [row, ({ link, size, unit, picked, a }) => {
    const draw = (name, test, inset) => {
      const shapes = link.blocks.filter(test).map((block) => shape(block, a, inset));
      set(paths[name], { d: shapes.join("") });
    };
    for (const role of ROLES) draw(role, (block) => block.role === role, 0);
    draw("carrying", (block) => block.carrying.length, 0.3);
    draw("picked", ({ owner }) => picked && owner && [picked.id, picked.group].includes(owner), 0.06);
    const label = `${id}: ${counted(link.blocks.length, "block")}, ${percent(link.use)} in use`;
    set(strip, { viewBox: `0 0 ${size} 1`, "aria-label": label });
    write(use, percent(link.use));
    strip.onpointermove = ({ clientX }) => {
      const { left, width } = strip.getBoundingClientRect();
      write(tip, describe(link, unit, Math.floor(((clientX - left) / width) * size)));
    };
  }];
}

/** A rectangle. A one-way lightpath has the upper half if it leaves the link's first end. */
function shape({ first, slots, sender }, a, inset) {
  const [top, height] = sender === null ? [0, 1] : [sender === a ? 0 : 0.5, 0.5];
  const [width, inner] = [slots - 2 * GAP, height * (1 - 2 * inset)];
  return `M${first + GAP} ${top + inset * height}h${width}v${inner}h${-width}z`;
}

function describe({ id, blocks }, unit, slot) {
  const lines = blocks
    .filter(({ first, slots }) => first <= slot && slot < first + slots)
    .map(({ role, owner, carrying }) => {
      const users = carrying.length ? `, carrying ${carrying.join(" and ")}` : "";
      return `${role}: ${owner ?? "the spare pool"}${users}`;
    });
  return [`${id}, ${unit} ${slot}`, ...(lines.length ? lines : ["free"])].join("\n");
}
