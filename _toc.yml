format: jb-book
root: index
parts:
  - chapters:
      - file: scorecard
  - caption: The course
    chapters:
      - file: course/measuring
      - file: course/garch_and_sv
      - file: course/har_and_long_memory
      - file: course/implied_volatility
      - file: course/evaluating
      - file: course/look_ahead
      - file: course/instructors
  - caption: The papers
    chapters:
      - file: notebooks/shi2019
        title: Shi et al. (2019)
      - file: notebooks/jeon2020
        title: Jeon, Seo and Kim (2020)
      - file: notebooks/claessen2002
        title: Claessen and Mittnik (2002)
      - file: notebooks/becker2008
        title: Becker and Clements (2008)
      - file: notebooks/degiannakis2018
        title: Degiannakis, Filis and Hassani (2018)
      - file: notebooks/horse_race
        title: The horse race
  - caption: The manual
    chapters:
      - file: guide/your-data
      - file: guide/commands
      - file: guide/sources
      - file: guide/api
      - file: guide/speed
      - file: glossary
      - file: references
