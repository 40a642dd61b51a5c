// The page's link to the console: the token, requests, and the stream of views.

// The console sends a view twice a second, or every 2 s while it waits for a radio that has stalled.
const STALE_AFTER_MS = 2500;
const RETRY_MS = 500;

// The link has the token after its #. It is kept for this origin alone, and taken out of the address bar.
let token = "";

function takeToken() {
  const given = location.hash.slice(1);
  if (given) history.replaceState(null, "", location.pathname);
  token = given || token;
  try {
    token ||= localStorage.getItem("token") ?? "";
  } catch {
    // The browser stores nothing, so a reload needs the link again.
  }
}

function keepToken() {
  try {
    localStorage.setItem("token", token);
  } catch {
    // As above.
  }
}

takeToken();
addEventListener("hashchange", takeToken);

class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

async function request(path, options) {
  const headers = { Authorization: `Bearer ${token}` };
  const response = await fetch(`api/${path}`, { ...options, headers });
  if (!response.ok) throw new Refusal(response.status, (await response.json()).error);
  return response;
}

// post throws an error whose message is fit for the user.
export async function post(path, body, { timeoutMs = 3000, keepalive = false } = {}) {
  const options = { method: "POST", body: JSON.stringify(body), signal: AbortSignal.timeout(timeoutMs), keepalive };
  try {
    return await (await request(path, options)).json();
  } catch (error) {
    throw error instanceof Refusal ? error : new Error("the console did not answer in time");
  }
}

async function* linesOf(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const lines = (rest + chunk.value).split("\n");
    rest = lines.pop();
    yield* lines;
  }
}

// readViews returns or throws once views stop coming, or come late, as those do that waited while the phone slept.
async function readViews(onView) {
  const stream = new AbortController();
  let watchdog;
  const awaitView = () => {
    clearTimeout(watchdog);
    watchdog = setTimeout(() => stream.abort(), STALE_AFTER_MS);
  };
  try {
    awaitView();
    const response = await request("live", { signal: stream.signal });
    keepToken();
    let leastDelay = Infinity;
    for await (const line of linesOf(response)) {
      const view = JSON.parse(line);
      const delay = Date.now() - view.t_ms; // with the difference of the two clocks, which cancels out
      leastDelay = Math.min(leastDelay, delay);
      if (delay - leastDelay > STALE_AFTER_MS) return;
      awaitView();
      onView(view);
    }
  } finally {
    clearTimeout(watchdog);
    stream.abort();
  }
}

// follow calls onView with each view, and onLost whenever the console is out of reach. It never gives up.
export async function follow(onView, onLost) {
  for (;;) {
    try {
      await readViews(onView);
      onLost("");
    } catch (error) {
      if (error.status === 401) onLost("The token is missing or wrong. Open the link from fad-console --link.");
      else onLost(error instanceof Refusal ? `It says: ${error.message}.` : "");
    }
    await new Promise((resume) => setTimeout(resume, RETRY_MS));
  }
}

// isOverdue also holds after a sleep, in which no timer has run.
export function isOverdue(viewAt) {
  return Math.abs(Date.now() - viewAt) > STALE_AFTER_MS;
}
