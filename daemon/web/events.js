// The latest events.

import { $, html, keyedList } from "./dom.js";
import { eventName, fields, timestamp } from "./format.js";

/** Show events, which must come newest first. */
export const showEvents = keyedList($("event-list"), JSON.stringify, (entry) => {
  const { seconds, event, subject, node, detail } = entry;
  const { route, links, wavelengths, slots, checking, outcome, fault, type, ...rest } = detail;
  const more = [type !== "link" && type, fields(rest), node && `at ${node}`].filter(Boolean).join(", ");
  return [html(
    "li",
    { title: fields(detail) },
    html("time", {}, timestamp(seconds)),
    html("b", { class: event }, eventName(entry)),
    html("span", {}, subject, " ", html("small", {}, more)),
  )];
});
