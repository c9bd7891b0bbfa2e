// One episode of a connection as a ladder: a rail for each node, a rung for each message and wait.

import { $, classes, html, keyedList, write } from "./dom.js";
import { duration, eventName, fields, timestamp } from "./format.js";
import { nodesAlong } from "./geometry.js";

const LATEST = "latest";
const NAMES_IN_A_ROW = 4; // the names of more rails are staggered over several rows
const MOST_ROWS = 5;
const LIGHT = { down: "✕ light lost", up: "● light on" };

const keyOf = (episode) => String(episode.seconds);

/** Returns the function that shows a connection's episodes, which come newest first. */
export function ladder() {
  let connection = null;
  let episodes = [];
  let network = [];
  let pinned = null; // the user's choice, which stays when the daemon has forgotten it
  let drawn = null;
  const showOptions = keyedList($("episode"), ([value]) => value, ([value]) => {
    const option = html("option", { value });
    return [option, ([, text]) => write(option, text)];
  });
  $("episode").onchange = () => {
    pinned = episodes.find((each) => keyOf(each) === $("episode").value) ?? null;
    show(connection, episodes, network);
  };

  function show(picked, latest, links) {
    if (picked?.id !== connection?.id) pinned = null;
    [connection, network] = [picked, links];
    const fresh = pinned && latest.find((each) => keyOf(each) === keyOf(pinned));
    // At speed, an open list would change under the user's hand.
    if (!isOpen($("episode"))) episodes = pinned && !fresh ? [...latest, pinned] : latest;
    pinned = fresh ?? pinned;
    showOptions([
      [LATEST, "Latest outage"],
      ...episodes.map((each) => [keyOf(each), `${each.kind} at ${timestamp(each.seconds)}`]),
    ]);
    if (!isOpen($("episode"))) $("episode").value = pinned ? keyOf(pinned) : LATEST;

    const wentDark = (episode) => episode.events.some(({ event }) => event === "down");
    const episode = pinned ?? latest.find(wentDark) ?? latest[0];
    const wanted = JSON.stringify([connection?.id, episode]);
    if (wanted !== drawn) draw(connection, episode, links);
    drawn = wanted;
  }
  return show;
}

const isOpen = (select) => CSS.supports("selector(:open)") && select.matches(":open");

function draw(connection, episode, links) {
  if (!episode) {
    write($("dark"), "");
    $("ladder").replaceChildren(html("p", { class: "aside" }, "No recent messages."));
    return;
  }
  const { kind, seconds, dark_seconds: dark, events, messages, waits } = episode;
  write($("dark"), dark === null ? kind : `${kind}, dark for ${duration(dark)}`);
  const nodes = rails(connection, episode, links);
  const across = (node) => (nodes.indexOf(node) + 0.5) / nodes.length;
  const head = html(
    "div",
    { class: "head", "aria-hidden": true },
    html("time", { title: `after ${timestamp(seconds)}` }, "ms"),
    html("div", {}, ...railNames(nodes, across)),
  );

  /** An event stands at its node, and a fault between the ends of its link. */
  const placeOf = ({ node, subject, detail }) => {
    const link = detail.type === "link" && links.find(({ id }) => id === subject);
    const at = link ? [link.a, link.b] : [detail.type === "node" ? subject : node];
    if (!at.every((each) => nodes.includes(each))) return 0.5;
    return at.reduce((sum, each) => sum + across(each), 0) / at.length;
  };
  const steps = [...events, ...messages, ...waits].sort((a, b) => a.after_seconds - b.after_seconds);
  const longest = Math.max(dark ?? 0, ...waits.map(({ seconds }) => seconds));
  let isDark = false;
  const rungs = steps.map((step, index) => {
    const own = step.subject === connection.id && !step.detail.type; // a link may have the same id
    if (own && step.event in LIGHT) isDark = step.event === "down";
    const kind = step.event ? "event" : step.queue ? "wait" : "message";
    const parts = {
      event: () => [placed(marker(step, own), placeOf(step))],
      wait: () => waiting(step, longest, across(step.node)),
      message: () => arrow(step, steps.slice(0, index).findLast(({ queue }) => !queue), across),
    }[kind]();
    return html(
      "li",
      { class: classes({ [kind]: true, dark: isDark }) },
      html("time", {}, (step.after_seconds * 1000).toFixed(step.after_seconds < 1 ? 3 : 0)),
      html("div", { class: "rails" }, ...parts),
    );
  });
  $("ladder").style.setProperty("--rails", nodes.length);
  $("ladder").replaceChildren(head, html("ol", {}, ...rungs));
}

