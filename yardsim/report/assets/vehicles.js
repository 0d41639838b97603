// Where every vehicle is at a given time, from the moves and the tracks' layouts. Nothing here draws.

const SAME_PLACE_M = 11; // the records give only the mean length of a group's wagons
const TOUCHING_LENGTHS = 1.7; // between the middles of coupled vehicles, if one is much longer than the other
const LONGEST_COUPLING_S = 300; // after a locomotive's very last move, changes of its track are then other people's work

/** A run of ways as one coordinate. Way 2i runs along section i, and way 2i + 1 back. */
class Route {
  constructor({ sections, lines }, ways) {
    Object.assign(this, { ways, points: [], along: [], starts: [0] });
    for (const way of ways) {
      const section = sections[way >> 1], start = this.starts.at(-1);
      const points = way & 1 ? [...lines[way >> 1]].reverse() : lines[way >> 1];
      let drawn = 0;
      const along = points.map(([x, y], k) => (drawn += k && Math.hypot(x - points[k - 1][0], y - points[k - 1][1])));
      this.points.push(...points);
      this.along.push(...along.map((metres) => start + (metres * section.length_m) / (drawn || 1)));
      this.starts.push(start + section.length_m);
    }
    this.length = this.starts.at(-1);
  }

  at(metres) {
    const k = clamp(lastAtMost(this.along, metres), 0, this.along.length - 2);
    const share = clamp((metres - this.along[k]) / (this.along[k + 1] - this.along[k] || 1), 0, 1);
    const [a, b] = [this.points[k], this.points[k + 1]];
    return [a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])];
  }

  between(from, to) {
    const inner = this.points.slice(lastAtMost(this.along, from) + 1, lastAtMost(this.along, to) + 1);
    return [this.at(from), ...inner, this.at(to)];
  }

  sectionsUnder(from, to) {
    return this.ways.filter((_, k) => this.starts[k] < to && this.starts[k + 1] > from).map((way) => way >> 1);
  }
}

/** Groups written as destination:count:length_m, as single wagons. */
function wagonsOf(groups) {
  return groups.filter(Boolean).flatMap((group) => {
    const [destination, count, length] = group.split(":").map(Number);
    return Array(count).fill({ destination, length: length / count });
  });
}

/** Whether one of some vehicles is at this one's place, to within so many of its own `lengths`. */
function isAmong(vehicle, others, lengths = 0.52) {
  const middle = (one) => (one.middle ??= one.route.at((one.from + one.to) / 2)), [x, y] = middle(vehicle);
  return others.some((other) => Math.hypot(x - middle(other)[0], y - middle(other)[1]) <= lengths * other.length);
}

class Move {
  constructor(row, route) {
    Object.assign(this, row, { route, times: numbers(row.time_s), travelled: numbers(row.travelled_m) });
    this.speeds = numbers(row.speed_kmh).map((kmh) => kmh / 3.6);
    if (row.kind === "cut") this.holdBack();
    this.end_s = row.until_s ?? this.start_s + this.times.at(-1);
    this.freed_s = []; // by place in the consist, for the wagons whose cut is known
  }

  /** A cut that runs on behind a slower one has the speeds of its own free run; its times tell what it really did. */
  holdBack() {
    const { times, travelled } = this, means = times.slice(1).map((to, k) => (travelled[k + 1] - travelled[k]) / (to - times[k] || 1));
    this.speeds = this.speeds.map((speed, k) => {
      const beside = means.slice(Math.max(k - 1, 0), k + 1);
      return k && speed > 1.05 * Math.max(...beside) ? (beside[0] + beside.at(-1)) / 2 : speed;
    });
  }

  /** From the leading end. */
  get consist() {
    if (!this.listed) {
      const wagons = wagonsOf(this.wagons.split(" ")), loco = this.loco_m ? [{ loco: true, length: this.loco_m }] : [];
      this.listed = this.loco_leads ? [...loco, ...wagons] : [...wagons, ...loco];
    }
    return this.listed;
  }

  get length_m() {
    return this.consist.reduce((sum, vehicle) => sum + vehicle.length, 0);
  }

