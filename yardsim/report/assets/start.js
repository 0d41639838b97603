// Joins the replay, the log, the trace and the search for a wagon.

const records = JSON.parse($("#records").textContent);
const replay = new Replay(records), trace = new Trace(records.notches);
const log = new Log(records, (row) => {
  trace.show(row, replay.moveOf.get(row.no));
  replay.show(row.no);
});
if (log.rows.length) {
  log.mark(0);
  trace.show(log.current, replay.moveOf.get(log.current.no));
} else {
  $("#halfruns + .hint").textContent = tr("No locomotive moved in this time.");
  $("#halfruns").hidden = true;
}
new WagonSearch(records.search, (time_s) => {
  replay.seek(time_s);
  $("#replay").scrollIntoView({ block: "nearest" });
}, [records.from_s, records.to_s]);
window.replay = replay; // for the browser's console and for tests
