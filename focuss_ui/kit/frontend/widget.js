// What the interactive components share: their place in the page, and their reports to the server.

const SETTLE_MS = 300; // A run of key presses is reported once.
const PATIENCE_MS = 5000; // How long a report may go unanswered before the server's state counts again.

export class Widget {
  constructor(parent, properties) {
    this.root = Object.assign(document.createElement("div"), properties);
    parent.append(this.root);
    this.sent = 0;
  }

  find(selector) {
    return this.root.querySelector(selector);
  }

  /** Send an event once things have been still for `delay`. `value` gives its content at that moment. */
  report(event, value, delay = SETTLE_MS) {
    clearTimeout(this.settling);
    this.settling = setTimeout(() => {
      this.settling = null;
      this.sent = Date.now();
      this.send(event, value());
    }, delay);
  }

  /** Whether the server's data are behind the visitor. It returns a report's `sent` as `heard`. */
  get isAhead() {
    const unanswered = this.data.heard !== this.sent && Date.now() - this.sent < PATIENCE_MS;
    return Boolean(this.held || this.settling || unanswered);
  }

  remove() {
    clearTimeout(this.settling);
    this.root.remove();
  }
}

/** Return the function that Streamlit calls at each rerun. It keeps one widget for each mounting. */
export function mounting(Kind) {
  const widgets = new WeakMap();
  return ({ parentElement, data, setTriggerValue }) => {
    if (!widgets.has(parentElement)) widgets.set(parentElement, new Kind(parentElement));
    Object.assign(widgets.get(parentElement), { data, send: setTriggerValue }).update(data);
    return () => {
      widgets.get(parentElement)?.remove();
      widgets.delete(parentElement);
    };
  };
}
