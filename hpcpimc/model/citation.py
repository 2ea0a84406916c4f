"""How the methods paragraph of a report names a feature."""

REVIEW = "D. M. Ceperley, Rev. Mod. Phys. 67, 279 (1995)"


class Citation:
    """The `words` that stand in the paragraph, and the papers that are cited after them."""

    def __init__(self, words: str, *sources: str) -> None:
        self.words, self.sources = words, sources
