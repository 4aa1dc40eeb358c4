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
# paper itself contradicts is a misprint (?). A claim holds if it is true in at least three of four
# cases, and fails if it is true in at most one of four.
#
# The *published* protocol is our reading of a paper's design where that looks ahead. We have not seen
# the authors' code, and a difference is a finding about our replication as much as about their paper.

# %% tags=["remove-input"]
from volkit.report import figure, scorecard, show_figure, show_table

papers = scorecard.records()
show_table(scorecard.summary(papers), "Numbers by grade, and claims by protocol.")

# %% tags=["remove-input"]
canvas, panels = figure(len(papers) // 3 + 1, 3, height=2.6 * (len(papers) // 3 + 1))
for axes, paper in zip(panels, papers, strict=False):
    scorecard.plot_against_published(axes, paper.results)
    axes.set(title=paper.name)
for axes in panels[len(papers) :]:
    axes.set_axis_off()
panels[-1].legend(*panels[0].get_legend_handles_labels(), loc="center", markerscale=2)
show_figure(
    canvas,
    "Every replicated number against the published one. A perfect replication lies on the diagonal.",
)

# %% tags=["remove-input"]
for paper in papers:
    scorecard.show_record(paper)
