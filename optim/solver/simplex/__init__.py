"""A compiled simplex method for programs so small that HiGHS spends most of its time getting ready."""
