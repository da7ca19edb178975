"""The command line. Each command is one file that parses, calls and prints."""
