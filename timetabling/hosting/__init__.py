"""Running an installation: the server, its workers, backups, and protective defaults."""
