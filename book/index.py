# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Forecasting volatility: five papers, replicated
#
# Do option prices, intraday data or time-series models best forecast volatility?

# %% tags=["remove-input"]
from volkit.chapter import show_answer, show_findings

show_answer()

# %% [markdown]
# The evidence is in [the horse race](notebooks/horse_race.ipynb) and in [14 markets](notebooks/many_markets.ipynb), and
# the [glossary](glossary.md) has the terms. **Get** [this forecast](guide/forecast.md) for your market, or **run** any
# chapter on [your own data](guide/your-data.md). **Learn** the methods in [eight lessons](course/measuring.ipynb), or
# [teach](course/instructors.md) them.
#
# ## The five papers
#
# We re-run five papers on that question, grade [every number they print](scorecard.ipynb) against ours, and test every
# forecast for {term}`look-ahead`: the use of data from after the day it was made.

# %% tags=["remove-input"]
show_findings()
