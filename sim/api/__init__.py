"""The calls that run a study, draw a result and write an example."""
