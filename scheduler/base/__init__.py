"""What everything else needs: messages, errors and the data folder."""
