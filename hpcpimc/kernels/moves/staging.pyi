from hpcpimc.kernels.move import Move

class Staging(Move):
    reversible: bool
