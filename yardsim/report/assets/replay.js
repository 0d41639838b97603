// The replay's clock and controls.

const FIXED_LEGEND = 24; // with more destinations than this, colours repeat, so only those in the yard are listed

class Replay {
  constructor(data) {
    Object.assign(this, { data, time_s: data.from_s, playing: false, chosen: null });
    this.halfruns = new Map(rowsOf(data.log).map((row) => [row.no, row]));
    this.view = new View($("#yard"), () => this.request());
    $("#true-scale").checked = false; // a browser may restore it on reload
    this.shape(false);
    Object.assign($("#time"), { min: data.from_s, max: data.to_s });
    for (const name of this.vehicles.locos.keys()) element($("#follow"), "option", tr("Follow {loco}", { loco: name })).value = name;
    this.listen();
    this.draw();
  }

  /** As a diagram, widened and perhaps straightened, or in the true shape. */
  shape(trueScale) {
    const { data } = this, plan = { ...data.plan, ...data.plan.shapes.at(trueScale ? -1 : 0) };
    this.vehicles = new Vehicles(data, plan);
    this.moveOf = new Map(this.vehicles.moves.map((move) => [move.halfrun, move]));
    this.view.open(plan, trueScale);
    const samples = Array.from({ length: 16 }, (_, k) => this.vehicles.at(data.from_s + ((data.to_s - data.from_s) * k) / 16));
    this.painter = new Painter(this.view, this.vehicles, data.destinations, samples.flat());
  }

  seek(time_s) {
    this.time_s = clamp(time_s, this.data.from_s, this.data.to_s);
    this.request();
  }

  play(playing) {
    if (playing && this.time_s >= this.data.to_s) this.time_s = this.data.from_s;
    Object.assign(this, { playing, frame_ms: null });
    $("#play").textContent = playing ? tr("Pause") : tr("Play");
    this.request();
  }

  /** Go to the start of a half-run, mark its route and bring it into view. */
  show(halfrun) {
    const { view } = this, move = this.moveOf.get(halfrun), head = move.route.at(move.head_m);
    this.chosen = halfrun;
    $("#follow").value &&= move.mover;
    if (!view.shows(view.projection(head), 10)) [view.x, view.y] = head;
    this.seek(move.start_s);
  }

  request() {
    this.requested ||= requestAnimationFrame((now_ms) => {
      this.requested = 0;
      if (this.playing) {
        this.seek(this.time_s + (Math.min(now_ms - (this.frame_ms ?? now_ms), 250) / 1000) * $("#speed").value);
        this.frame_ms = now_ms;
        if (this.time_s >= this.data.to_s) this.play(false);
      }
      this.draw();
    });
  }

  draw() {
    const { time_s, data, view } = this, chosen = this.chosen && this.moveOf.get(this.chosen);
    const day = Math.floor(Math.min(Math.round(time_s), data.to_s - 1) / 86400) + 1;
    this.shown = this.vehicles.at(time_s);
    const followed = this.shown.find((vehicle) => vehicle.loco && vehicle.move.kind === "loco" && vehicle.move.mover === $("#follow").value);
    if (followed) [view.x, view.y] = followed.route.at((followed.from + followed.to) / 2);
    this.painter.paint(this.shown, chosen && time_s >= chosen.start_s && time_s <= chosen.end_s + 5 ? chosen : null);
    this.writeLegend();
    $("#time").value = time_s;
    $("#clock").textContent = (data.days > 1 ? `${tr("Day {day}", { day })}, ` : "") + (time_s + 0.5 >= data.to_s ? "24:00:00" : clockText(time_s));
  }

  writeLegend() {
    const { destinations } = this.data, legend = $("#legend"), present = new Set(this.shown.map((vehicle) => vehicle.destination));
    const listed = destinations.filter((_, k) => destinations.length <= FIXED_LEGEND || present.has(k));
    const key = listed.map(({ name }) => name).join();
    if (key === this.legendKey) return;
    this.legendKey = key;
    legend.style.minHeight = `${legend.offsetHeight}px`; // the page below must not jump while it plays
    legend.replaceChildren();
    const signs = [
      { name: tr("Locomotive"), colour: LOCOMOTIVE },
      ...(this.vehicles.free.some((move) => move.loco_m) ? [{ name: tr("Road locomotive"), colour: ROAD_LOCOMOTIVE }] : []),
      ...(this.data.moves.kind.includes("cut") ? [{ name: tr("Rolling cut"), border: `1.5px solid ${INK}` }] : []),
      ...(this.view.plan.retarders.length ? [{ name: tr("Retarder"), borderBlock: `1.5px solid ${RETARDER}` }] : []),
    ];
    for (const { name, colour = "", ...style } of [...signs, ...listed]) {
      const item = element(legend, "li");
      Object.assign(element(item, "i").style, { background: colour, ...style });
      item.append(name);
    }
  }

  describe({ loco, destination, track, move, speed }) {
    const moving = speed ? tr("{speed} km/h", { speed: fixed(3.6 * speed) }) : tr("standing"), row = speed && this.halfruns.get(move.halfrun);
    if (loco && move.kind !== "loco") return [tr("Road locomotive"), ...(move.kind === "train" ? [move.mover] : []), moving].join(" · ");
    if (loco) return [move.mover, ...(row ? [tr("half-run {number}", { number: row.no }), row.operation, row.step] : []), moving].join(" · ");
    const movers = move && { cut: tr("rolling free"), loco: tr("with {loco}", { loco: move.mover }) };
    const where = track ? tr("on {track}", { track }) : `${movers[move.kind] ?? move.mover} · ${moving}`;
    return `${this.data.destinations[destination]?.name} · ${where}`;
  }

  point({ offsetX, offsetY, buttons }) {
    const { view } = this, project = view.projection, tip = $("#tip");
    let nearest = null, least = Math.max(9, 7 * view.scale[0]);
    for (const vehicle of buttons ? [] : this.shown) {
      const [x, y] = project(vehicle.route.at((vehicle.from + vehicle.to) / 2)), distance = Math.hypot(x - offsetX, y - offsetY);
      if (distance < least) [nearest, least] = [vehicle, distance];
    }
    tip.hidden = !nearest;
    if (!nearest) return;
    tip.textContent = this.describe(nearest);
    tip.style.left = `${clamp(offsetX + 12, 0, view.width - 320)}px`;
    tip.style.top = `${offsetY + (offsetY > view.height - 60 ? -40 : 14)}px`;
  }

  listen() {
    const { view } = this;
    $("#play").onclick = () => this.play(!this.playing);
    $("#time").oninput = (event) => this.seek(Number(event.target.value));
    $("#zoom-in").onclick = () => view.zoomBy(1.6);
    $("#zoom-out").onclick = () => view.zoomBy(1 / 1.6);
    $("#follow").onchange = (event) => view.zoomBy(event.target.value ? Math.max(1, 1.3 / view.scale[0]) : 1);
    $("#fit").onclick = () => {
      $("#follow").value = "";
      view.centre();
      this.request();
    };
    $("#true-scale").onchange = (event) => {
      this.shape(event.target.checked);
      this.request();
    };
    view.canvas.addEventListener("pointermove", (event) => this.point(event));
    view.canvas.addEventListener("pointerleave", () => ($("#tip").hidden = true));
    view.canvas.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (step) this.seek(this.time_s + (step * $("#speed").value) / 2);
      else if (event.key === " ") this.play(!this.playing);
      else return;
      event.preventDefault();
    });
  }
}
