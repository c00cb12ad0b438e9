// Following a download or a calibration. Somebody who leans cannot see the screen, so each step
// also sounds.
import { ask, byId, element, pause, write } from "./polling.js";

const PERIOD_MS = 200;
const stage = byId("task");
const briefing = byId("briefing");
let speaker = null;

function announce(words) {
  const tone = new OscillatorNode(speaker, { frequency: 660 });
  tone.connect(new GainNode(speaker, { gain: 0.2 })).connect(speaker.destination);
  tone.start();
  tone.stop(speaker.currentTime + 0.25);
  if (byId("aloud").checked && window.speechSynthesis) {
    speechSynthesis.cancel();
    speechSynthesis.speak(Object.assign(new SpeechSynthesisUtterance(words), { lang: "en" }));
  }
}

function finish({ state, warnings, report }) {
  stage.dataset.state = state;
  byId("share").hidden = byId("stop").hidden = true;
  byId("back").hidden = false;
  byId("warnings").append(
    ...warnings.map((textContent) => element("p", { className: "message", textContent })),
  );
  if (report) Object.assign(byId("report"), { href: report, hidden: false });
  byId(report ? "report" : "back").focus();
}

async function follow() {
  stage.hidden = false;
  stage.focus(); // not Stop, which a second press of Enter would set off
  for (;;) {
    const task = await ask(`${stage.dataset.pod}/progress`);
    const words = task.problem ?? task.words;
    write(byId("step"), task.step ?? "");
    if (write(byId("words"), words) && speaker) announce(words);
    byId("share").value = task.share_done ?? 0;
    if (["done", "failed"].includes(task.state)) return finish(task);
    await pause(PERIOD_MS);
  }
}

const stop = () => fetch(`${stage.dataset.pod}/stop`, { method: "POST" });
byId("stop").addEventListener("click", stop);
addEventListener("keydown", ({ key }) => key === "Escape" && !stage.hidden && stop());

// Started from this page, because browsers let a page sound only after a press on it.
briefing?.addEventListener("submit", async (event) => {
  event.preventDefault();
  briefing.hidden = true;
  speaker = new AudioContext();
  const answer = await fetch(briefing.action, { method: "POST" }).catch(() => null);
  if (answer?.url.endsWith("/task")) follow();
  else briefing.submit(); // so that the reason is shown
});
if (!briefing) follow();
