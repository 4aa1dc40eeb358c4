import sys

from volkit.cli import main

sys.exit(main())
