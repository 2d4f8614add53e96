"""The main job, `python -m sim.replicate`: the same as `fleethorizon replicate`."""

from sim.cli import build_app

if __name__ == "__main__":
    build_app("replicate")(prog_name="python -m sim.replicate")
