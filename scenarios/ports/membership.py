"""Whether a port is in the EU or the EEA, for the rules on emissions."""

from typing import NamedTuple

from scenarios.ports.directory import Port

_MEMBERS = "AT BE BG CY CZ DE DK EE ES FI FR GR HR HU IE IT LT LU LV MT NL PL PT RO SE SI SK AX IS LI NO"
"""The 27, Åland, and the three other states of the EEA."""
_FRENCH_OUTERMOST = "GF GP MF MQ RE YT"
_TERRITORIES = "AN AW BL BQ CW FO GL NC PF PM SJ SX TF WF"
"""Of member states, but outside the EU and the EEA."""
_NORTHERN_CYPRUS = ("CYFMG", "CYKAL", "CYKAR", "CYKYR")
_SAINT_BARTHELEMY = "GPGUS"
"""The list has it under Guadeloupe, from which it parted."""
_WEST_OF_THE_MAINLAND = -12
"""Spain and Portugal have only the Canaries, Madeira and the Azores beyond this longitude."""


class Membership(NamedTuple):
    """`remark` says what was assumed, where the country alone does not tell."""

    is_eu: bool
    remark: str = ""


def membership(port: Port) -> Membership:
    country = port.code[:2]
    if port.code in _NORTHERN_CYPRUS:
        return Membership(False, "EU law is suspended in northern Cyprus")
    if country in _TERRITORIES.split() or port.code == _SAINT_BARTHELEMY:
        return Membership(False, "a member state's territory that is outside it")
    is_atlantic = country in ("ES", "PT") and port.position and port.position[0] < _WEST_OF_THE_MAINLAND
    if is_atlantic or country in _FRENCH_OUTERMOST.split():
        return Membership(True, "an outermost region, counted without its exemptions")
    if port.code in ("ESCEU", "ESMLN"):
        return Membership(True, "counted as the rest of Spain")
    return Membership(country in _MEMBERS.split())
