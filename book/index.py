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
import pandas as pd

from volkit.book.chapter import sample_notice
from volkit.report import say, scorecard, show_table

sample_notice()
papers = scorecard.records()
results = pd.concat(paper.results for paper in papers)
same = results[(results["data"] == "same") & (results["grade"] != "misprint")]
near = ["match", "close"]
say(
    f"Of {len(results):,} printed numbers, {results['grade'].isin(near).mean():.0%} are matched or come close.",
    f"Where we have the paper's own data, {same['grade'].isin(near).mean():.0%} do.",
)
show_table(
    scorecard.summary(papers),
    "Numbers by grade, and claims that hold under the published protocol and in real time.",
)
scorecard.show_reversals(papers)

# %% [markdown]
# **Read** the [scorecard](scorecard.ipynb) or the [horse race](notebooks/horse_race.ipynb).
# **Learn** the methods in [six lessons](course/measuring.ipynb), or [teach](course/instructors.md) them.
# **Run** any chapter on [your own data](guide/your-data.md).
