// Follows the console, and makes sure that a page which is out of date says so.

import { follow, isOverdue } from "./api.js";
import { drawControls } from "./controls.js";
import { drawView } from "./crew.js";
import { byId, setText } from "./dom.js";
import { drawTalkButton } from "./talk.js";
import { duration } from "./words.js";

const AGES = ["age_ms", "heard_ms_ago", "began_ms_ago"];

let view = null;
let viewAt = 0;
let lostBecause = null; // null while views come
let knownCalls = new Set();

// aged is the last view as it is by now, so that an old position never looks fresh.
function aged(ms) {
  const older = JSON.parse(JSON.stringify(view), (key, value) => (AGES.includes(key) ? value + ms : value));
  for (const alert of older.alerts) alert.for_ms += ms;
  return older;
}

function warning(isConsoleLost) {
  if (!view) return ["NOT CONNECTED", lostBecause || "Waiting for the console."];
  if (isConsoleLost) return ["CONSOLE LOST", `Nothing new for ${duration(Date.now() - viewAt)}. Alerts will not show. ${lostBecause || "Trying again."}`];
  if (!view.connected) return ["RADIO LOST", `Alerts will not show. Trying again: ${view.trouble}`];
  if (!view.radio.link) return ["RADIO HAS NO LINK", "It cannot hear the crew. See its problems below."];
  return null;
}

function draw() {
  const isConsoleLost = lostBecause !== null || isOverdue(viewAt);
  const [title, detail] = warning(isConsoleLost) ?? ["", ""];
  setText(byId("warning-title"), title);
  setText(byId("warning-detail"), detail);
  document.title = [view?.alerts.length > 0 && "HELP", title, "fad"].filter(Boolean).join(" · ");
  document.body.classList.add("stale"); // it stays if drawing fails
  if (!view) return;

  const isStale = isConsoleLost || !view.connected;
  drawView(isConsoleLost ? aged(Date.now() - viewAt) : view, isStale);
  drawControls(view);
  drawTalkButton(view.radio, isStale);
  document.body.classList.toggle("stale", title !== "");
}

function buzzAtNewCalls() {
  const calls = new Set(view.alerts.map((alert) => `${alert.kind} ${alert.user_id}`));
  const isNew = [...calls].some((call) => !knownCalls.has(call));
  if (isNew && navigator.userActivation?.hasBeenActive) navigator.vibrate?.([400, 100, 400, 100, 400]);
  knownCalls = calls;
}

follow(
  (latest) => {
    [view, viewAt, lostBecause] = [latest, Date.now(), null];
    draw();
    buzzAtNewCalls();
  },
  (why) => {
    lostBecause = why;
    draw();
  },
);
setInterval(() => isOverdue(viewAt) && draw(), 500);
document.addEventListener("visibilitychange", draw);

// The alerts may be scrolled out of sight, and then a strip at the top stands for them.
byId("help").addEventListener("click", () => scrollTo(0, 0));
addEventListener("scroll", () => document.body.classList.toggle("scrolled", scrollY > 0));
