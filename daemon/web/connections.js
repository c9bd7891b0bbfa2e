// The list of connections, and the facts of the one that is picked.

import { $, html, keyedList, set, steadyList, write } from "./dom.js";
import { signed } from "./format.js";
import { nodesAlong } from "./geometry.js";

const MOST_LISTED = 100;
const STATES = ["down", "backup", "working", "refused"]; // in the order of the list

/** The connections in the order of the list: those that need attention come first. */
export function byState(connections) {
  return connections.toSorted((a, b) => STATES.indexOf(a.state) - STATES.indexOf(b.state));
}

/** Returns the function that shows the list. `pick(id)` is called on the user's choice. */
export function connectionList(pick) {
  let latest = [[], null];
  const showRows = steadyList($("connection-list"), ({ id }) => id, buildRow, 2 * MOST_LISTED);
  $("connection-list").onchange = ({ target }) => pick(target.value);
  $("filter").oninput = () => {
    showRows.release();
    show(...latest);
    revealPicked();
  };

  function show(connections, picked) {
    const moved = picked !== latest[1];
    latest = [connections, picked];
    const words = $("filter").value.toLowerCase().split(/\s+/);
    const rows = connections.map((each) => ({ ...each, picked: each.id === picked }));
    const found = rows.filter((each) => {
      const text = [each.id, each.class, each.state, each.from, each.to, each.protection];
      return words.every((word) => text.join(" ").toLowerCase().includes(word));
    });
    const listed = found.filter((each, index) => index < MOST_LISTED || each.picked);
    showRows(listed, rows);
    if (moved && !$("connection-list").matches(":hover")) revealPicked();
    const states = Map.groupBy(connections, ({ state }) => state);
    const census = ["working", "backup", "down", "refused"]
      .filter((state) => states.has(state))
      .map((state) => `${states.get(state).length.toLocaleString("en")} ${state}`);
    write($("census"), census.join(" · ") || "None. Dynamic traffic is not listed.");
    const more = found.length - listed.length;
    const none = connections.length && !found.length ? "None matches." : "";
    write($("connections-hidden"), more ? `${more.toLocaleString("en")} more: filter them.` : none);
  }
  return show;
}

/** scrollIntoView would move the whole page as well. */
function revealPicked() {
  const list = $("connection-list");
  const row = list.querySelector("label:has(:checked)");
  if (!row) return;
  const least = row.offsetTop + row.offsetHeight - list.clientHeight;
  list.scrollTop = Math.min(row.offsetTop, Math.max(least, list.scrollTop));
}

function buildRow({ id }) {
  const radio = html("input", { type: "radio", name: "connection", value: id });
  const [state, about] = [html("span"), html("small")];
  const row = html("label", {}, radio, html("b", {}, id), state, about);
  return [row, (connection) => {
    const word = connection.gone ? "gone" : connection.state;
    radio.checked = connection.picked && !connection.gone;
    write(set(state, { class: `state ${word}` }), signed(word));
    write(about, `${connection.class} · ${connection.from} → ${connection.to}`);
  }];
}

/** Returns the function that shows the picked connection, which the two callbacks act on. */
export function connectionFacts(operate, disconnect) {
  const showFacts = keyedList($("facts"), JSON.stringify, ([name, text]) => [
    html("div", {}, html("dt", {}, name), html("dd", {}, text)),
  ]);
  for (const button of $("commands").children) button.onclick = () => operate(button.value);
  $("disconnect").onclick = disconnect;

  return (picked, connection, links) => {
    write($("detail-title"), connection?.id ?? "No connection");
    set($("detail-state"), { class: `state ${connection?.state}` });
    write($("detail-state"), connection ? signed(connection.state) : "");
    $("commands").hidden = !connection?.backups.length;
    $("disconnect").hidden = !connection || connection.external;
    for (const button of $("commands").querySelectorAll("[aria-pressed]")) {
      set(button, { "aria-pressed": button.value === connection?.command });
    }
    if (connection) showFacts(facts(connection, links));
    else showFacts(picked === null ? [] : [["Gone", `${picked} is not in the network. Pick another.`]]);
  };
}

function facts(connection, links) {
  const { protection, group, reason, command, working, backups, route } = connection;
  // The nodes alone would not tell parallel links apart.
  const path = (ids) => {
    const nodes = nodesAlong(ids, connection.from, links).join(" – ");
    return ids.length === 1 ? `${nodes}, by ${ids[0]}` : nodes;
  };
  const planned = [working, ...backups].some((ids) => String(ids) === String(route));
  return [
    ["Service", `${connection.class}, protection ${protection}${group ? `, group ${group}` : ""}`],
    connection.one_way && ["Direction", `one way, from ${connection.from} to ${connection.to}`],
    connection.external && ["Origin", `the external node ${connection.from}`],
    reason && ["Refused", reason],
    command && ["Command", command],
    working.length && ["Working", path(working)],
    ...backups.map((ids, index) => [backups.length > 1 ? `Backup ${index + 1}` : "Backup", path(ids)]),
    route && !planned && ["Now", path(route)],
  ].filter(Boolean);
}
