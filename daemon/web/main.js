// Keeps the page in step with the daemon, and passes on what the user asks.
//
// The page polls. An open event stream would flood it at speed, and would hold one of the six
// connections that a browser allows to a host.

import { Refusal, download, get, latestEvents, send } from "./api.js";
import { clockControls } from "./clock.js";
import { byState, connectionFacts, connectionList } from "./connections.js";
import { $, write } from "./dom.js";
import { showEvents } from "./events.js";
import { faultList } from "./faults.js";
import { showFigures } from "./figures.js";
import { connectForm, faultForms } from "./forms.js";
import { ladder } from "./ladder.js";
import { showPromises } from "./promises.js";
import { NetworkMap } from "./map.js";
import { risksOf } from "./risks.js";
import { showSpectrum, watchSpectrum } from "./spectrum.js";

const POLL_MS = 400;
const FIGURES_MS = 1500;
const REST = 3; // times as long as a refresh took, so that a large network leaves the daemon idle
const EVENTS = 40;
const SETTLING_SECONDS = 2; // emulated; this long after an event, messages may still be passing

let risks = { links: [], nodes: [], srlgs: [] };
let networkName = "";
let connections = [];
let picked = null; // Commands go to it, so after the first only the user may change it.
let seen = null; // the latest event and the time, when the network was last read
let figuresAt = -Infinity;
let stale = true; // refresh everything, and at once
let wake = () => {};

const map = new NetworkMap((risk) => inject({ [risk.cut ? "repair" : "cut"]: risk.key }));
const showClock = clockControls(change);
const showConnections = connectionList(pick);
const showFacts = connectionFacts((command) => change("POST", "commands", { [command]: picked }), disconnect);
const showFaults = faultList((id) => change("DELETE", `faults/${id}`));
const showFaultForms = faultForms(inject);
const newConnection = connectForm(connect);
const showLadder = ladder();
const spectrumInView = watchSpectrum(refreshNow);

// What the user asks

/** Do it, or tell `complain` why it failed. Returns whether it was done. */
async function attempt(action, complain = showRefusal) {
  try {
    await action();
    $("refusal").hidden = true;
    return true;
  } catch (error) {
    complain(explain(error));
    return false;
  } finally {
    refreshNow();
  }
}

function showRefusal(text) {
  $("refusal").hidden = false;
  write($("refusal").firstElementChild, text);
}

function change(method, path, body, complain) {
  return attempt(() => send(method, path, body), complain);
}

function inject(event, complain) {
  return change("POST", "faults", event, complain);
}

async function connect(entry, complain) {
  const done = await change("POST", "connections", entry, complain);
  if (done) {
    write($("added"), `Pick the new ${entry.id}`);
    $("added").value = entry.id;
  }
  return done;
}

function disconnect() {
  const id = picked;
  if (confirm(`Tear down ${id}?`)) change("DELETE", `connections/${encodeURIComponent(id)}`);
}

function pick(id) {
  picked = id;
  showPicked();
  showLadder(pickedConnection(), [], risks.links);
  refreshNow();
}

$("added").onclick = () => {
  pick($("added").value);
  $("added").value = "";
};
$("refusal").lastElementChild.onclick = () => ($("refusal").hidden = true);
$("reset").onclick = () => {
  if (confirm("Start again from time zero? All measurements will be lost.")) change("POST", "reset");
};
for (const button of document.querySelectorAll("[data-download]")) {
  button.onclick = () => attempt(() => download(button.dataset.download, button.dataset.file));
}

// What the daemon says

function pickedConnection() {
  return connections.find(({ id }) => id === picked);
}

function showPicked() {
  const connection = pickedConnection();
  showConnections(connections, picked);
  showFacts(picked, connection, risks.links);
  $("added").hidden = !connections.some(({ id }) => id === $("added").value && id !== picked);
  map.show(risks, connection);
}

async function refreshNetwork() {
  const [topology, listed, { faults }] = await Promise.all(
    ["topology", "connections", "faults"].map(get),
  );
  [risks, connections] = [risksOf(topology), byState(listed.connections)];
  picked ??= connections[0]?.id ?? null;
  networkName = topology.name;
  const external = topology.nodes.some(({ external }) => external);
  $("legend-external").hidden = $("real-time").hidden = !external;
  $("pace").hidden = external;
  showFaults(faults);
  showFaultForms(risks);
  newConnection.showNetwork(topology, connections);
  showPicked();
}

async function refreshLadder() {
  const id = picked;
  let episodes = [];
  try {
    if (id !== null) ({ episodes } = await get(`connections/${encodeURIComponent(id)}/episodes`));
  } catch (error) {
    if (error.status !== 404) throw error; // it has just been deleted
  }
  if (id === picked) showLadder(pickedConnection(), episodes, risks.links);
}

async function refreshFigures() {
  const report = await get("report?connections=false");
  showFigures(report);
  showPromises(report);
  newConnection.showClasses(Object.keys(report.classes));
  const name = report.scenario || networkName;
  write($("network"), name);
  document.title = name ? `${name} · gmplsd` : "gmplsd";
  figuresAt = performance.now();
}

async function refresh(everything) {
  const [clock, events] = await Promise.all([get("clock"), latestEvents(EVENTS)]);
  showClock(clock);
  showEvents(events.filter(({ event }) => event !== "clock").reverse());
  const now = { event: events.at(-1), seconds: clock.seconds };
  if (everything || mayDiffer(seen, now)) {
    await refreshNetwork();
    await refreshLadder();
    if (spectrumInView()) showSpectrum(await get("spectrum"), risks.links, pickedConnection());
    seen = now;
  }
  if (everything || performance.now() - figuresAt > FIGURES_MS) await refreshFigures();
}

/** Whether the network may have changed. Reading a large one costs the daemon time. */
function mayDiffer(then, now) {
  if (!then || JSON.stringify(then.event) !== JSON.stringify(now.event)) return true;
  const settled = then.seconds - (then.event?.seconds ?? 0) > SETTLING_SECONDS;
  return now.seconds < then.seconds || (now.seconds > then.seconds && !settled);
}

function refreshNow() {
  stale = true;
  wake();
}

function explain(error) {
  if (error instanceof Refusal) return `The daemon says: ${error.message}`;
  return `The daemon does not answer (${error.message}).`;
}

async function keepFresh() {
  for (;;) {
    const [started, everything] = [performance.now(), stale];
    stale = false;
    try {
      if (!document.hidden) await refresh(everything);
      $("offline").hidden = true;
    } catch (error) {
      [seen, figuresAt] = [null, -Infinity];
      $("offline").hidden = false;
      write($("offline"), `${explain(error)} This page is out of date, and keeps trying.`);
    }
    const rest = Math.min(10 * POLL_MS, Math.max(POLL_MS, REST * (performance.now() - started)));
    await new Promise((resolve) => {
      wake = resolve;
      setTimeout(resolve, stale ? 0 : rest);
    });
  }
}

document.addEventListener("visibilitychange", refreshNow);
keepFresh();
