import pytest

from fsip.verify.reproduce import STUDIES, reproduce


@pytest.fixture(scope="session")
def reproductions():
    return {key: reproduce(key) for key in STUDIES}
