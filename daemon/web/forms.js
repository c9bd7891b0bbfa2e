// The forms that change the network: connect, cut, crash and impair. The daemon checks their values.

import { $, optionList, write } from "./dom.js";

/** A form's fields, named as the API names them, without those that are left empty. */
function filled(form) {
  const entries = [...new FormData(form)].map(([name, value]) => [name, value.trim()]);
  return Object.fromEntries(entries.filter(([, value]) => value));
}

/**
 * Wires the form in a dialog, and the button that opens it. `submit(fields, complain)` returns
 * whether it was done; if not, the dialog stays open, with what `complain` was told.
 */
function dialogForm(name, submit) {
  const [dialog, form] = [$(`${name}-dialog`), $(`${name}-form`)];
  const complain = (text) => write(form.querySelector("[role=alert]"), text);
  let sending = false;
  $(name).onclick = () => {
    complain("");
    dialog.showModal();
  };
  form.querySelector("[value=cancel]").onclick = () => dialog.close();
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (sending) return; // a double click
    sending = true;
    if (await submit(filled(form), complain)) dialog.close();
    sending = false;
  };
}

/** Returns the function that offers the risks and controllers. `inject(event)` makes a fault. */
export function faultForms(inject) {
  const showRisks = optionList($("risks"));
  const showControllers = optionList($("crash-name"), ["", "Controller"]);
  for (const form of [$("cut-form"), $("crash-form")]) {
    form.onsubmit = async (event) => {
      event.preventDefault();
      if (await inject(filled(form))) form.reset();
    };
  }
  dialogForm("impair", ({ for: lasting, ...impair }, complain) => {
    if (Object.keys(impair).length) return inject({ impair, for: lasting }, complain);
    complain("Give a loss, a delay, a jitter or a duplication.");
    return false;
  });

  return (risks) => {
    showRisks(Object.values(risks).flat().map(({ key }) => key));
    showControllers(risks.nodes.filter(({ external }) => !external).map(({ id }) => id));
  };
}

/** Returns the functions that offer the network's parts and the classes to a new connection. */
export function connectForm(connect) {
  const { elements } = $("connect-form");
  const [showSources, showTargets] = ["from", "to"].map((end) => optionList(elements[end], ["", ""]));
  const showGroups = optionList($("groups"));
  const showClasses = optionList(elements.class, ["", "default"]);
  dialogForm("connect", async ({ route, ...entry }, complain) => {
    const done = await connect({ ...entry, route: route?.split(/\s*,\s*/) }, complain);
    if (done) elements.id.value = elements.route.value = "";
    return done;
  });

  return {
    showNetwork({ nodes, flexible }, connections) {
      showSources(nodes.filter(({ external }) => !external).map(({ id }) => id));
      showTargets(nodes.map(({ id }) => id));
      showGroups([...new Set(connections.map(({ group }) => group).filter(Boolean))]);
      elements.rate.closest("label").hidden = !flexible;
    },
    showClasses: (names) => showClasses(names.filter((name) => name !== "default")),
  };
}
