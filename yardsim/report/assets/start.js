// Joins the replay, the log and the trace.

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
  $("#halfruns + .hint").textContent = "No locomotive moved in this time.";
  $("#halfruns").hidden = true;
}
window.replay = replay; // for the browser's console and for tests
