// Draws a view: alerts, the floor, the crew, the plot, the last transmissions and problems.

import { byId, element, fill, setText } from "./dom.js";
import { drawPlot } from "./plot.js";
import { URGENCY, age, degrees, duration, isOld, namer, way } from "./words.js";

const LOW_BATTERY_PCT = 20;
const HEAVY_LOSS_PCT = 20;

const isKnown = (value) => value !== null && value !== undefined;
const where = (group) => (group ? `in ${group}` : "in a private call");
const detail = (...parts) => element("p", "detail", parts.filter(Boolean).join(" · "));
const name = (text) => element("bdi", "name", text);

function row(className, key, ...children) {
  const made = element("li", className, ...children);
  made.dataset.key = key;
  return made;
}

function dismissButton(user) {
  const button = element("button", "guarded dismiss", "Hold to dismiss");
  button.dataset.user = user;
  return button;
}

function alertRow(alert, radio, nameOf) {
  const place = alert.location;
  const direction = place && radio.location && !alert.own && way(radio.location, place);
  const receivers = (radio.alert_acknowledged_by ?? []).map(nameOf).join(", ");
  const receipt = receivers ? `Received by the radios of ${receivers}` : "No radio has confirmed it yet";
  return row(
    alert.silent ? "alert silent" : "alert",
    `${alert.kind} ${alert.user_id}`,
    element("p", "headline", element("span", "kind", URGENCY[alert.kind]), name(nameOf(alert.user_id)), element("span", "for", duration(alert.for_ms))),
    element("p", "place", place ? [direction, `position ${age(place)}`].filter(Boolean).join(" · ") : "No position"),
    detail(place && degrees(place), where(alert.group), alert.own && "this radio"),
    alert.own && alert.kind === "alert" && detail(receipt),
    alert.silent && element("p", "place", `Not heard for ${duration(alert.heard_ms_ago)}, and not cancelled`),
    alert.silent && dismissButton(alert.user_id),
  );
}

function drawAlerts({ alerts, radio }, nameOf) {
  byId("alerts").hidden = byId("help").hidden = alerts.length === 0;
  fill(byId("alert-list"), alerts.map((alert) => alertRow(alert, radio, nameOf)));
  const callers = alerts.map((alert) => nameOf(alert.user_id)).join(", ");
  setText(byId("help"), alerts.length === 1 ? `HELP: ${callers}` : `${alerts.length} CALLS FOR HELP: ${callers}`);
}

function drawFloor({ radio, transmissions }, nameOf, isStale) {
  const talkers = (radio.talkers ?? []).map(nameOf);
  const waiting = (radio.queue ?? []).map(nameOf);
  const urgency = transmissions.filter((t) => !t.over).map((t) => URGENCY[t.call]).find(Boolean);
  const call = radio.private_call;
  let [look, text] = ["", "Nobody talks"];
  if (isStale) [look, text] = ["", "Who talks is not known"];
  else if (radio.mic) [look, text] = ["sending", "This radio's microphone is open"];
  else if (talkers.length > 0) [look, text] = [urgency ? "urgent" : "busy", `${talkers.join(", ")} ${talkers.length > 1 ? "talk" : "talks"}`];
  const details = [
    urgency,
    radio.hearing && radio.hearing !== radio.group && talkers.length > 0 && where(radio.hearing),
    waiting.length > 0 && `Waiting: ${waiting.join(", ")}`,
    call && `Private call with ${nameOf(call.user_id)}: ${call.state}`,
  ];
  byId("floor").className = look;
  setText(byId("talkers"), text);
  setText(byId("floor-detail"), isStale ? "" : details.filter(Boolean).join(" · "));
}

function figure(label, value, isBad) {
  return element("div", isBad ? "bad" : "", element("dt", "", label), element("dd", "", value || "–"));
}

