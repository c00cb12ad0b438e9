// What the pages that follow a pod share.

export const byId = (id) => document.getElementById(id);
export const pause = (ms) => new Promise((resume) => setTimeout(resume, ms));

export async function ask(path) {
  try {
    return await (await fetch(path)).json();
  } catch {
    return { problem: "The app does not answer. Is it still running?" };
  }
}

// Only on a change, since a screen reader repeats whatever is set.
export function write(element, text) {
  const changed = element.textContent !== text;
  if (changed) element.textContent = text;
  return changed;
}

export function element(tag, properties = {}) {
  return Object.assign(document.createElement(tag), properties);
}
