"""Readable names for the ids in the result tables."""

_NAMES = {
    **{"spx": "S&P 500", "djia": "DJIA", "ndx": "Nasdaq 100", "dax": "DAX"},
    "spx-2000-2016": "S&P 500, 2000-2016",
    **{name: name.upper() for name in ("vix", "vxn", "vxd", "vxj", "vcac", "vdax", "vftse")},
    **{name: name.upper() for name in ("vstoxx", "rv", "iv", "me", "mse", "mae", "qlike", "adf")},
    **{"alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ", "lambda": "λ", "nu": "ν"},
    **{"omega": "ω", "sigma": "σ", "vov": "VoV", "sd": "s.d.", "sbc": "SBC", "adj_r2": "adj. R²"},
    **{"loglik": "log-likelihood", "lr_chi2": "LR χ²", "jarque_bera": "Jarque-Bera"},
    **{"range_p": "range: p", "range_mcs_p": "range: MCS p", "ashley_a": "a", "ashley_b": "b"},
    **{"sq_p": "semi-quadratic: p", "sq_mcs_p": "semi-quadratic: MCS p", "r": "returns"},
    **{"squared-r": "squared returns", "abs-r": "absolute returns", "squared-iv": "squared IV"},
    **{"corr_rv_vov": "correlation of RV and VoV", "crisis-vov": "VoV in the crisis"},
    **{"n_obs": "observations", "n_gap_below_1pct": "gaps below 1 point", "ar1": "AR(1) slope"},
}
_PARTS = {
    "_dm_t": ": DM t",
    "_mcs_p": ": MCS p",
    "_pct": " (%)",
    "ljung_box": "Ljung-Box",
    "arch_lm": "ARCH-LM",
    "n_reject_": "rejections of ",
    "acf": "autocorrelation at lag",
    "mse": "MSE",
    "mae": "MAE",
    "qlike": "QLIKE",
}


def label(value: str, key: str = "series") -> str:
    if key == "horizon":
        return f"{value} day{'s' * (value != '1')}" if value else ""
    if key == "model":
        return value.replace(";", ",").replace("delta", "δ")
    if value in _NAMES or key != "statistic":
        return _NAMES.get(value, value.replace("vs-", "against "))
    if value.startswith("loss_b"):
        return f"L({value.removeprefix('loss_b').replace('-', '−')})"
    if value.startswith("beta_"):
        return "β " + value.removeprefix("beta_").replace("_pos", "+").replace("_neg", "−").upper()
    for part, words in _PARTS.items():
        value = value.replace(part, words)
    return value.removeprefix("n_").replace("_", " ")
