"""The colours that tell forms, or kinds of form, apart."""

# Okabe and Ito's, which colour-blind readers can tell apart, and then four more.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#332288", "#882255", "#999933", "#555555")
INK = "#1c2430"

# Up to this many forms of a kind each have a colour and a column. More are shown by their range.
MOST_TOLD_APART = 6
