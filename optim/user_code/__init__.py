"""Users' own policies and rules: finding them, knowing them again, and sending them to workers."""
