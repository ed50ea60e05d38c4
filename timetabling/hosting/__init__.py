"""What the apps need from the machine: the database, workers, backups and protection."""
