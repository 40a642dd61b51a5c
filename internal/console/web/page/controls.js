// The buttons other than talk: the alert, the group, the volume, and dismissing.

import { post } from "./api.js";
import { byId, element, fill, notify, setText } from "./dom.js";
import { whileHeld } from "./finger.js";

const GUARD_MS = 1500; // as long as the animation of .guarded.held

// As with the radio's own buttons, a stray touch cannot silence it.
const VOLUME = { least: 20, most: 200, step: 10 };

let radio = {};

function send(what, path, body) {
  notify("");
  post(path, body).catch((error) => notify(`${what} failed: ${error.message}.`));
}

function groupButton(name) {
  const isSelected = name === radio.group;
  const button = element("button", isSelected ? "selected" : "", isSelected ? `✓ ${name}` : name);
  button.dataset.key = name;
  return button;
}

export function drawControls(view) {
  radio = view.radio;
  byId("controls").hidden = byId("settings").hidden = !view.control;
  byId("volume").hidden = radio.volume === undefined;
  setText(byId("volume-level"), `Volume ${radio.volume}%`);
  setText(byId("alert-button"), radio.alert ? "Hold to end alert" : "Hold for ALERT");
  fill(byId("groups"), (radio.groups ?? []).map(groupButton));
}

// actionOf is chosen when the finger comes down, so that it is what the button said.
function actionOf(button) {
  const user = button.dataset.user;
  if (user !== undefined) return () => send("Dismissing", "dismiss", { user_id: user });
  const on = !radio.alert;
  return () => send(on ? "Raising the alert" : "Ending the alert", "alert", { on });
}

whileHeld(".guarded", (button) => {
  const act = actionOf(button);
  const timer = setTimeout(() => {
    button.classList.remove("held");
    if (button.isConnected) act();
  }, GUARD_MS);
  button.classList.add("held");
  return () => {
    clearTimeout(timer);
    button.classList.remove("held");
  };
});

byId("groups").addEventListener("click", (event) => {
  const name = event.target.dataset.key;
  if (name !== undefined) send("Changing group", "group", { name });
});

function setVolume(percent) {
  send("Setting the volume", "volume", { percent });
}

byId("louder").addEventListener("click", () => setVolume(Math.min(radio.volume + VOLUME.step, VOLUME.most)));
byId("quieter").addEventListener("click", () => setVolume(Math.max(radio.volume - VOLUME.step, Math.min(radio.volume, VOLUME.least))));
