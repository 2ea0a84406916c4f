from hpcpimc.arrays import Array

class Tail:
    def __init__(self, constant: float) -> None: ...

class FilmTail(Tail):
    def __init__(self, tables: Array, length: float) -> None: ...
