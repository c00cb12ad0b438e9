// A pod's live values.
import { ask, byId, element, pause, write } from "./polling.js";

const PERIOD_MS = 250;
let paused = false;

function showTiles(tiles) {
  const list = byId("tiles");
  if (list.children.length !== tiles.length) {
    list.replaceChildren(...tiles.map(() => element("div")));
    for (const tile of list.children) {
      tile.append(element("dt"), element("dd", { className: "figure" }));
    }
  }
  tiles.forEach((texts, index) => {
    texts.forEach((text, part) => write(list.children[index].children[part], text));
  });
}

function showCentre(centre) {
  const dot = byId("centre");
  dot.setAttribute("visibility", centre ? "visible" : "hidden");
  dot.setAttribute("cx", centre?.right_cm ?? 0);
  dot.setAttribute("cy", -(centre?.forward_cm ?? 0));
  write(byId("centre-words"), centre?.words ?? "None at the moment");
}

async function follow(source) {
  for (;;) {
    if (!paused && !document.hidden) {
      // With a problem the figures go: an old one would pass for a live one.
      const { problem = "", tiles = [], centre } = await ask(source);
      byId("problem").hidden = !problem;
      write(byId("problem"), problem);
      showTiles(tiles);
      if (byId("centre")) showCentre(centre);
    }
    await pause(PERIOD_MS);
  }
}

if (byId("live")) {
  byId("pause").addEventListener("click", ({ target }) => {
    paused = !paused;
    target.textContent = paused ? "Go on" : "Pause";
  });
  follow(byId("live").dataset.source);
}
