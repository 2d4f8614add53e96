from limits import BELOW

from scenarios import Decision


def order_when_cheap(state, terms, ships=1):
    return [Decision("order", "Coaster", state.year + 1, ships)] if state.status < BELOW else []
