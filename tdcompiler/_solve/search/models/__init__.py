"""The models that the search gives to a solver: relaxations, small models of a few forms, and the whole problem."""
