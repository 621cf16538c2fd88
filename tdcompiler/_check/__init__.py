"""Trees and the bank, to a typed blueprint: names are bound, types checked and conditions evaluated."""
