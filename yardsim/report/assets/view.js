// The part of the plan that is on the screen, and the gestures that change it.

const WIDEST_GAP_PX = 24; // between neighbouring tracks; zooming in further brings the widths back to scale

class View {
  constructor(canvas, changed) {
    Object.assign(this, { canvas, changed });
    new ResizeObserver(() => canvas.clientWidth && canvas.clientWidth !== this.width && (this.measure(), changed())).observe(canvas);
    this.listen();
  }

  /** Show the whole of a plan. With `trueScale` its widths are never stretched. */
  open(plan, trueScale) {
    Object.assign(this, { plan, trueScale });
    this.measure();
    this.centre();
  }

  measure() {
    const [left, bottom, right, top] = this.plan.box;
    this.width = this.canvas.clientWidth;
    if (!this.trueScale) this.height = Math.round(clamp(((top - bottom) * 19) / this.plan.spacing_m + 40, 260, clamp(innerHeight - 190, 360, 720)));
    this.canvas.style.height = `${this.height}px`;
    this.fitY = (this.height - 40) / (top - bottom);
    this.fitX = Math.min(this.width / (right - left), this.fitY);
  }

  centre() {
    const [left, bottom, right, top] = this.plan.box;
    Object.assign(this, { zoom: 1, x: (left + right) / 2, y: (bottom + top) / 2 - 6 / this.fitY });
  }

  /** Pixels per metre along the yard and across it. */
  get scale() {
    const along = this.fitX * this.zoom;
    const across = Math.min(this.fitY * this.zoom, WIDEST_GAP_PX / this.plan.spacing_m);
    return [along, this.trueScale ? along : Math.max(along, across)];
  }

  /** A function from a point of the plan to a point of the canvas. */
  get projection() {
    const [along, across] = this.scale, left = this.width / 2 - this.x * along, top = this.height / 2 + this.y * across;
    return ([x, y]) => [left + x * along, top - y * across];
  }

  shows([x, y], margin = 0) {
    return x > margin && x < this.width - margin && y > margin && y < this.height - margin;
  }

  pan(right, down) {
    const [along, across] = this.scale;
    this.x -= right / along;
    this.y += down / across;
  }

  zoomBy(factor, x = this.width / 2, y = this.height / 2) {
    this.pan(this.width / 2 - x, this.height / 2 - y);
    this.zoom = clamp(this.zoom * factor, 0.25, 20 / this.fitX);
    this.pan(x - this.width / 2, y - this.height / 2);
    this.changed();
  }

  listen() {
    const { canvas } = this, held = new Map();
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      held.set(event.pointerId, [event.offsetX, event.offsetY]);
    });
    for (const name of ["pointerup", "pointercancel"]) canvas.addEventListener(name, (event) => held.delete(event.pointerId));
    canvas.addEventListener("pointermove", ({ pointerId, offsetX, offsetY }) => {
      if (!held.has(pointerId)) return;
      const [x, y] = held.get(pointerId), other = [...held].find(([id]) => id !== pointerId)?.[1];
      held.set(pointerId, [offsetX, offsetY]);
      if (other) this.zoomBy(Math.hypot(offsetX - other[0], offsetY - other[1]) / (Math.hypot(x - other[0], y - other[1]) || 1), ...other);
      else this.pan(offsetX - x, offsetY - y);
      this.changed();
    });
    canvas.addEventListener("dblclick", (event) => this.zoomBy(event.shiftKey ? 0.5 : 2, event.offsetX, event.offsetY));
    canvas.addEventListener("wheel", (event) => {
      if (document.activeElement !== canvas && !event.ctrlKey) return; // a reader who scrolls past is not caught
      event.preventDefault();
      this.zoomBy(Math.exp(-clamp(event.deltaY * (event.deltaMode ? 30 : 1), -200, 200) / 400), event.offsetX, event.offsetY);
    }, { passive: false });
  }
}
