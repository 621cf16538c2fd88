# Runs adaptive tests on a bank with TestDesign's Shadow, and prints the CPU milliseconds for each item given.
arguments <- commandArgs(trailingOnly = TRUE)
file_of <- function(name) file.path(arguments[1], paste0(name, ".csv"))
examinees <- as.integer(arguments[2])
suppressPackageStartupMessages(library(TestDesign))

pool <- loadItemPool(file_of("pool"))
items <- loadItemAttrib(file_of("items"), pool)
stimuli <- if (file.exists(file_of("stimuli"))) loadStAttrib(file_of("stimuli"), items)
blueprint <- loadConstraints(file_of("constraints"), pool, items, stimuli)
solver <- if (requireNamespace("Rsymphony", quietly = TRUE)) "RSYMPHONY" else "LPSOLVE"
config <- createShadowTestConfig(MIP = list(solver = solver), exposure_control = list(method = "NONE"))

set.seed(1)
abilities <- rnorm(examinees)
used <- system.time(Shadow(config, blueprint, true_theta = abilities))
cat("\n", 1000 * (used[["user.self"]] + used[["sys.self"]]) / (examinees * blueprint@test_length), "\n")
