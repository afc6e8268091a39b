import shutil

import pytest
from linkage_checks import EXAMPLES


@pytest.fixture
def run(cli, tmp_path):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    return lambda line: cli(*line.split())
