// The form that sets the guide. The four lengths and the rate follow each other.

import { byId } from "./dom.js";
import { Guide, PHASES } from "./guide.js";

const MAX_TAKE_S = 600;
const REMEMBERED = [...PHASES, "breaths"];
const form = byId("pace");
const fields = form.elements;

export function readGuide() {
  const lengthsS = Object.fromEntries(PHASES.map((phase) => [phase, fields[phase].valueAsNumber]));
  return new Guide(lengthsS, fields.breaths.valueAsNumber);
}

/** Calls `onChange` with the guide, now and whenever the form holds a new one that is valid. */
export function watchPace(onChange) {
  for (const name of REMEMBERED) fields[name].value = localStorage.getItem(name) ?? fields[name].value;
  let typed = readGuide(); // rates stretch this one, so that rounding does not pile up

  function update(field) {
    if (field !== fields.rate) {
      typed = readGuide();
      if (typed.cycleS > 0) fields.rate.value = Number((60 / typed.cycleS).toFixed(1));
    } else if (field.validity.valid) {
      const stretch = 60 / field.valueAsNumber / typed.cycleS;
      for (const phase of PHASES) fields[phase].value = Number((typed.lengthsS[phase] * stretch).toFixed(3));
    }
    const guide = readGuide();
    const most = Math.floor(MAX_TAKE_S / guide.cycleS);
    fields.breaths.setCustomValidity(
      guide.breaths > most
        ? `A take lasts ${MAX_TAKE_S / 60} minutes at most: ${most} breaths at this pace.`
        : "",
    );
    if (!form.checkValidity()) return;
    for (const name of REMEMBERED) localStorage.setItem(name, fields[name].value);
    onChange(guide);
  }

  form.oninput = (event) => update(event.target);
  update();
}

export function lockPace(locked) {
  form.querySelector("fieldset").disabled = locked;
}
