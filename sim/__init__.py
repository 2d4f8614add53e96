"""What happens: the simulator, studies, the command line and reports."""