  /**
   * Where the head is and how fast it goes: a cubic through the samples that never runs backwards. Between its
   * samples a cut stays clear of the train that pushes it and of the cut ahead.
   */
  state(time_s) {
    const { times, travelled, speeds } = this, k = lastAtMost(times, time_s - this.start_s);
    if (k < 0 || k === times.length - 1) return { head: this.head_m + travelled[Math.max(k, 0)], speed: 0 };
    const span = times[k + 1] - times[k], way = travelled[k + 1] - travelled[k], u = (time_s - this.start_s - times[k]) / span;
    const [a, b] = [k, k + 1].map((i) => Math.min(speeds[i] * span, 3 * way));
    const gone = u * (a + u * (3 * way - 2 * a - b + u * (a + b - 2 * way)));
    const pushed = k === 0 && this.pusher ? this.pusher.state(time_s).head - this.pusher.state(this.start_s).head : 0;
    const tail = this.ahead?.end_s > time_s ? this.ahead.state(time_s).head - this.ahead.length_m : Infinity;
    const head = this.head_m + travelled[k] + Math.max(gone, Math.min(pushed, way));
    return { head: Math.min(head, Math.max(tail, this.head_m + travelled[k])), speed: speeds[k] + u * (speeds[k + 1] - speeds[k]) };
  }

  /** A cut leaves whole, so its wagons stay in the train until then. It is known by where its head is when it starts. */
  release(cut) {
    const [x, y] = cut.route.at(cut.head_m);
    let { head } = this.state(cut.start_s), first = -1, least = SAME_PLACE_M;
    for (const [k, vehicle] of this.consist.entries()) {
      const [a, b] = this.route.at(head), distance = Math.hypot(x - a, y - b);
      if (distance < least && this.freed_s[k] === undefined) [first, least] = [k, distance];
      head -= vehicle.length;
    }
    if (first < 0) return;
    cut.consist.forEach((_, k) => (this.freed_s[first + k] = cut.start_s));
    cut.pusher = this;
  }

  vehicles(time_s) {
    let { head, speed } = this.state(time_s);
    const found = [];
    for (const [k, vehicle] of this.consist.entries()) {
      const to = head, from = (head -= vehicle.length), middle = (from + to) / 2;
      const past = !vehicle.loco && this.freed_at_m !== null && middle > this.freed_at_m;
      const freed = this.freed_s[k] === undefined ? past : time_s >= this.freed_s[k];
      if (!freed && middle > 0 && middle < this.route.length) found.push({ ...vehicle, route: this.route, from, to, speed, move: this });
    }
    return found;
  }
}

class Vehicles {
  /** `plan` is the records' plan in one of its shapes. */
  constructor(data, plan) {
    Object.assign(this, { plan, routes: new Map(), locos: new Map(), changes: new Map() });
    this.moves = rowsOf(data.moves).map((row) => new Move(row, this.route(row.ways)));
    this.free = this.moves.filter((move) => move.kind !== "loco");
    this.longest_s = this.free.reduce((most, move) => Math.max(most, move.end_s - move.start_s), 0);
    const add = (map, key, item) => map.get(key)?.push(item) ?? map.set(key, [item]);
    for (const move of this.moves) if (move.kind === "loco") add(this.locos, move.mover, move);
    const lastOn = new Map();
    for (const cut of this.free.filter((move) => move.kind === "cut")) {
      cut.ahead = lastOn.get(cut.route);
      lastOn.set(cut.route, cut);
      for (const moves of this.locos.values()) {
        const move = moves[lastAtMost(moves, cut.start_s, ({ start_s }) => start_s)];
        if (move && cut.start_s <= move.end_s + 1) move.release(cut);
      }
    }
    const sectionOf = new Map(plan.tracks.map((track) => [track.name, track.ways[0] >> 1]));
    for (const row of rowsOf(data.layouts)) add(this.changes, sectionOf.get(row.track), row);
    for (const move of this.free.filter(({ kind }) => kind !== "engine")) {
      // Samples are rounded to 0.1 s, so a train or cut is handed to its track at the track's own time.
      const changes = this.changes.get(move.route.ways.at(-1) >> 1) ?? [];
      const time_s = changes[lastAtMost(changes, move.end_s + 0.07, (row) => row.time_s)]?.time_s;
      if (time_s > move.end_s - 0.07) move.end_s = time_s;
    }
  }

