"""The coming days' forecast, its interval and its picture."""
