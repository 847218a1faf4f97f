"""The thresholds of the search, its diagnostics and the ranking, each with its unit and reason."""

# In log-likelihood
SAME = 1e-6  # two runs to one maximum end this close
AT_LIMIT = 2e-5  # a limit is approached to about this, since its slope fades on the way
HIGHER = 1e-3  # a gain that shows in the three decimals that are printed
FAITHFUL = 0.02  # a condensed table's error; one so small and smooth moves no maximum
PLAUSIBLE_FALL = 1.92  # half the 95% point of chi-square on one degree of freedom

# In search coordinates, which are logs or log odds
SOFT_CURVATURE = 0.05  # a standard error above 4.5, which is a factor of 90
LOOSE_SHARE = 0.2  # of a soft axis of length 1, beyond which a coordinate takes part in it
PROBES = (-14.0, -3.0, 3.0, 14.0)  # factors of a million and of 20, each way
FAR_TRAVEL = 10.0  # from the nearest start: a factor of 20,000 is no ordinary correction
SPIKE_CURVATURE = 1e6  # times the log-likelihood; finite differences cannot follow more

# In probability
SAME_SURVIVAL = 3e-3  # two curves this close are one law, approached from two sides
UNSEEN_LIVES = 0.1  # with more of them beyond the data, whatever needs the mean life is too

# Of whole-number parameters
LARGEST_INTEGER = 2.0**53  # beyond this, not all are floats
ENDLESS_INTEGER = 1e4  # times the oldest age; the data cannot tell that from infinity
VAGUE_INTEGER = 1.5  # the ratio of the greatest plausible value to the least

# In expected failures
FEWEST_FAILURES = 3 - 1e-6  # on fewer, a component of two parameters merely traces its records
NO_FAILURES = 1e-3  # a component that fails less often is at the limit of never

# In AIC or AICc
HEAD_START = 3  # of a familiar law; the best of a dozen wrong laws often leads by nearly this
PLAUSIBLE = 4  # an evidence ratio of about 7
FAR_BETTER = 10  # an evidence ratio of about 150
