// How names, times and places are put into words.

const EARTH_RADIUS_M = 6371000;
const COMPASS = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"];

// A position that is older than this is marked.
const OLD_POSITION_MS = 60000;

const shortName = (user) => /^sips?:([^@]+)@/.exec(user)?.[1] ?? user;

// namer returns a function that gives "anna" for sip:anna@example.org, unless another user would get that name too.
export function namer(view) {
  const rows = [view.radio, ...view.crew, ...view.alerts, ...view.ended_alerts, ...view.transmissions];
  const users = new Set([...rows.map((row) => row.user_id), ...(view.radio.talkers ?? []), ...(view.radio.queue ?? [])]);
  const uses = new Map();
  for (const user of users) uses.set(shortName(user), (uses.get(shortName(user)) ?? 0) + 1);
  return (user) => (uses.get(shortName(user)) > 1 ? user : shortName(user)) || "unknown user";
}

export function duration(ms) {
  const seconds = Math.max(0, Math.floor(ms / 1000));
  const minutes = Math.floor(seconds / 60);
  if (seconds < 120) return `${seconds} s`;
  if (minutes < 60) return `${minutes} min`;
  return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function length(metres) {
  return metres < 1000 ? `${Math.round(metres)} m` : `${Number((metres / 1000).toFixed(1))} km`;
}

// offset is the way to a place in metres east and north, true in length and bearing anywhere on Earth.
export function offset(from, to) {
  const { sin, cos, atan2, hypot, PI } = Math;
  const [a, b, turn] = [from.latitude, to.latitude, to.longitude - from.longitude].map((degrees) => (degrees * PI) / 180);
  const east = cos(b) * sin(turn);
  const north = cos(a) * sin(b) - sin(a) * cos(b) * cos(turn);
  const metres = EARTH_RADIUS_M * atan2(hypot(east, north), sin(a) * sin(b) + cos(a) * cos(b) * cos(turn));
  const bearing = atan2(east, north);
  return { east: metres * sin(bearing), north: metres * cos(bearing), metres, bearing };
}

export function way(from, to) {
  const { metres, bearing } = offset(from, to);
  if (metres < 1) return "0 m";
  return `${length(metres)} ${COMPASS.at(Math.round(bearing / (Math.PI / 4)))}`;
}

export const degrees = (place) => `${place.latitude.toFixed(5)}, ${place.longitude.toFixed(5)}`;

export const age = (place) => (place.age_ms === undefined ? "age unknown" : `${duration(place.age_ms)} old`);

export const isOld = (place) => !(place.age_ms < OLD_POSITION_MS);

export const URGENCY = { alert: "ALERT", emergency: "EMERGENCY", "imminent-peril": "IMMINENT PERIL" };
