"""A result folder as seen from outside, while a run writes it."""


def saved_bytes(folder):
    return sum(file.stat().st_size for file in folder.glob("*.batches"))
