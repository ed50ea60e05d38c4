"""Why a term cannot be timetabled."""
