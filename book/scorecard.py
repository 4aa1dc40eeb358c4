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
# built. One rule grades every printed number:
#
# | Statistic | ✓ match | ≈ close |
# |---|---|---|
# | losses, moments, counts, estimates, the rest | within 1%, or one unit of the last digit | within 10%, or half the published standard error |
# | t-statistics | within 0.1 or 1% | within 0.5 or 10% |
# | p-values | within 0.02 | on the same side of the paper's level: 0.05 for Claessen and Mittnik and for Becker and Clements, otherwise 0.10 |
# | log-likelihoods | within 1 | within 5 |
# | direction shares | within 1 point | within 3 points |
#
# Anything else differs (✗). A number that the paper itself contradicts is a misprint (?). Not all of the papers' data
# are public, so some of our numbers rest on another vintage of a series or on a [stand-in](guide/sources.md).
#
# Each number that differs has a computed cause, shown when you point at it:
#
# | Cause | When |
# |---|---|
# | reproduced | A named *variant* makes it match or come close. The variant does so for most of the differing numbers in its group, and mends more than it spoils |
# | fragile | A harmless change moves our own number by at least its gap to print: the seed, the bootstrap block, the lags, one ordinary day, or another copy of the series |
# | not found | Neither. That the data are a stand-in shows no cause |
#
# A variant is a mistake, or has a constant inferred from print, and is never graded as ours. It shows how a printed
# number can be reached, and not what the authors did. A *reading* is a sound method that the paper may have used. We
# adopt one for all series and horizons, list it under Departures, and grade it.
#
# Each claim is tested in several cases, such as indices and losses. It *holds* if it is true in at
# least three cases of four, *fails* if in at most one of four, and is *mixed* in between. The same test runs on the
# printed numbers. A claim that does not hold there is not counted, since it cannot test a replication.
#
# Where a paper's design, as we read it, lets a forecast see later data, we run it both ways: under
# that {term}`published protocol`, and in {term}`real time`. We have not seen the authors' code, and a difference
# is a finding about our replication as much as about their paper.

# %% tags=["remove-input"]
from volkit.chapter import show_scorecard

show_scorecard()
