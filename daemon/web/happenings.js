// The faults in force, and the latest events.

import { $, html, keyedList } from "./dom.js";
import { eventName, fields, timestamp } from "./format.js";

const MOST_FAULTS = 100;

/** Returns the function that shows the faults. `cut(name)` and `repair(id)` change them. */
export function faultList(cut, repair) {
  const showNames = keyedList($("risks"), String, (value) => [html("option", { value })]);
  const showFaults = keyedList($("fault-list"), JSON.stringify, ({ id, random, event }) => {
    const words = (random ? `${event.cut} (random)` : fields(event)).replace(/^(cut )?(link:)?/, "");
    const button = html("button", { type: "button", "aria-label": `Repair: ${words}` }, "Repair");
    button.onclick = () => {
      $("cut-name").focus({ preventScroll: true }); // the button is about to go
      repair(id);
    };
    return [html("li", {}, html("span", { title: words }, words), button)];
  });
  $("cut-form").onsubmit = async (event) => {
    event.preventDefault();
    if (await cut($("cut-name").value.trim())) $("cut-form").reset();
  };

  return (faults, risks) => {
    showNames(Object.values(risks).flat().map(({ key }) => key));
    showFaults(faults.slice(-MOST_FAULTS));
  };
}

/** Show events, which must come newest first. */
export const showEvents = keyedList($("event-list"), JSON.stringify, (happening) => {
  const { seconds, event, subject, node, detail } = happening;
  const { route, links, wavelengths, slots, checking, outcome, fault, type, ...rest } = detail;
  const more = [type !== "link" && type, fields(rest), node && `at ${node}`].filter(Boolean).join(", ");
  return [html(
    "li",
    { title: fields(detail) },
    html("time", {}, timestamp(seconds)),
    html("b", { class: event }, eventName(happening)),
    html("span", {}, subject, " ", html("small", {}, more)),
  )];
});
