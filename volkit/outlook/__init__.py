"""The coming days' forecast, its interval and its picture."""

from volkit.outlook.interval import intervals
from volkit.outlook.recommended import recipe, recommend
from volkit.outlook.result import Outlook
from volkit.outlook.table import forecast

__all__ = ["Outlook", "forecast", "intervals", "recipe", "recommend"]
