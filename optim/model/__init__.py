"""One year of the renewal model: each feature's rows, users' rules, and the compiler."""
