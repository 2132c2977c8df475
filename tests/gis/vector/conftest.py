import pytest
from doors import DOORS


@pytest.fixture(params=DOORS)
def door(request):
    return request.param
