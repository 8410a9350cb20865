from collections.abc import Callable

from upms._core.search.base import Search
from upms._core.search.routes.priced_routes import PricedRoutes

class Alternation(Search):
    def __init__(
        self, annealing: Search, routes: PricedRoutes, value_elsewhere: Callable[[], float]
    ) -> None: ...
