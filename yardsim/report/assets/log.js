// The half-run log: sorted, filtered, and laid out a screenful at a time.

const ROWS_AT_ONCE = 100;

class Log {
  /** `chosen` is told each row that the reader picks. */
  constructor(data, chosen) {
    const day = (time_s) => (data.to_s - data.from_s > 86400 ? `${tr("d{day}", { day: Math.floor(Math.round(time_s) / 86400) + 1 })} ` : "");
    const number = (title, key, digits = 0) => ({ title, key, number: true, text: (value) => (key === "no" || value === null ? String(value ?? "") : fixed(value, digits)) });
    const words = (title, key) => ({ title, key, text: String });
    this.columns = [
      number(tr("No."), "no"),
      { title: tr("Start"), key: "start_s", text: (time_s) => day(time_s) + clockText(time_s) },
      words(tr("Loco"), "loco"),
      words(tr("Operation"), "operation"),
      words(tr("From"), "from_track"),
      words(tr("To"), "to_track"),
      number(tr("Wagons"), "wagons"),
      number(tr("Way, m"), "length_m"),
      number(tr("Time, s"), "time_s"),
      ...(data.log.norm_s.some(Boolean) ? [number(tr("Norm, s"), "norm_s")] : []),
      number(tr("km/h"), "max_speed_kmh", 1),
      number(tr("Fuel, kg"), "fuel_kg", 2),
    ];
    this.rows = rowsOf(data.log).map((row) => ({ ...row, time_s: row.end_s - row.start_s }));
    Object.assign(this, { chosen, box: $("#log"), body: $("#log tbody"), sign: 1 });
    for (const column of this.columns) {
      column.heading = element($("#log thead tr"), "th");
      column.heading.classList.toggle("number", Boolean(column.number));
      element(column.heading, "button", column.title);
      column.heading.onclick = () => this.sortBy(column);
    }
    for (const key of ["loco", "operation", "kind"]) {
      const values = [...new Set(data.log[key])].sort(new Intl.Collator("en", { numeric: true }).compare);
      for (const value of values) element($(`#only-${key}`), "option", value).value = value;
      $(`#only-${key}`).onchange = () => this.refresh();
    }
    $("#filter").oninput = () => this.refresh();
    this.box.onscroll = () => this.box.scrollTop + 2 * this.box.clientHeight > this.box.scrollHeight && this.extend();
    this.body.onclick = (event) => this.pick(event.target.closest("tr")?.sectionRowIndex);
    this.box.onkeydown = (event) => {
      const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
      if (!step) return;
      event.preventDefault();
      this.pick(this.shown.indexOf(this.current) + step);
    };
    this.sortBy(this.columns[0]);
  }

  sortBy(column) {
    const { key } = column, { compare } = new Intl.Collator("en", { numeric: true });
    this.sign = this.sorted === column ? -this.sign : 1;
    this.sorted?.heading.removeAttribute("aria-sort");
    this.sorted = column;
    column.heading.setAttribute("aria-sort", this.sign > 0 ? "ascending" : "descending");
    this.rows.sort((a, b) => this.sign * (typeof a[key] === "string" ? compare(a[key], b[key]) : a[key] - b[key]) || a.no - b.no);
    this.refresh();
  }

  /** A row is kept if each word of the filter is in one of its names or its start time, or is its number. */
  refresh() {
    const words = $("#filter").value.toLowerCase().split(/\s+/).filter(Boolean);
    const only = ["loco", "operation", "kind"].map((key) => [key, $(`#only-${key}`).value]).filter(([, value]) => value);
    const has = (row, word) => {
      row.words ??= [row.loco, row.operation, row.step, row.from_track, row.to_track, row.kind].join(" ").toLowerCase();
      return row.words.includes(word) || word === String(row.no) || (word.includes(":") && clockText(row.start_s).startsWith(word));
    };
    this.shown = this.rows.filter((row) => only.every(([key, value]) => row[key] === value) && words.every((word) => has(row, word)));
    const fuel_kg = this.shown.reduce((sum, row) => sum + row.fuel_kg, 0);
    $("#shown").textContent = tr("{shown} of {all} half-runs, {fuel} kg", { shown: fixed(this.shown.length), all: fixed(this.rows.length), fuel: fixed(fuel_kg, 1) });
    this.body.replaceChildren();
    this.box.scrollTop = 0;
    this.extend();
  }

  extend() {
    const from = this.body.rows.length;
    for (const row of this.shown.slice(from, from + ROWS_AT_ONCE)) {
      const line = element(this.body, "tr");
      line.setAttribute("aria-selected", row === this.current);
      for (const { key, text, number } of this.columns) element(line, "td", text(row[key])).className = number ? "number" : "";
    }
  }

  mark(index) {
    if (index >= this.body.rows.length - 1) this.extend();
    this.current = this.shown[index];
    this.body.querySelector('[aria-selected="true"]')?.setAttribute("aria-selected", false);
    this.body.rows[index].setAttribute("aria-selected", true);
  }

  pick(index) {
    if (!this.shown[index]) return;
    this.mark(index);
    this.body.rows[index].scrollIntoView({ block: "nearest" });
    this.chosen(this.current);
  }
}
