// Hold to talk. The console holds the radio's button only while this page keeps trading one ticket for the next.

import { post } from "./api.js";
import { byId, notify, setText } from "./dom.js";
import { whileHeld } from "./finger.js";

const PAUSE_MS = 100;
const LEASE_MS = 900; // after this long without an answer, the console has let go

let press = null; // while a finger is down: { ticket, isOver }
let radio = {};
let isStale = true;

function release({ ticket }) {
  // If this is lost, the lease runs out.
  if (ticket) post("talk/release", { ticket }, { keepalive: true }).catch(() => {});
}

// A press that has failed is never taken up again, since its user may have stopped looking.
async function keepHolding(own) {
  const trade = async (path, body) => (own.ticket = (await post(path, body, { timeoutMs: LEASE_MS })).ticket);
  try {
    await trade("talk/begin", {});
    while (!own.isOver) {
      await trade("talk/hold", { ticket: own.ticket });
      await new Promise((resume) => setTimeout(resume, PAUSE_MS));
    }
  } catch (error) {
    if (!own.isOver) {
      notify(`You are not heard: ${error.message}.`);
      navigator.vibrate?.(600);
    }
    own.isOver = true;
    draw();
  }
  release(own);
}

function state() {
  const audience = radio.talk_group ? `in ${radio.talk_group}` : radio.private_call ? "in private" : "";
  const isMicOpen = radio.mic && !isStale;
  if (!press) return isMicOpen ? ["sending", "Microphone is open"] : ["", `Hold to talk ${audience}`];
  if (press.isOver) return ["refused", "Not heard. Press again"];
  if (isMicOpen) return ["sending", `Talking ${audience}`];
  if (radio.want === "refused") return ["refused", "Refused. Press again"];
  if (radio.want === "spent") return ["refused", "Time is up. Press again"];
  if (radio.position > 0) return ["waiting", `Wait: number ${radio.position} in the queue`];
  return ["waiting", "Wait…"];
}

function draw() {
  const [look, text] = state();
  byId("talk").className = look;
  setText(byId("talk"), text);
}

export function drawTalkButton(latest, stale) {
  [radio, isStale] = [latest, stale];
  draw();
}

whileHeld("#talk", () => {
  const own = { ticket: "", isOver: false };
  press = own;
  notify("");
  keepHolding(own);
  draw();
  return () => {
    own.isOver = true;
    release(own);
    press = null;
    draw();
  };
});
