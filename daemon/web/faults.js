// The faults in force.

import { $, html, set, steadyList, write } from "./dom.js";
import { fields } from "./format.js";

const MOST_FAULTS = 100;
const UNDOING = { cut: "Repair", flap: "Repair", crash: "Restart" };

/** Returns the function that shows the faults. `end(id)` ends one. */
export function faultList(end) {
  const showFaults = steadyList($("fault-list"), ({ key }) => key, buildFault, MOST_FAULTS);

  function buildFault({ id, random, event }) {
    const words = (random ? `${event.cut} (random)` : fields(event)).replace(/^(cut )?(link:)?/, "");
    const button = html("button", { type: "button" });
    const row = html("li", {}, html("span", {}, words), button);
    button.onclick = () => row.matches(".gone") || end(id);
    return [row, ({ gone = false }) => {
      const verb = gone ? "Ended" : (UNDOING[Object.keys(event)[0]] ?? "End");
      row.classList.toggle("gone", gone);
      // A button that is really disabled would lose the focus.
      write(set(button, { "aria-label": `${verb}: ${words}`, "aria-disabled": gone }), verb);
    }];
  }
  // A reset uses the same ids again.
  return (faults) => showFaults(faults.slice(-MOST_FAULTS).map((each) => ({ ...each, key: JSON.stringify(each) })));
}
