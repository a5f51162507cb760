# Reads a table on standard input. Prints the best time of three fits, then the estimates.
suppressMessages(library(metafor))
data <- read.csv(file("stdin"))
data$row <- seq_len(nrow(data))
times <- numeric(3)
for (i in 1:3) {
  times[i] <- system.time(
    fit <- rma.mv(effect, se^2, random = ~ 1 | cluster / row, data = data, sparse = TRUE)
  )[["elapsed"]]
}
cat(sprintf("%.12g", c(min(times), fit$beta, fit$se, fit$sigma2)))
