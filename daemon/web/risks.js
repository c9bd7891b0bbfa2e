// Links, nodes and SRLGs as the things that can be cut.

import { counted, number } from "./format.js";

/**
 * Each kind's risks. One has a `key` for the API, the `links` that fail with it, a `label`, and
 * is `cut` if a repair would apply to it.
 */
export function risksOf({ links, nodes, srlgs, flexible }) {
  const linksAt = new Map(nodes.map((node) => [node.id, []]));
  for (const link of links) for (const end of [link.a, link.b]) linksAt.get(end).push(link.id);
  const risk = (kind, item, cut, links, facts) => ({
    ...item,
    key: `${kind.toLowerCase()}:${item.id}`,
    cut,
    links,
    label: `${cut ? "Repair" : "Cut"} ${kind} ${item.id}: ${facts.filter(Boolean).join(", ")}`,
  });
  return {
    links: links.map((link) => risk("link", link, link.cut, [link.id], [
      `${link.a} to ${link.b}`,
      `${number(link.km)} km`,
      link.srlgs.length && `in SRLG ${link.srlgs.join(" and ")}`,
      `${counted(link.lit_wavelengths, flexible ? "slot" : "wavelength")} lit`,
      linkState(link),
    ])),
    nodes: nodes.map((node) => risk("node", node, !node.up, linksAt.get(node.id), [
      counted(linksAt.get(node.id).length, "link"),
      node.converter && "converts wavelengths",
      node.regenerator && "regenerates",
      node.external && `external controller at ${node.external}`,
      node.up ? "up" : "down",
      !node.controller_up && "controller down",
    ])),
    srlgs: srlgs.map((srlg) => risk("SRLG", srlg, !srlg.up, srlg.links, [
      counted(srlg.links.length, "link"),
      srlg.up ? "up" : "down",
    ])),
  };
}

function linkState(link) {
  if (link.up) return "up";
  if (link.a_to_b !== link.b_to_a) return `down from ${link.a_to_b ? link.b : link.a} only`;
  return link.cut ? "down" : "down with its SRLG or node";
}
