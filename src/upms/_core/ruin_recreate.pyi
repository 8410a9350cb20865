from upms._core.board import Board
from upms._core.pressure import PressureSearch

class RuinRecreate(PressureSearch):
    def join(self, board: Board) -> None: ...
