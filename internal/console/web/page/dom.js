// Names come from the air. They reach the page only through these functions, and so only as text.

export const byId = (id) => document.getElementById(id);

export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children.filter(Boolean));
  return made;
}

export function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

// setText leaves equal text alone, so that a screen reader does not repeat it.
export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

// fill gives a parent these children. It changes those that are there, so that a button stays under its finger.
export function fill(parent, children) {
  children.forEach((child, i) => {
    const old = parent.childNodes[i];
    if (!old) parent.append(child);
    else if (old.nodeName !== child.nodeName || old.dataset?.key !== child.dataset?.key) old.replaceWith(child);
    else if (old.nodeType === Node.TEXT_NODE) setText(old, child.textContent);
    else if (old.nodeName !== "BUTTON" || old.textContent !== child.textContent) update(old, child);
  });
  while (parent.childNodes.length > children.length) parent.lastChild.remove();
}

function update(old, next) {
  old.className = next.className;
  fill(old, [...next.childNodes]);
}

let noticeTimer;

// notify tells the user for a while why something has not worked.
export function notify(text) {
  const notice = byId("notice");
  notice.textContent = text;
  notice.hidden = !text;
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => (notice.hidden = true), 10000);
}
