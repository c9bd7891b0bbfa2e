// Building and updating the page. Names come from users, so they are only ever set as text.

export const $ = (id) => document.getElementById(id);

/** An HTML element. Children are elements or text. */
export function html(tag, attributes = {}, ...children) {
  const element = set(document.createElement(tag), attributes);
  element.append(...children);
  return element;
}

export function svg(tag, attributes = {}, ...children) {
  const element = set(document.createElementNS($("map").namespaceURI, tag), attributes);
  element.append(...children);
  return element;
}

/** Set the attributes that differ, so that an update with no news costs no layout. */
export function set(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (element.getAttribute(name) !== String(value)) element.setAttribute(name, value);
  }
  return element;
}

/** Set text that differs, so that a reader's selection survives an update. */
export function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** A class attribute from the names whose condition holds. */
export function classes(conditions) {
  return Object.keys(conditions).filter((name) => conditions[name]).join(" ");
}

/**
 * Returns a function that shows a list of items in `parent`. An item keeps its element, and so
 * its focus, while its key stays. `build(item)` gives the element, and optionally its updater.
 */
export function keyedList(parent, keyOf, build) {
  let shown = new Map();
  return (items) => {
    const next = new Map();
    for (const item of items) {
      const key = keyOf(item);
      const [element, update] = shown.get(key) ?? build(item);
      update?.(item);
      next.set(key, [element, update]);
    }
    for (const [key, [element]] of shown) if (!next.has(key)) element.remove();
    let place = parent.firstElementChild;
    for (const [element] of next.values()) {
      // An element that is moved loses the focus, so the others move round that one.
      if (element === place || element.contains(document.activeElement)) place = element.nextElementSibling;
      else parent.insertBefore(element, place);
    }
    shown = next;
  };
}

/**
 * A `keyedList` whose rows stay where they are while the pointer or the keyboard is in it, so that
 * a click goes to the row that it was aimed at. An item that leaves then stays, marked `gone`, and
 * new ones come last. The list has `data-held` while that makes a difference.
 *
 * Returns `show(items, current)`, where `current` also has the items that no longer make the list.
 * `show.release()` lets the next call order the rows afresh.
 */
export function steadyList(parent, keyOf, build, most) {
  const showRows = keyedList(parent, keyOf, build);
  let rows = [];
  let latest = [[]];
  for (const leaving of ["pointerleave", "focusout"]) {
    parent.addEventListener(leaving, () => setTimeout(() => show(...latest)));
  }

  function show(items, current = items) {
    latest = [items, current];
    if (parent.matches(":hover, :has(:focus-visible)")) {
      const fresh = new Map(current.map((item) => [keyOf(item), item]));
      const held = new Set(rows.map(keyOf));
      rows = [
        ...rows.map((row) => fresh.get(keyOf(row)) ?? { ...row, gone: true }),
        ...items.filter((item) => !held.has(keyOf(item))).slice(0, Math.max(0, most - rows.length)),
      ];
    } else {
      rows = items;
    }
    parent.toggleAttribute("data-held", rows.some((row, index) => row !== items[index]));
    showRows(rows);
  }
  show.release = () => (rows = []);
  return show;
}

/** Returns a function that offers these values in a select or a datalist, after any `first`. */
export function optionList(parent, ...first) {
  const show = keyedList(parent, ([value]) => value, ([value, text]) => [html("option", { value }, text)]);
  return (values) => show([...first, ...values.map((value) => [value, value])]);
}

/** Make many buttons one stop of the Tab key: the one that had the focus last. */
export function oneTabStop(group, selector) {
  group.addEventListener("focusin", ({ target }) => {
    if (!target.matches(selector)) return;
    group.querySelector('[tabindex="0"]')?.setAttribute("tabindex", -1);
    target.setAttribute("tabindex", 0);
  });
  return () => {
    if (!group.querySelector('[tabindex="0"]')) {
      group.querySelector(selector)?.setAttribute("tabindex", 0);
    }
  };
}
