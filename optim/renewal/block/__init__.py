"""The model of one node, as a Pyomo block: a state comes in, a year passes, a state goes on."""
