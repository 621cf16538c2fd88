# Loads a benchmark bank in TestDesign, and with "assemble" also builds the form with the most information.
arguments <- commandArgs(trailingOnly = TRUE)
file_of <- function(name) file.path(arguments[1], paste0(name, ".csv"))
suppressPackageStartupMessages(library(TestDesign))

pool <- loadItemPool(file_of("pool"))
items <- loadItemAttrib(file_of("items"), pool)
blueprint <- loadConstraints(file_of("constraints"), pool, items)
if (identical(arguments[2], "assemble")) {
  goal <- list(method = "MAXINFO", target_location = c(-1, 0, 1), target_weight = c(1, 1, 1))
  solver <- if (requireNamespace("Rglpk", quietly = TRUE)) "RGLPK" else "LPSOLVE"
  form <- Static(createStaticTestConfig(item_selection = goal, MIP = list(solver = solver)), blueprint)
  stopifnot(nrow(form@selected) == 60)
}
