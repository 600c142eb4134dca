"""How centres write seizures, stimulation, zones and outcomes."""
