// Tells when a finger, a mouse or a key holds a button down.

const KEYS = [" ", "Enter"];

// whileHeld calls begin(button) when one that matches the selector goes down. Begin returns what to call when it comes
// up, or when the page can no longer know: it has lost the focus, is hidden or closed, or the touch has become a scroll.
export function whileHeld(selector, begin) {
  let held = null;

  const down = (event, by) => {
    const button = event.target.closest?.(selector);
    if (button && !held) held = { button, by, end: begin(button) };
  };
  const up = () => {
    held?.end();
    held = null;
  };

  addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    event.target.closest?.(selector)?.setPointerCapture(event.pointerId);
    down(event, event.pointerId);
  });
  for (const type of ["pointerup", "pointercancel", "lostpointercapture"]) {
    addEventListener(type, (event) => event.pointerId === held?.by && up());
  }
  // With another mouse button down, the first one's release is only a move.
  addEventListener("pointermove", (event) => event.pointerId === held?.by && !(event.buttons & 1) && up());

  addEventListener("keydown", (event) => KEYS.includes(event.key) && !event.repeat && down(event, event.key));
  addEventListener("keyup", () => KEYS.includes(held?.by) && up());
  addEventListener("focusout", (event) => event.target === held?.button && up());

  // A long touch would open a menu, and a menu swallows the release.
  addEventListener("contextmenu", (event) => (event.target.closest?.(selector) ? event.preventDefault() : up()));
  for (const type of ["blur", "pagehide"]) addEventListener(type, up);
  for (const type of ["visibilitychange", "freeze"]) document.addEventListener(type, up);
}
