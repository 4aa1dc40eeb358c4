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
# Do option prices, intraday data or time-series models best forecast volatility? This book re-runs five
# papers on that question. It grades every number they print against ours, and tests every forecast for
# **look-ahead**: the use of data from after the day it was made.

# %% tags=["remove-input"]
from volkit.book import show_findings

show_findings()

# %% [markdown]
# **Read** the [scorecard](scorecard.ipynb) or the [horse race](notebooks/horse_race.ipynb).
# **Learn** the methods in [six lessons](course/measuring.ipynb), or [teach](course/instructors.md) them.
# **Run** any chapter on [your own data](guide/your-data.md).
