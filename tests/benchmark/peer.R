# Loads a bank in TestDesign. With "assemble" it also builds the form with the most information, and with a target
# such as "-1:4,0:6" the form that is closest to it.
arguments <- commandArgs(trailingOnly = TRUE)
file_of <- function(name) file.path(arguments[1], paste0(name, ".csv"))
suppressPackageStartupMessages(library(TestDesign))

pool <- loadItemPool(file_of("pool"))
items <- loadItemAttrib(file_of("items"), pool)
stimuli <- if (file.exists(file_of("stimuli"))) loadStAttrib(file_of("stimuli"), items)
blueprint <- loadConstraints(file_of("constraints"), pool, items, stimuli)
if (length(arguments) > 1) {
  goal <- list(method = "MAXINFO", target_location = c(-1, 0, 1), target_weight = c(1, 1, 1))
  if (arguments[2] != "assemble") {
    points <- matrix(as.numeric(strsplit(arguments[2], "[:,]")[[1]]), nrow = 2)
    goal <- list(method = "TIF", target_location = points[1, ], target_value = points[2, ], target_weight = rep(1, ncol(points)))
  }
  solver <- if (length(arguments) > 2) arguments[3] else "RGLPK"
  form <- Static(createStaticTestConfig(item_selection = goal, MIP = list(solver = solver)), blueprint)
  stopifnot(nrow(form@selected) > 0)
}
