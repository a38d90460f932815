"""One file a command. Each imports what is heavy inside its function, so `--help` stays quick."""
