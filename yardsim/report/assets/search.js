// Why did this wagon wait? The steps come ready with the page; this finds a wagon and lays them out.

const MATCHES_LISTED = 200;

class WagonSearch {
  /** `seek` is told the time of a step that the reader picks, if the replay's `span` has it. */
  constructor({ wagons, stories, words }, seek, span) {
    Object.assign(this, { stories, words, seek, span });
    const waited = stories.map((_, k) => this.steps(k).reduce((sum, step) => sum + step.wait * (step.to_s - step.from_s), 0));
    this.wagons = rowsOf(wagons).sort((a, b) => waited[b.story] - waited[a.story]);
    $("#wagon").oninput = () => this.find();
    $("#matches").onchange = (event) => this.show(this.matches[event.target.selectedIndex]);
    this.find();
  }

  steps(number) {
    const story = this.stories[number];
    return Array.from({ length: (story.length - 1) / 4 }, (_, k) => {
      const [to_s, place, what, wait] = story.slice(4 * k + 1, 4 * k + 5);
      return { from_s: story[Math.max(0, 4 * k - 3)], to_s, place: this.words[place], what: this.words[what], wait };
    });
  }

  /** A wagon of exactly that name comes first, and then those that waited longest. */
  find() {
    const text = $("#wagon").value.trim().toLowerCase(), exact = (row) => row.wagon.toLowerCase() === text;
    const names = (row) => [row.wagon, row.inbound_train, row.outbound_train, row.destination];
    const found = this.wagons.filter((row) => names(row).some((name) => name.toLowerCase().includes(text)));
    this.matches = found.sort((a, b) => exact(b) - exact(a)).slice(0, MATCHES_LISTED);
    $("#matches").replaceChildren();
    for (const row of this.matches) element($("#matches"), "option", `${row.wagon} · ${row.destination}`);
    $("#found").textContent = found.length ? tr("Found: {count}, the longest waits first", { count: fixed(found.length) }) : tr("No such wagon");
    this.show(this.matches[0]);
  }

  show(row) {
    $("#story").hidden = $("#matches").hidden = !row;
    if (!row) return;
    const steps = this.steps(row.story), body = $("#story tbody");
    const from_s = this.stories[row.story][0], dwell_s = (steps.at(-1)?.to_s ?? from_s) - from_s;
    const values = { ...row, hours: fixed(dwell_s / 3600, 2) };
    $("#story h3").textContent = row.left
      ? tr("Wagon {wagon} for {destination} came in train {inbound_train} and left in train {outbound_train} after {hours} h", values)
      : tr("Wagon {wagon} for {destination} came in train {inbound_train} and was still here after {hours} h", values);
    const when = (time_s) => `${tr("d{day}", { day: Math.floor(time_s / 86400) + 1 })} ${clockText(((time_s % 86400) + 86400) % 86400).slice(0, 5)}`;
    body.replaceChildren();
    for (const step of steps) {
      const line = element(body, "tr"), time_s = step.to_s - step.from_s;
      for (const text of [when(step.from_s), when(step.to_s), fixed(time_s / 60, 1), step.place, step.what]) element(line, "td", text);
      line.cells[2].className = "number";
      Object.assign(element(element(line, "td"), "i").style, { width: `${(100 * time_s) / dwell_s}%`, marginLeft: `${(100 * (step.from_s - from_s)) / dwell_s}%` });
      line.classList.toggle("wait", Boolean(step.wait));
      line.classList.toggle("shown", step.to_s > this.span[0] && step.from_s < this.span[1]);
      if (line.matches(".shown")) line.onclick = () => this.seek(step.from_s);
    }
  }
}
