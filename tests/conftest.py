from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def shared():
    """The folder of public corpora and samples beside the checkout, which most clones do not have."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("the public corpora and samples are not beside this checkout")
    return folder


@pytest.fixture(scope="session")
def corpora():
    return ROOT / "corpora"
