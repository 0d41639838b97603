// Drawing the plan and its vehicles. Tracks and names are drawn again only when the view changes.

const LOCOMOTIVE = "#111820", ROAD_LOCOMOTIVE = "#a3122b", HIGHLIGHT = "#ffd84d", RETARDER = "#cc4440";
const SHORT_LEAD_M = 400; // trains would hide the name of such a lead, so it stands above

/** Places boxes on the canvas so that none covers another. */
class Labels {
  constructor(view, taken = []) {
    Object.assign(this, { view, taken: [...taken] });
  }

  claim(x, y, width, height) {
    if (!this.view.shows([x, y]) || !this.view.shows([x + width, y + height])) return false;
    if (this.taken.some(([a, b, wide, tall]) => x < a + wide && a < x + width && y < b + tall && b < y + height)) return false;
    return this.taken.push([x, y, width, height]);
  }
}

class Painter {
  /** Names keep clear of where the `usual` vehicles are. */
  constructor(view, vehicles, destinations, usual) {
    this.used = new Set([...vehicles.routes.values()].flatMap(({ ways }) => ways.map((way) => way >> 1)));
    this.usual = usual.map(({ route, from, to }) => route.at((from + to) / 2));
    Object.assign(this, { view, vehicles, destinations, plan: view.plan });
    [this.tracks, this.names] = [0, 1].map(() => document.createElement("canvas"));
  }

  /** The width of a vehicle in pixels. */
  get girth() {
    return clamp(0.6 * this.plan.spacing_m * this.view.scale[1], 2, 60) / (this.view.scale[1] > 1.5 * this.view.scale[0] ? 1.35 : 1);
  }

  paint(vehicles, chosen) {
    const { view } = this, key = [view.x, view.y, view.scale, view.width, view.height, devicePixelRatio].join();
    if (key !== this.key) {
      this.key = key;
      this.paintTracks();
      this.paintNames();
    }
    const context = freshContext(view.canvas, view.width, view.height);
    context.lineJoin = "round";
    if (chosen) {
      const covered = chosen.route.between(chosen.head_m - chosen.length_m, chosen.state(Infinity).head);
      stroke(context, covered.map(view.projection), HIGHLIGHT, this.girth + 6);
    }
    context.drawImage(this.tracks, 0, 0, view.width, view.height);
    this.paintVehicles(context, vehicles.filter((vehicle) => !vehicle.move));
    context.drawImage(this.names, 0, 0, view.width, view.height);
    this.paintVehicles(context, vehicles.filter((vehicle) => vehicle.move));
    this.paintLocomotives(context, vehicles);
  }

  paintTracks() {
    const { view, plan } = this, context = freshContext(this.tracks, view.width, view.height), project = view.projection;
    for (const ends of plan.retarders) {
      stroke(context, ends.map(project), RETARDER, this.girth + 2);
      stroke(context, ends.map(project), "#fff", this.girth - 0.5);
    }
    for (const [k, { role }] of plan.sections.entries()) {
      const colour = plan.roles[role].working ? "#7d8b9a" : this.used.has(k) ? "#9aa6b2" : "#d3dae1";
      stroke(context, plan.lines[k].map(project), colour, clamp(view.scale[1] / 2.5, 0.7, 1.4));
    }
    for (const [x, y] of plan.crests.map(project)) {
      const top = y + this.girth / 2 + 2;
      stroke(context, [[x - 5, top + 7], [x, top], [x + 5, top + 7]], RETARDER, 2);
    }
  }

  paintNames() {
    const { view, plan } = this, context = freshContext(this.names, view.width, view.height), project = view.projection;
    const labels = (this.labels = new Labels(view)), [along, across] = view.scale;
    context.textBaseline = "middle";
    this.paintScale(context, labels);
    const size = clamp(Math.floor(plan.spacing_m * across) - 1, 9, 11);
    context.font = `600 ${size}px ${FONT}`;
    const working = (track) => plan.roles[track.role].working;
    const cell = (x, y) => Math.round(x / 8) * 4096 + Math.round(y / 5);
    const busy = new Set(this.usual.map(project).filter((at) => view.shows(at)).map(([x, y]) => cell(x, y)));
    for (const track of [...plan.tracks.filter(working), ...plan.tracks.filter((track) => !working(track) && view.zoom > 2)]) {
      const text = shortened(track.name), width = context.measureText(text).width + 4;
      const [good, others] = this.placesFor(track, width);
      const free = ([x, y]) => [-0.5, -0.25, 0, 0.25, 0.5].every((share) => !busy.has(cell(x + share * width, y)));
      for (const [x, y] of [...good.filter(free), ...good, ...others]) {
        if (!labels.claim(x - width / 2, y - size / 2, width, size)) continue;
        context.fillStyle = "#ffffffe6";
        context.fillRect(x - width / 2, y - size / 2, width, size);
        context.fillStyle = working(track) ? plan.roles[track.role].colour : MUTED;
        context.fillText(text, x - width / 2 + 2, y + 0.5);
        break;
      }
    }
    Object.assign(context, { font: `10px ${FONT}`, fillStyle: MUTED });
    for (const [k, name] of along > 1.2 ? plan.switches.entries() : []) {
      const [x, y] = project(plan.switches_at[k]), text = shortened(name), width = context.measureText(text).width;
      if (labels.claim(x - width / 2, y - 15, width, 10)) context.fillText(text, x - width / 2, y - 10);
    }
  }

