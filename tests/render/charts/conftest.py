import pytest

from tests.support.charts import Graph, drawn
from tests.support.documents import context_in


@pytest.fixture(scope="session")
def draw(tmp_path_factory):
    context = context_in(tmp_path_factory.mktemp("folder"))
    return lambda chart, **changes: Graph(drawn(chart, context, **changes))
