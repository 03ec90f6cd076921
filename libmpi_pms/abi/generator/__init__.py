"""The parts of generate.py: the table of calls, and a writer for each file."""
