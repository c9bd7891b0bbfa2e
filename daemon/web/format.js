// Numbers for people, written as metrics/report/formatting.py writes them.

export const UNKNOWN = "–";
export const DAY = 86_400;
export const YEAR = 365 * DAY;

const UNITS = [["y", YEAR], ["d", DAY], ["h", 3600], ["min", 60], ["s", 1]];

export function number(value) {
  if (value === null) return UNKNOWN;
  if (value >= 1000) return Math.round(value).toLocaleString("en");
  if (value === 0 || value >= 0.01) return String(Number(value.toPrecision(value >= 1 ? 4 : 3)));
  return value.toExponential(2);
}

export function duration(seconds) {
  if (seconds === null) return UNKNOWN;
  if (seconds === 0) return "0 s";
  const [unit, size] = UNITS.find(([, size]) => seconds >= size) ?? ["ms", 1e-3];
  return `${number(seconds / size)} ${unit}`;
}

/** A share as a percentage. Only the whole is written as 100%. */
export function percent(share, digits) {
  const rounded = Number((100 * share).toPrecision(digits));
  return rounded === 100 && share < 1 ? percent(share, digits + 1) : `${rounded}%`;
}

/** An unavailability as promises are written, such as "99.987%". It is never rounded up. */
export function availability(unavailability) {
  if (unavailability <= 0) return "100%";
  // Two digits after the last nine. Twelve digits hide the error of a promise's own 1 − A.
  const rounded = Math.min(unavailability, 1).toFixed(12);
  const decimal = Number(rounded) ? rounded.padEnd(30, "0") : unavailability.toFixed(28);
  const lost = BigInt(decimal.replace(".", "")); // in units of 1e-26 per cent
  const places = Math.min(Math.max(28 - String(lost).length, 1), 12);
  const step = 10n ** BigInt(26 - places);
  const steps = Math.max(1, Number((lost + step - 1n) / step));
  return `${(100 * 10 ** places - steps) / 10 ** places}%`;
}

/** An unavailability as the time that is lost in a year, such as "52.56 min". */
export const downTime = (unavailability) => duration(unavailability * YEAR);

/** An emulated time, such as "2y 41d 07:15:02.250". */
export function timestamp(seconds) {
  const milliseconds = Math.round((seconds % YEAR) * 1000);
  const [years, days] = [Math.floor(seconds / YEAR), Math.floor(milliseconds / 1000 / DAY)];
  const time = new Date(milliseconds).toISOString().slice(11, 23);
  return `${years ? `${years}y ` : ""}${years || days ? `${days}d ` : ""}${time}`;
}

export function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** The fields of an event or a fault in words, such as "cut link:w1, for 10s". */
export function fields(data) {
  const words = (value) => {
    if (Array.isArray(value)) return value.join(" ");
    return value instanceof Object ? fields(value) : value;
  };
  return Object.entries(data)
    .filter(([, value]) => value !== null)
    .map(([name, value]) => `${spaced(name)} ${words(value)}`)
    .join(", ");
}

/** An event's kind. The end of a recovery request is named by its outcome. */
export function eventName({ event, detail }) {
  return spaced(event === "request_ended" ? detail.outcome : event);
}

export const spaced = (name) => name.replaceAll(/[_-]/g, " ");

// Each state has a shape as well as a colour.
const STATE_SIGNS = { working: "●", backup: "◆", down: "✕", refused: "○", gone: "–" };

export const signed = (state) => `${STATE_SIGNS[state]} ${state}`;
