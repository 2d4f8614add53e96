"""Cuts shared between solves."""


class CutPool:
    def frozen(self) -> "CutPool":
        return self

    def scratch(self) -> "CutPool":
        return self