  route(ways) {
    if (!this.routes.has(ways)) this.routes.set(ways, new Route(this.plan, numbers(ways)));
    return this.routes.get(ways);
  }

  /** Each vehicle with its route and its ends along it. One that does not stand on a track has a `move`. */
  at(time_s) {
    const found = [];
    for (const section of this.changes.keys()) found.push(...this.standing(section, time_s));
    for (let k = lastAtMost(this.free, time_s, (move) => move.start_s); k >= 0; k--) {
      if (this.free[k].start_s < time_s - this.longest_s - 1) break;
      if (time_s < this.free[k].end_s) found.push(...this.free[k].vehicles(time_s));
    }
    for (const moves of this.locos.values()) found.push(...this.withLocomotive(moves, time_s));
    return found;
  }

  standing(section, time_s) {
    const changes = this.changes.get(section), row = changes[lastAtMost(changes, time_s, (change) => change.time_s)];
    if (!row) return [];
    const route = this.route(String(2 * section));
    return (row.vehicles ??= row.layout.split("|").flatMap((rake) => {
      const [start, ...groups] = rake.split(" ");
      let to = Number(start);
      return wagonsOf(groups).map((wagon) => ({ ...wagon, route, from: to, to: (to += wagon.length), track: row.track }));
    }));
  }

  /**
   * Between two moves a locomotive couples and uncouples, which shows as changes of the track under it. Before the
   * first it has the wagons of its last move and after the last those of its next. In between it holds whatever
   * was there when it stopped and does not stand on the track now.
   */
  withLocomotive(moves, time_s) {
    const k = Math.max(0, lastAtMost(moves, time_s, (move) => move.start_s)), move = moves[k], next = moves[k + 1];
    if (time_s <= move.end_s) return move.vehicles(time_s);
    const { sections, first_s, last_s, taken } = (move.stop ??= this.stopAfter(move, next));
    if (time_s < first_s) return move.vehicles(time_s);
    if (time_s >= last_s) return next ? next.vehicles(time_s) : move.vehicles(time_s).filter((vehicle) => vehicle.loco);
    const now = sections.flatMap((section) => this.standing(section, time_s));
    return [...move.vehicles(time_s), ...taken].filter((vehicle) => vehicle.loco || !isAmong(vehicle, now));
  }

  /** When the locomotive changes its track, and what it takes. Changes that do not touch its consist are another's work. */
  stopAfter(move, next) {
    const { head } = move.state(Infinity), until_s = next?.start_s ?? Infinity;
    const sections = move.route.sectionsUnder(head - move.length_m - 1, head + 1).filter((section) => this.changes.has(section));
    const times = sections.flatMap((section) => this.changes.get(section).map((row) => row.time_s));
    const standing = (at_s) => sections.flatMap((section) => this.standing(section, at_s));
    const consist = move.vehicles(move.end_s), taken = [], during = [];
    let before = standing(move.end_s - 0.1);
    for (const time_s of times.filter((time_s) => time_s > move.end_s - 0.1 && time_s <= until_s + 0.1).sort((a, b) => a - b)) {
      const after = standing(time_s), gone = before.filter((wagon) => !isAmong(wagon, after));
      const changed = [...gone, ...after.filter((wagon) => !isAmong(wagon, before))];
      const held = [...consist, ...taken].filter((vehicle) => vehicle.loco || !isAmong(vehicle, before));
      if (changed.some((wagon) => isAmong(wagon, held, TOUCHING_LENGTHS))) {
        during.push(time_s);
        taken.push(...gone.filter((wagon) => !isAmong(wagon, [...consist, ...taken])));
      }
      before = after;
    }
    return { sections, taken, first_s: Math.min(until_s, ...during), last_s: next ? Math.max(-Infinity, ...during) : during[0] + LONGEST_COUPLING_S };
  }
}
