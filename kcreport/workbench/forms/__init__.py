"""Forms that are made from the models of the settings, so that a new key needs no line here."""
