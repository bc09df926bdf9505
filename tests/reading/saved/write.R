# Writes the files beside it, with made-up values: Rscript write.R
library(zoo)
n <- (7 * (0:23)^2 + 3) %% 41
days <- as.Date("2001-03-05") + 7 * 0:23

census <- data.frame(year = 2013:1990, hare = c(NA, as.integer(rev(n))[-1]), lynx = rev(n) / 2)
saveRDS(census, "census.rds")
saveRDS(data.frame(date = rep(days, 2), species = factor(rep(c("Mésange", "wren"), each = 24)), count = c(n, n + 1)),
        "long.rds", compress = "xz")
saveRDS(n, "vector.rds", ascii = TRUE, compress = FALSE)
saveRDS(1:1e9, "endless.rds")

yearly <- ts(n, start = 1821)
monthly <- ts(cbind(hare = n, lynx = n + 1), start = c(1990, 3), frequency = 12)
biennial <- ts(n, start = 1900, deltat = 2)
weekly <- zoo(n, days)
logged <- data.frame(when = as.POSIXct("2001-03-15", tz = "Europe/Paris") + 3600 * 0:23, level = n)
elapsed <- data.frame(time = as.difftime(6 * 0:23, units = "hours"), od = n)
named <- matrix(c(n, n + 1), 24, dimnames = list(1950:1973, c("hare", "lynx")))
remark <- "not data"
twice <- function(x) 2 * x
save(yearly, monthly, biennial, weekly, logged, elapsed, named, remark, twice, file = "workspace.rda", compress = "bzip2")
