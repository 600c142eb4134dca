"""Sources and sinks between seizures (Gunnarsdottir et al. 2022)."""
