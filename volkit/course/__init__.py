"""For teaching: checks of students' answers, and marked assignments."""

from volkit.course.checks import answer_key, check

__all__ = ["answer_key", "check"]
