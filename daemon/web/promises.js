// Each promise with its evidence and standing, and the connections that were refused.

import { $, html, keyedList, set, write } from "./dom.js";
import { isMeaningful } from "./figures.js";
import { counted, duration, percent } from "./format.js";

const SIGNS = { kept: "✓", missed: "✕", undecided: "…" };

const showRows = keyedList($("promise-rows"), ({ key }) => key, () => {
  const parts = ["b", "span", "small", "div", "small"].map((tag) => html(tag));
  const [name, promise, evidence, verdict, basis] = parts;
  const row = html("tr", { class: "first" }, html("td", {}, name, " ", promise, evidence), html("td", {}, verdict, basis));
  return [row, ({ texts, standing }) => {
    parts.forEach((part, index) => write(part, texts[index]));
    set(verdict, { class: `verdict ${standing}` });
  }];
});

export function showPromises({ classes, refusals }) {
  const rows = Object.entries(classes).flatMap(([name, entry]) =>
    Object.entries(entry.promises).map(([kind, promise]) => {
      const { standing, basis } = promise;
      const words = kind === "availability" ? availability(promise, entry) : recovery(promise, entry);
      const texts = [name, ...words, `${SIGNS[standing]} ${standing}`, standing === "undecided" ? "" : basis];
      return { key: `${kind} ${name}`, standing, texts };
    }));
  showRows(rows);
  $("promises").hidden = !rows.length;

  const refused = Object.values(classes).reduce((sum, entry) => sum + entry.refused, 0);
  const others = refusals.length > 1 ? ", among other reasons" : "";
  write($("refusals"), refused ? `${counted(refused, "connection")} refused: ${refusals[0].reason}${others}.` : "");
  $("refusals").hidden = !refused;
}

function availability({ promised, standing, basis, satisfaction: { low, high } }, entry) {
  const range = low === high ? percent(low, 3) : `${percent(low, 3)} to ${percent(high, 3)}`;
  // A measurement can decide a promise before the table shows it.
  const early = standing !== "undecided" && basis !== "predicted" && !isMeaningful("unavailability", entry);
  const evidence = [
    low === null || high - low === 1 ? "too little evidence" : `${range} satisfied`,
    early && entry.down_seconds && `down ${duration(entry.down_seconds)} in ${duration(entry.service_seconds)} of service`,
    entry.refused && `${entry.refused} refused`,
  ];
  return [`${percent(promised, 12)} available`, evidence.filter(Boolean).join(", ")];
}

function recovery({ promised, predicted_late: foreseen }, entry) {
  const { worst_recovery_seconds: worst, late, outcomes: { exhausted } } = entry;
  const evidence = [
    worst && `worst ${duration(worst)}, ${late} late`,
    !late && exhausted && `${exhausted} given up`,
    !late && foreseen && `${counted(foreseen, "connection")} will be late`,
  ].filter(Boolean);
  return [`recovery in ${duration(promised)}`, evidence.join(", ") || "no recovery seen"];
}