function memberRow(member, radio, nameOf) {
  const place = member.location;
  const losses = [member.loss_in_pct, member.loss_out_pct].filter(isKnown);
  const loss = Math.max(...losses);
  const isGone = member.contact === "lost" || member.contact === "unwatched";
  const badge = (look, text) => element("span", `badge ${look}`, text);
  const unwatched = member.group === radio.group ? "sends no reports" : `last heard in ${member.group}`;
  return row(
    `member ${member.contact} ${member.needs_help ? "help" : ""}`,
    member.user_id,
    element(
      "p",
      "headline",
      name(nameOf(member.user_id)),
      member.needs_help && badge("danger", "HELP"),
      member.contact === "lost" && badge("danger", "LOST"),
      member.contact === "quiet" && badge("caution", "QUIET"),
      member.contact === "unwatched" && badge("", unwatched),
      member.hears_me === false && !isGone && badge("caution", "does not hear us"),
      place && radio.location && element("span", "for", way(radio.location, place)),
    ),
    element(
      "dl",
      "",
      figure("Last heard", duration(member.heard_ms_ago), member.contact === "lost" || member.contact === "quiet"),
      figure("Hops", member.hops && `${member.hops}`),
      figure("Loss", losses.length > 0 && `${Math.round(loss)}%`, loss >= HEAVY_LOSS_PCT),
      figure("Battery", isKnown(member.battery_pct) && `${member.battery_pct}%`, (member.battery_pct ?? 100) <= LOW_BATTERY_PCT),
      figure("Fix age", place && (isKnown(place.age_ms) ? duration(place.age_ms) : "unknown"), place && isOld(place)),
    ),
    isGone && place && detail(`Last known at ${degrees(place)}`),
    ...(member.clashes ?? []).map((clash) => element("p", "detail bad", clash)),
    isGone && !member.needs_help && dismissButton(member.user_id),
  );
}

function drawCrew({ crew, radio }, nameOf) {
  const lost = crew.filter((member) => member.contact === "lost").length;
  setText(byId("crew-count"), lost > 0 ? `${crew.length}, with ${lost} lost` : `${crew.length}`);
  fillList("crew", crew.map((member) => memberRow(member, radio, nameOf)), "No other radio has been heard");
}

function drawHistory(view, nameOf) {
  const entry = (msAgo, user, urgent, ...words) => ({
    msAgo,
    row: element("li", urgent ? "bad" : "", name(nameOf(user)), detail(...words), element("span", "for", `${duration(msAgo)} ago`)),
  });
  const elsewhere = (group) => group !== view.radio.group && where(group);
  const entries = [
    ...view.transmissions.map((t) => entry(t.began_ms_ago, t.user_id, URGENCY[t.call], URGENCY[t.call], `${(t.for_ms / 1000).toFixed(1)} s`, elsewhere(t.group))),
    ...view.ended_alerts.map((a) => entry(a.heard_ms_ago, a.user_id, true, `${URGENCY[a.kind]} ended after ${duration(a.for_ms)}`, elsewhere(a.group))),
  ];
  fillList("history", entries.sort((a, b) => a.msAgo - b.msAgo).map((e) => e.row), "None yet");
}

function fillList(id, rows, ifNone) {
  fill(byId(id), rows.length > 0 ? rows : [element("li", "none", ifNone)]);
}

export function drawView(view, isStale) {
  const { radio } = view;
  const nameOf = namer(view);
  setText(byId("identity"), radio.user_id ? `${nameOf(radio.user_id)} · ${radio.group}` : "fad");
  const count = view.problems.length;
  const summary = [count > 0 && (count === 1 ? "1 problem" : `${count} problems`), isKnown(radio.battery_pct) && `Battery ${radio.battery_pct}%`];
  setText(byId("summary"), summary.filter(Boolean).join(" · "));
  drawAlerts(view, nameOf);
  drawFloor(view, nameOf, isStale);
  drawCrew(view, nameOf);
  drawPlot(byId("plot"), view, nameOf);
  drawHistory(view, nameOf);
  fillList("problems", view.problems.map((problem) => element("li", "bad", problem)), isStale ? "Not known" : "None");
}