  /** Where a track's name may stand. Good places are past a buffer stop and on its level part, the ends first. */
  placesFor(track, width) {
    const { view, plan } = this, project = view.projection, route = this.vehicles.route(track.ways.join(" "));
    const count = clamp(Math.round((route.length * view.scale[0]) / 6), 2, 300);
    const places = Array.from({ length: count + 1 }, (_, k) => project(route.at((route.length * k) / count)));
    const stops = [track.ways[0], track.ways.at(-1) ^ 1].map((way) => plan.sections[way >> 1].stops[way & 1]);
    if (places[0][0] > places[count][0]) [places, stops].forEach((list) => list.reverse());
    const outside = [[places[0], -1], [places[count], 1]].filter((_, k) => stops[k]).map(([[x, y], side]) => [x + side * (width / 2 + 2), y]);
    const reach = Math.ceil(width / 12) + 1, inner = places.slice(reach, -reach);
    const level = inner.filter(([x, y], k) => view.shows([x, y]) && [k, k + 2 * reach].every((i) => Math.abs(y - places[i][1]) < 2));
    const above = track.role === "lead" && route.length < SHORT_LEAD_M ? [[places[count >> 1][0], places[count >> 1][1] - 14]] : [];
    return [[...outside, ...above, ...level.slice(0, 1), ...level.slice(-1), ...level], [...inner, places[count >> 1]]];
  }

  paintScale(context, labels) {
    const [along, across] = this.view.scale, metres = roundStep(60 / along), end = 12 + metres * along, y = this.view.height - 12;
    const stretched = across > 1.05 * along ? tr("widths × {times}", { times: fixed(across / along, 1) }) : "";
    const text = [tr("{length} m", { length: metres }), stretched, this.plan.straightened && tr("curves straightened")].filter(Boolean).join(", ");
    Object.assign(context, { font: `11px ${FONT}`, fillStyle: "#ffffffe6" });
    const box = [6, y - 12, end + context.measureText(text).width + 4, 20];
    labels.claim(...box);
    context.fillRect(...box);
    stroke(context, [[12, y - 5], [12, y], [end, y], [end, y - 5]], MUTED, 1);
    context.fillStyle = MUTED;
    context.fillText(text, end + 6, y - 2);
  }

  /** One path for each colour. A free cut gets an outline. */
  paintVehicles(context, vehicles) {
    const { view, girth } = this, project = view.projection, paths = new Map(), rolling = new Path2D();
    const gap = view.scale[0] > 0.3 ? Math.max(0.35, 0.4 / view.scale[0]) : 0;
    for (const vehicle of vehicles) {
      if (vehicle.loco) continue;
      const [a, b] = (vehicle.ends ??= [vehicle.route.at(vehicle.from), vehicle.route.at(vehicle.to)]).map(project);
      if (!view.shows(a, -300)) continue;
      const dx = b[0] - a[0], dy = b[1] - a[1];
      if (!paths.has(vehicle.destination)) paths.set(vehicle.destination, new Path2D());
      const add = (path, share) => {
        path.moveTo(a[0] + share * dx, a[1] + share * dy);
        path.lineTo(b[0] - share * dx, b[1] - share * dy);
      };
      add(paths.get(vehicle.destination), gap / vehicle.length);
      if (vehicle.move?.kind === "cut") add(rolling, -1 / (Math.hypot(dx, dy) || 1));
    }
    Object.assign(context, { strokeStyle: INK, lineWidth: girth + 2 });
    context.stroke(rolling);
    context.lineWidth = girth;
    for (const [destination, path] of paths) {
      context.strokeStyle = this.destinations[destination]?.colour ?? MUTED;
      context.stroke(path);
    }
  }

  paintLocomotives(context, vehicles) {
    const { view, girth } = this, project = view.projection, labels = new Labels(view, this.labels.taken);
    Object.assign(context, { font: `600 11px ${FONT}`, textBaseline: "middle" });
    const named = new Map(); // by move: its locomotive, or else the first vehicle of a train that is in view
    for (const { loco, route, from, to, move } of vehicles.filter((vehicle) => vehicle.loco || vehicle.move?.kind === "train")) {
      const [x, y] = project(route.at((from + to) / 2)), spare = Math.max(0, 3.5 / view.scale[0] - (to - from) / 2);
      const colour = move.kind === "loco" ? LOCOMOTIVE : ROAD_LOCOMOTIVE;
      if (loco) {
        stroke(context, [route.at(from - spare), route.at(to + spare)].map(project), colour, Math.max(girth + 2, 6));
        labels.taken.push([x - 5, y - 5, 10, 10]);
      }
      if (move.kind !== "engine" && !named.has(move) && view.shows([x, y])) named.set(move, { x, y, colour, text: shortened(move.mover) });
    }
    for (const { x, y, colour, text } of named.values()) {
      const width = context.measureText(text).width + 8, off = girth / 2 + 6;
      const tops = [y - off - 15, y + off, y - off - 32, y + off + 17];
      const corners = tops.flatMap((top) => [x - width / 2, x + 8, x - width - 8].map((left) => [left, top]));
      const [left, top] = corners.find((corner) => labels.claim(...corner, width, 15)) ?? corners[0];
      stroke(context, [[x, y], [left + width / 2, top + 7]], colour, 1);
      context.fillStyle = colour;
      context.fillRect(left, top, width, 15);
      context.fillStyle = "#fff";
      context.fillText(text, left + 4, top + 8);
    }
  }
}
