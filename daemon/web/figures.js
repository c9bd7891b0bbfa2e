// Each class's measured figures beside their predictions.

import { $, html, keyedList, set, svg, write } from "./dom.js";
import { DAY, UNKNOWN, YEAR, availability, counted, downTime, duration, number, spaced } from "./format.js";

const LABELS = {
  unavailability: "unavailability",
  disruptions_per_year: "disruptions a year",
  recovery_blocking: "recovery blocking",
  already_on_backup: "already on backup",
  setup_blocking: "set-up blocking",
  bandwidth_blocking: "bandwidth blocking",
  recovery_seconds: "recovery time",
  attempt_seconds: "attempt time",
};
const SIGNS = { agrees: "✓", disagrees: "✕", "too-few-events": "…", "no-model": "–", approximate: "≈" };

const PLOT = { half: 56, factor: 4 }; // half its width in pixels, and the ratio at its edge
const NEAR = 0.5; // bounds that lie farther from a prediction than this share are written as a range
const WIDEST = 100; // the factor that an interval may span, unless it lies wholly below these:
const NEGLIGIBLE = { unavailability: 1e-4, other: 0.05 };
const WITHHELD = "A measurement is shown once enough has happened for it to mean something.";

const showRows = keyedList($("figure-rows"), ({ key }) => key, (row) => (row.figure ? buildRow() : buildRestated()));
const showNotes = keyedList($("notes"), String, (note) => [html("li", {}, note)]);

export function showFigures(report) {
  const rows = Object.entries(report.classes).flatMap(([name, entry]) => rowsOf(name, entry));
  showRows(rows);
  $("comparison").hidden = !rows.length;
  const waiting = !rows.some(({ figure }) => figure && figure.measured !== null);
  showNotes([...new Set([...report.warnings, ...report.notes, ...(waiting ? [WITHHELD] : [])])]);
  write($("totals"), [
    counted(report.faults, "fault"),
    counted(report.messages, "message"),
    counted(report.misconnections, "misconnection"),
  ].join(" · "));
}

function rowsOf(name, entry) {
  return Object.keys(LABELS)
    // As in the printed report, this one needs a model.
    .filter((key) => entry[key] && (key !== "already_on_backup" || entry[key].model !== null))
    .map((key) => [key, isMeaningful(key, entry) ? entry[key] : { ...entry[key], measured: null, low: null, high: null }])
    .filter(([, figure]) => figure.measured !== null || figure.model !== null)
    .flatMap(([key, figure], index) => {
      const value = key.endsWith("_seconds") ? duration : number;
      const known = figure.measured !== null;
      const texts = [
        index === 0 ? name : "",
        LABELS[key],
        known ? value(figure.measured) : "not yet",
        known ? span(value, figure.low, figure.high) : "",
        predicted(value, figure),
        `${SIGNS[figure.verdict]} ${spaced(figure.verdict)}${resolution(figure)}`,
      ];
      const row = { key: `${key} ${name}`, first: index === 0, texts, figure };
      return key === "unavailability" ? [row, { key: `restated ${name}`, texts: restated(figure) }] : [row];
    });
}

/** Whether a measurement says anything yet. One cut in a few seconds is not millions a year. */
export function isMeaningful(key, entry) {
  const { measured, low, high, verdict } = entry[key];
  if (verdict === "agrees" || verdict === "disagrees" || key.endsWith("_seconds")) return true;
  const served = entry.service_seconds;
  const exactShare = verdict !== "too-few-events" && measured > 0 && key !== "disruptions_per_year";
  if (high === null) return served >= YEAR || exactShare;
  if (served < DAY && (key === "unavailability" || key === "disruptions_per_year")) return false;
  return high <= Math.max(WIDEST * low, NEGLIGIBLE[key] ?? NEGLIGIBLE.other);
}

