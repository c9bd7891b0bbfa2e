// Each promise with its evidence and standing, and the connections that were refused.

import { $, html, keyedList, set, write } from "./dom.js";
import { counted, duration, percent } from "./format.js";

const SIGNS = { kept: "✓", missed: "✕", undecided: "…" };

const showRows = keyedList($("promise-rows"), ({ key }) => key, () => {
  const cells = ["name", "", "", "aside", ""].map((name) => html("td", { class: name }));
  return [html("tr", {}, ...cells), ({ texts, standing }) => {
    cells.forEach((cell, index) => write(cell, texts[index]));
    set(cells.at(-1), { class: `verdict ${standing}` });
  }];
});

export function showPromises({ classes, refusals }) {
  const rows = Object.entries(classes).flatMap(([name, entry]) =>
    Object.entries(entry.promises).map(([kind, promise]) => {
      const { standing, basis } = promise;
      const words = kind === "availability" ? availability(promise, entry) : recovery(promise, entry);
      const texts = [name, ...words, basis, `${SIGNS[standing]} ${standing}`];
      return { key: `${kind} ${name}`, standing, texts };
    }));
  showRows(rows);
  $("promises").hidden = !rows.length;

  const refused = Object.values(classes).reduce((sum, entry) => sum + entry.refused, 0);
  const others = refusals.length > 1 ? ", among other reasons" : "";
  write($("refusals"), refused ? `${counted(refused, "connection")} refused: ${refusals[0].reason}${others}.` : "");
  $("refusals").hidden = !refused;
}

function availability({ promised, satisfaction: { low, high } }, { refused }) {
  const range = low === high ? percent(low, 3) : `${percent(low, 3)} to ${percent(high, 3)}`;
  const satisfied = low === null ? "too little evidence" : `${range} satisfied`;
  return [`${percent(promised, 12)} available`, refused ? `${satisfied}, ${refused} refused` : satisfied];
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