/** Each node's name, with a stem down to its rail. */
function railNames(nodes, across) {
  const rows = Math.min(MOST_ROWS, Math.ceil(nodes.length / NAMES_IN_A_ROW));
  const half = rows / nodes.length / 2;
  return nodes.flatMap((node, index) => {
    const [name, stem] = [html("span", { class: "words" }, html("b", {}, node)), html("span", { class: "stem" })];
    const [place, row] = [across(node), 1 + (index % rows)];
    name.style.maxWidth = `${100 * (Math.min(half, place) + Math.min(half, 1 - place))}%`;
    name.style.gridRow = row;
    stem.style.gridRow = `${row + 1} / ${rows + 2}`;
    return [placed(name, place), placed(stem, place)];
  });
}

/** The nodes in their order along the routes, so that a message passed on is a staircase. */
function rails({ from, working, backups }, { nodes, events }, links) {
  const tried = events.map(({ detail }) => detail.route).filter(Array.isArray);
  const routes = [...tried.reverse(), working, ...backups].map((ids) => nodesAlong(ids, from, links));
  const progress = (node) => {
    const route = routes.find((each) => each.includes(node));
    return route ? route.indexOf(node) / (route.length - 1) : 0.5;
  };
  return [nodes[0], ...nodes.slice(1, -1).sort((a, b) => progress(a) - progress(b)), nodes.at(-1)];
}

function arrow({ from, to, type, summary, length, lost }, previous, across) {
  const [start, end] = [across(from), across(to)];
  const title = `${from} to ${to}: ${summary}, ${length} bytes${lost ? ", lost" : ""}`;
  const kind = classes({ arrow: true, back: start > end, lost });
  const line = html("span", { class: kind, role: "img", title });
  line.style.setProperty("--length", Math.abs(end - start));
  const passedOn = previous?.to === from && previous.summary === summary;
  const rest = passedOn ? "" : summary.slice(type.length);
  const words = html("span", { class: "words", title }, html("b", {}, lost ? `✕ ${type} lost` : type), rest);
  return [placed(line, Math.min(start, end)), placed(words, (start + end) / 2)];
}

/** A bar on the node's rail, as tall as the wait is long. */
function waiting({ node, queue, seconds }, longest, place) {
  const what = queue === "messages" ? "controller" : "switch";
  const title = `${duration(seconds)} in the queue of the ${what} at ${node}`;
  const bar = html("span", { class: "queued", role: "img", title });
  const words = html("span", { class: "words", title }, "waits ", html("b", {}, duration(seconds)), ` for the ${what}`);
  bar.style.setProperty("--share", seconds / longest);
  return [placed(words, place), placed(bar, place)];
}

function marker(happening, own) {
  const { event, subject, node, detail } = happening;
  const said = own ? (LIGHT[event] ?? eventName(happening)) : `${subject} ${eventName(happening)}`;
  const title = [node && `at ${node}`, fields(detail)].filter(Boolean).join(": ");
  return html("span", { class: `words ${event}`, title }, said);
}

/** Set an element's place as a share of the ladder's width. */
function placed(element, share) {
  element.style.setProperty("--across", share);
  return element;
}
