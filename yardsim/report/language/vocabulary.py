"""English that the simulator writes into its records, and that a page or a workbook has to translate."""

from __future__ import annotations

import re

from yardsim.report.language import current_language, tr

OPERATIONS = (
    *("arrival", "inspection", "sorting", "humping", "re-sorting", "trimming", "forming", "ordering", "departure"),
    *("alighting", "boarding", "home trainset", "through coaches", "mail and baggage", "repair", "washing"),
    *("passing", "stopping", "setting out", "placing", "handling", "repairing", "collecting", "closure"),
    *("to charger", "charging", "engine stopped", "securing", "releasing"),
    *("parking", "refuelling", "shift change", "standing idle"),
)
STEPS = (
    *("brake test", "handing over", "taking over", "papers"),  # of the bundled scenarios; then those of a half-run
    *("approach", "pull-out", "push-back", "shove", "close up", "hump", "kick"),
    *("deliver", "draw", "draw down", "park", "return", "wash"),
)
CAUSES = (
    *(f"{role} tracks" for role in ("receiving", "departure", "platform", "depot", "stabling", "mail", "repair")),
    *("washer", "locomotives"),
)
OTHER_WORDS = (
    *("working", "light", "extra working", "extra light", "forward", "back", "in", "out"),
    *("loco", "train", "cut", "track", "lead", "switch", "locomotive", "flat", "passenger"),
    *("break-up", "pass", "stop", "transit", "exchange", "path", "formed", "home", "through", "sorted", "local"),
    *("used", "too few wagons", "not made up in time", "passing and stopping trains", "bad-order wagons"),
    *("line", "crew", "engine", "station", "slots", "poisson", "automatic", "screw", "dac", "all", "wagons", "coaches"),
    *("diesel", "battery", "hybrid", "charger", "engine-off", "rational", "norm"),
    *("none", "second-retarder", "point-retarders", "skids"),
    *("chme3", "tem2", "battery shunter", "hybrid shunter"),
    *("blend", "step", "buffer stop", "entry", "crest"),
)
TERMS = (*OPERATIONS, *STEPS, *CAUSES, *OTHER_WORDS)

SUMMARY_KEYS = """
    format name kind seed days locomotives wagons_at_start wagons_in wagons_out wagons_at_end
    wagons_off_track_at_end fuel_kg idle_fuel_kg wagon_hours locomotive_hours mean_dwell_h utilization cost currency
    halfruns total working light extra_working extra_light standing_s notch_time_s destinations warnings saturated
    trains_queued_at_end assignment groups rolling cuts mean_coupling_kmh share_above_5_kmh windows window_m
    missorts set_down retarder_mj passenger departures late_departures overdue_at_end mean_delay_min worst_delay_min
    delayed_here
    operations sets through mail repair wash volumes day_shift_share formula per_shift per_locomotive simulated
    day_shift_per_locomotive working_by_operation
    dwell_by_flow_h transit sorted local late_by_kind lapsed_paths wagons_that_missed_a_path steps crews crew_cost gangs
    duty_h busy_h waited_h electricity_cost hard_couplings catch_ups hard_catch_ups impact_mj traffic freight
    trains_per_day kinds_per_day wagons_per_day sorted_per_day cycle_days first_date repeats share skids_laid
""".split()  # noqa: SIM905

# The names of the bundled scenarios, and the warnings of a run with a field for each part that varies.
SENTENCES = (
    "Flat yard",
    "Hump yard",
    "Passenger station",
    "District station",
    "Inbound trains are cut to the {length} m of the receiving tracks.",
    "Trains for {destination} leave short: their tracks take {length} m.",
    "Trains for {destination} leave by any line. Give the destination the key to.",
    "The run reports only {days} of the timetable's {cycle} days; see run.days.",
    "Train {train} stops away from the platforms, as none suits its lines and length.",
    "Road locomotives have no way from track {track} to an engine track at one end.",
    "No wagons come for the siding {siding}.",
    "No step needs the crew {crew}.",
    "The closure of {place} lies after the end of the run.",
    "The closure of {place} on day {day} at {time} began {minutes} min late, as shunting had not cleared it.",
    "These trains will wait outside for room on the {roles} tracks: {trains}.",
    "These trains will leave late, as their turnaround is shorter than passenger.servicing_h: {trains}.",
)


def recorded(text: str) -> str:
    """A sentence of the records in the current language, if it is one of `SENTENCES`. Any other stays as it is."""
    if current_language() != "en":
        for sentence in SENTENCES:
            if found := re.fullmatch(re.sub(r"\\\{(\w+)\\\}", r"(?P<\1>.+?)", re.escape(sentence)), text):
                return tr(sentence, **found.groupdict())
    return text