/** A measured and a predicted unavailability, as promises are written. A range gives its worse end. */
function restated(figure) {
  const { measured, predicted, predicted_high: high } = figure;
  const words = (value, above = "", below = "") =>
    value === null ? "" : `${above}${availability(value)}, ${below}${downTime(value)} a year`;
  return [words(measured), high === null || arm(figure) < NEAR ? words(predicted) : words(high, "≥ ", "≤ ")];
}

function span(value, low, high) {
  if (low === null || high === null) return UNKNOWN;
  const [first, last] = [value(low), value(high)];
  const [amount, unit] = first.split(" ");
  return `${unit === last.split(" ")[1] ? amount : first} to ${last}`;
}

function resolution({ verdict, resolution: factor }) {
  return verdict === "agrees" && factor ? ` ×${factor.toFixed(factor < 10 ? 2 : 0)}` : "";
}

/** How far a prediction's bounds lie from it, as a share of it. */
function arm({ predicted, predicted_low: low, predicted_high: high }) {
  if (predicted === null) return Infinity;
  return predicted && Math.max(high - predicted, predicted - low) / predicted;
}

/** A prediction with its bounds: as a share of it where they are near. */
function predicted(value, figure) {
  const { predicted, predicted_low: low, predicted_high: high } = figure;
  if (low === null && high === null) return predicted === null ? UNKNOWN : `≈ ${value(predicted)}`;
  const share = arm(figure);
  if (share < NEAR) return value(predicted) + (share > 0.005 ? ` ±${Math.round(100 * share)}%` : "");
  if (high === null) return `≥ ${value(low)}`;
  return low === null ? `≤ ${value(high)}` : span(value, low, high);
}

function buildRow() {
  const styles = ["name", "", "number measured", "number aside", "number", ""];
  const cells = styles.map((name) => html("td", { class: name }));
  const [predictedCell, verdictCell] = cells.slice(-2);
  const [plot, showPlot] = buildPlot();
  const row = html("tr", {}, ...cells.slice(0, -1), html("td", {}, plot), verdictCell);
  return [row, ({ first, texts, figure }) => {
    row.classList.toggle("first", first);
    row.classList.toggle("withheld", figure.measured === null);
    cells.forEach((cell, index) => write(cell, texts[index]));
    set(predictedCell, { title: figure.model ?? "" });
    set(verdictCell, { class: `verdict ${figure.verdict}` });
    showPlot(figure);
  }];
}

function buildRestated() {
  const cells = [3, 2].map((colspan) => html("td", { class: "number", colspan }));
  const row = html("tr", { class: "restated" }, ...cells, html("td", { colspan: 2 }));
  return [row, ({ texts }) => cells.forEach((cell, index) => write(cell, texts[index]))];
}

/** The measurement and its interval over the prediction, on one logarithmic scale for all rows. */
function buildPlot() {
  const [bar, dot] = [svg("path", { class: "bar" }), svg("path", { class: "dot" })];
  const frame = { viewBox: `${-PLOT.half - 4} -10 ${2 * PLOT.half + 8} 20`, "aria-hidden": true };
  const plot = svg("svg", frame, svg("path", { class: "axis", d: "M0 -12V12" }), bar, dot);
  return [plot, ({ measured, low, high, predicted, verdict }) => {
    const known = predicted > 0 && measured !== null;
    set(plot, { class: `plot ${verdict}`, visibility: known ? "visible" : "hidden" });
    if (!known) return;
    const x = (value) => {
      const share = Math.log(value / predicted) / Math.log(PLOT.factor);
      return PLOT.half * Math.min(1, Math.max(-1, share));
    };
    set(bar, { d: `M${x(low ?? measured)} 0H${x(high ?? measured)}` });
    // Beyond the scale, the dot is an arrowhead.
    const [at, side] = [x(measured), Math.sign(x(measured))];
    set(dot, {
      d: Math.abs(at) < PLOT.half
        ? `M${at - 3.5} 0a3.5 3.5 0 0 0 7 0a3.5 3.5 0 0 0 -7 0`
        : `M${at + 4 * side} 0l${-8 * side} -4.5v9z`,
    });
  }];
}
