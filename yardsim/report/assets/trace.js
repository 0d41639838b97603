// The chosen half-run: its speed, notch and profile over distance.

class Trace {
  constructor(notches) {
    Object.assign(this, { notches, canvas: $("#trace canvas") });
    new ResizeObserver(() => this.row && this.draw()).observe(this.canvas);
  }

  show(row, move) {
    Object.assign(this, { row, move });
    $("#trace h3").textContent = `${tr("No.")} ${row.no}: ${row.from_track} → ${row.to_track}`;
    $("#trace p").textContent =
      `${row.loco}, ${row.step}, ${row.kind}, ${row.direction}; ` +
      tr("{mass} t; type {type}, notch {notch}, coasting {coast} m", { ...row, mass: fixed(row.mass_t), coast: fixed(row.coast_m) });
    this.draw();
  }

  /** Between two samples the acceleration is taken as even, so the square of the speed is linear in distance. */
  speeds() {
    const { travelled, speeds } = this.move;
    return travelled.slice(1).flatMap((to, k) =>
      Array.from({ length: 9 }, (_, i) => [
        travelled[k] + ((to - travelled[k]) * i) / 8,
        3.6 * Math.sqrt(speeds[k] ** 2 + ((speeds[k + 1] ** 2 - speeds[k] ** 2) * i) / 8),
      ]),
    );
  }

  /** Steps. The log knows exactly where power went off, which the samples do not. */
  notchSteps() {
    const { travelled } = this.move, notches = numbers(this.move.notch), off = this.row.length_m - this.row.coast_m;
    return travelled.slice(1).flatMap((to, k) => {
      const until = travelled[k] < off && off < to && !notches[k + 1] ? off : to;
      return [[travelled[k], notches[k]], [until, notches[k]], ...(until < to ? [[until, 0], [to, 0]] : [])];
    });
  }

  draw() {
    const { canvas, move } = this, width = canvas.clientWidth, height = canvas.clientHeight;
    const context = freshContext(canvas, width, height), length = move.travelled.at(-1) || 0.1;
    const heights = numbers(move.height_m).map((metres, _, all) => metres - all[0]);
    const [lowest, highest] = [Math.min(...heights), Math.max(...heights)], spare = Math.max(0, 0.4 - (highest - lowest)) / 2;
    const panels = [
      { title: tr("Speed, km/h"), share: 0.44, colour: ACCENT, points: this.speeds(), range: [0, Math.max(1, this.row.max_speed_kmh)] },
      { title: tr("Notch"), share: 0.28, colour: "#e08a1e", points: this.notchSteps(), range: [0, this.notches], step: Math.ceil(this.notches / 2) },
      { title: highest === lowest ? tr("Profile, m (level)") : tr("Profile, m"), share: 0.28, colour: "#2f9467", points: heights.map((h, k) => [move.travelled[k], h]), range: [lowest - spare, highest + spare] },
    ];
    const toX = (metres) => 34 + (metres / length) * (width - 48), round = (value) => (Number(value.toFixed(3)) + 0).toLocaleString(LANGUAGE, { useGrouping: false });
    const write = (text, x, y, textAlign, fillStyle = MUTED) => Object.assign(context, { textAlign, fillStyle }).fillText(text, x, y);
    Object.assign(context, { font: `11px ${FONT}`, textBaseline: "middle" });
    let foot = 0;
    for (const { title, share, colour, points, range, step: given } of panels) {
      const top = foot + 29, step = given ?? roundStep((range[1] - range[0]) / (share > 0.3 ? 4 : 2));
      const [low, high] = [Math.floor(range[0] / step + 1e-9), Math.ceil(Math.max(range[1], ...points.map((p) => p[1])) / step - 1e-9)];
      foot += share * (height - 34);
      const toY = (value) => foot - ((value / step - low) / (high - low)) * (foot - top);
      write(title, 0, top - 14, "left", INK);
      for (let tick = low; tick <= high; tick++) {
        stroke(context, [[toX(0), toY(tick * step)], [toX(length), toY(tick * step)]], RULE, 1);
        write(round(tick * step), 29, toY(tick * step), "right");
      }
      stroke(context, points.map(([metres, value]) => [toX(metres), toY(value)]), colour, 1.8);
      context.lineTo(toX(length), foot);
      context.lineTo(toX(0), foot);
      Object.assign(context, { fillStyle: `${colour}22` }).fill();
    }
    for (let step = roundStep(length / 6), metres = 0; metres <= length; metres += step) write(round(metres), toX(metres), foot + 11, "center");
    write(tr("Distance, m"), toX(length / 2), foot + 26, "center");
  }
}
