# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Scorecard
#
# These are the recorded results on the papers' data, so this page reads the same however the book was
# built. One rule, fixed before the results, grades every printed number:
#
# | Statistic | ✓ match | ≈ close |
# |---|---|---|
# | losses, moments, counts, estimates, the rest | within 1%, or one unit of the last digit | within 10%, or half the published standard error |
# | t-statistics | within 0.1 or 1% | within 0.5 or 10% |
# | p-values | within 0.02 | on the same side of 0.10 |
# | log-likelihoods | within 1 | within 5 |
# | direction shares | within 1 point | within 3 points |
#
# Anything else differs (✗) and has a reason, shown when you point at the number. A number that the
# paper itself contradicts is a misprint (?). Not all of the papers' data are public, so some of our
# numbers rest on another vintage of a series or on a [stand-in](guide/sources.md).
#
# Each claim is tested in several cases, such as indices and losses. It *holds* if it is true in at
# least three cases of four, *fails* if in at most one of four, and is *mixed* in between.
#
# Where a paper's design, as we read it, lets a forecast see later data, we run it both ways: under
# that *published protocol*, and in *real time*. We have not seen the authors' code, and a difference
# is a finding about our replication as much as about their paper.

# %% tags=["remove-input"]
from volkit.book import show_scorecard

show_scorecard()
