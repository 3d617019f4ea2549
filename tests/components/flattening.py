from components.exports.bundle import left_out, unfold


def flatten(blocks):
    """Every block in reading order. Every section must build."""
    placed = list(unfold(blocks))
    assert not left_out(placed)
    return [one.block for one in placed]
