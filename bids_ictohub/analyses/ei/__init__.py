"""The Epileptogenicity Index (Bartolomei et al. 2008), as used by Courtens et al. 2016."""
