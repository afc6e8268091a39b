"""Redraw the pictures of docs/images: python scripts/pictures [TOPIC…]

Each module of this folder is a topic, and has a function `main(images)` that writes its pictures
into the folder `images`. It runs with the top of the repository as the working directory.
"""

import os
import runpy
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
TOPICS = sorted(path.stem for path in HERE.glob("[!_]*.py"))

if unknown := set(sys.argv[1:]) - set(TOPICS):
    sys.exit(f"there is no topic {min(unknown)}; the topics are {', '.join(TOPICS)}")
os.chdir(HERE.parents[1])
for topic in sys.argv[1:] or TOPICS:
    runpy.run_path(str(HERE / f"{topic}.py"))["main"](Path("docs/images"))
