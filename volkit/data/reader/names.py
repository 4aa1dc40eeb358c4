"""What vendors call each column of the market table.

Patterns are tried in order on headers without case, accents or punctuation. The first that
matches anything wins, so "Close" beats "Price", and "Close" with "Adj Close" is a tie.
"""

PATTERNS = {
    "close": [
        r"(.*\d)?(adj(usted)?)?(clos(e|ing)(price|last|value|level)?|prc)|"
        r"schluss(kurs|stand)?|cloture|cierre|chiusura|slot(koers)?|fechamento|zamkniecie|"
        r"slutkurs|(vix|spx|index)close",
        r"(px)?last(price)?|settle(ment)?|zuletzt|letzter?|dernier|ultimo|laatste|ostatnio",
        r"price|kurs|cours|prix|precio|prezzo|koers|preco|value|wert|valeur|valor|level",
    ],
    "open": [
        r"(.*\d|px)?open(ing)?price|pxopen",
        r"open|eroffnung(skurs)?|erster|ouv(erture)?|apertura|opening|abertura|otwarcie",
    ],
    "high": [r"(px)?high|hoch|tageshoch|(plus)?haut|maximo|massimo|hoog|maxima|najwyzszy"],
    "low": [r"(px)?low|tief|tagestief|(plus)?bas|minimo|laag|minima|najnizszy"],
    "ret": [r"ret|(log)?returns?|rendite|rendement"],
    "rv": [
        r"rv",
        r"rv5(min)?|reali[sz]edvariance(5minute)?",
        r"reali[sz]ed(vol|volatility|kernel)|variance|rk",
    ],
    "rs_neg": [r"rsneg|rvn|rvneg|rsminus|rsv|realizedsemivariance(5minute)?"],
    "rs_pos": [r"rspos|rvp|rvpos|rsplus"],
    "bpv": [r"bp?v5?|bipowervariation(5minute)?"],
    "rq": [r"rq|(realized)?quarticity"],
    "rav": [r"rav"],
    "iv": [r"iv|implied(vol|volatility)?", r"vix"],
    "rate": [r"rate"],
}
