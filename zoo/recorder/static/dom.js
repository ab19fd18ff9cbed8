// Small helpers for the page. Text is only ever set as text, so a name cannot become markup.

export const byId = (id) => document.getElementById(id);

export const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

/** Show a message, or hide its box when there is none. */
export function say(id, text = "") {
  Object.assign(byId(id), { textContent: text, hidden: !text });
}

/** Leaves unchanged text alone, which a screen reader would read out again. */
export function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

export function minutesAndSeconds(timeS) {
  const whole = Math.round(timeS);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}
