"""The simulator for circuits in which no shot is ever entangled."""
