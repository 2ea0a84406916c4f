from numpy.random import BitGenerator

class Random:
    def __init__(self, generator: BitGenerator) -> None: ...
