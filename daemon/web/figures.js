// Each class's measured figures beside their predictions.

import { $, html, keyedList, set, svg, write } from "./dom.js";
import { UNKNOWN, counted, duration, number, spaced } from "./format.js";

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

const showRows = keyedList($("figure-rows"), ({ key }) => key, buildRow);
const showNotes = keyedList($("notes"), String, (note) => [html("li", {}, note)]);

export function showFigures(report) {
  showRows(Object.entries(report.classes).flatMap(([name, entry]) => rowsOf(name, entry)));
  showNotes([...new Set([...report.warnings, ...report.notes])]);
  write($("totals"), [
    counted(report.faults, "fault"),
    counted(report.messages, "message"),
    counted(report.misconnections, "misconnection"),
  ].join(" · "));
}

function rowsOf(name, entry) {
  return Object.keys(LABELS)
    .filter((key) => entry[key] && (entry[key].measured !== null || entry[key].model !== null))
    .map((key, index) => {
      const figure = entry[key];
      const value = key.endsWith("_seconds") ? duration : number;
      return {
        key: `${key} ${name}`,
        first: index === 0,
        texts: [
          index === 0 ? name : "",
          LABELS[key],
          promised(key, entry.promises),
          value(figure.measured),
          span(value, figure.low, figure.high),
          predicted(value, figure),
          `${SIGNS[figure.verdict]} ${spaced(figure.verdict)}${resolution(figure)}`,
        ],
        figure,
      };
    });
}

function promised(key, { availability, recovery_limit: limit }) {
  if (key === "unavailability" && availability) {
    return `≤ ${number(Number((1 - availability.promised).toPrecision(6)))}`;
  }
  return key === "recovery_seconds" && limit ? `≤ ${duration(limit.promised)}` : "";
}

function span(value, low, high) {
  return low === null || high === null ? UNKNOWN : `${value(low)} to ${value(high)}`;
}

function resolution({ verdict, resolution: factor }) {
  return verdict === "agrees" && factor ? ` ×${factor.toFixed(factor < 10 ? 2 : 0)}` : "";
}

/** A prediction with its bounds: as a share of it where they are near. */
function predicted(value, { predicted, predicted_low: low, predicted_high: high }) {
  if (predicted === 0 || (low === null && high === null)) return value(predicted);
  const arm = predicted === null ? Infinity : Math.max(high - predicted, predicted - low) / predicted;
  if (arm < 0.5) return value(predicted) + (arm > 0.005 ? ` ±${Math.round(100 * arm)}%` : "");
  if (high === null) return `≥ ${value(low)}`;
  return low === null ? `≤ ${value(high)}` : span(value, low, high);
}

function buildRow() {
  const styles = ["name", "", "number aside", "number measured", "number aside", "number", ""];
  const cells = styles.map((name) => html("td", { class: name }));
  const [predictedCell, verdictCell] = cells.slice(-2);
  const [plot, showPlot] = buildPlot();
  const row = html("tr", {}, ...cells.slice(0, -1), html("td", {}, plot), verdictCell);
  return [row, ({ first, texts, figure }) => {
    row.classList.toggle("first", first);
    cells.forEach((cell, index) => write(cell, texts[index]));
    set(predictedCell, { title: figure.model ?? "" });
    set(verdictCell, { class: `verdict ${figure.verdict}` });
    showPlot(figure);
  }];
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
