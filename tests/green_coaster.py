"""`tiny` with emission rules, small enough to work out on paper.

A round trip is 4,800 miles and burns 400 t in 20 days at sea. With 10 in port, a ship sails 12 a year.
"""

import shutil

from scenarios import load_case
from tests.known import folder

CLASS = "class,capacity,speed,fuel_per_day,newbuild_price,opex,lifetime,available_days"
FUELEU = '[[emissions.standards]]\nname = "FuelEU"\nscope = "eu"\ntargets = "fueleu"\ndeficit_price = {}\n'


def write_coaster(path, settings="", *, start=2026, fuel_per_day=20, voyages=12, columns=None, **tables):
    """One ship, which nothing can be added to. `columns` are further ones of its class."""
    shutil.copytree(folder("tiny"), path, dirs_exist_ok=True)
    price = "" if "fuels" in tables else "fuel_price = 500\n"
    (path / "case.toml").write_text(f"start_year = {start}\n{price}{settings}")
    more = [",".join(["", *map(str, part)]) for part in (columns or {}, (columns or {}).values())]
    files = {
        "classes": f"{CLASS}{more[0]}\nCoaster,1000,10,{fuel_per_day},20000000,1000000,20,360{more[1]}\n",
        "fleet": "ship,class,built\nAlder,Coaster,2016\n",
        "trades": "trade,origin,destination,distance,port_days,demand,freight_rate\n"
        f"Coast,North,South,2400,10,{1000 * voyages},500\n",
    }
    for name, text in (files | tables).items():
        (path / f"{name}.csv").write_text(text)
    return path


def coaster(path, *settings, **parts):
    return load_case(write_coaster(path, *settings, **parts))


def in_eu(*places, **keys):
    return "\n".join(
        ["[emissions]", f"eu_places = {list(places)}", *(f"{k} = {v!r}" for k, v in keys.items()), ""]
    )
