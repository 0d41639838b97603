"""Small yards that between them give every check of the audit something to look at."""

from small_station import station

import yardsim

SHORT = {"run.days": 1, "run.warmup_days": 0}
LIGHT = SHORT | {"traffic.wagons_per_day": 100, "traffic.outbound_wagons": 8, "traffic.day_variation": 0}


def bundled(name, changes):
    return lambda: yardsim.load_scenario(name, changes)


FLAT = bundled("flat", LIGHT)
KICK = bundled("flat", LIGHT | {"sorting.method": "kick"})
HUMP = bundled("hump", LIGHT | {"traffic.wagons_per_day": 300})
PASSENGER = bundled(
    "passenger", SHORT | {f"passenger.{key}": 6 for key in ("sets", "through", "mail", "repair", "wash")}
)
FLEET = bundled(
    "flat", LIGHT | {"fleet": [{"model": "battery"}, {"model": "hybrid"}, {}], "locomotives.stop_after_min": 10}
)


def mixed(**keys):
    """Every kind of train, with a road locomotive, a siding, a closure and one gang."""
    trains = [
        "3001,break-up,01:00,,West,,,",
        "2001,transit,01:05,01:20,West,East,20,",
        "6001,stop,05:00,05:30,West,East,6,",
        "6002,stop,05:10,05:40,East,West,6,",
        "101,pass,09:30,,East,West,12,",
        "3451,exchange,14:00,16:00,East,West,,Kyiv",
        "3102,path,,20:00,,East,,Kharkiv",
    ]
    wagons = ["3001,Kharkiv,9,4,80,14", "3001,Mill,3,4,80,14", "3451,Kyiv,4,4,80,14", "3451,Kharkiv,2,4,80,14"]
    return station(
        trains,
        wagons,
        {"Engine": "engine"},
        destinations=[{"name": "Kharkiv", "to": "East", "max_mass_t": 600}, {"name": "Kyiv", "to": "West"}],
        sidings=[{"name": "Mill", "tracks": ["21"], "handling_min": 90, "hours": ["08:00", "20:00"], "then": "Kyiv"}],
        closures=[{"switch": "1", "day": 1, "from": "09:00", "to": "10:00"}],
        crews=[{"name": "Inspectors", "count": 1, "hour_price": 9}],
        steps=[
            {"at": at, "name": "Look", "crew": "Inspectors", "min": 30} for at in ("arrival", "transit", "departure")
        ],
        **keys,
    )
